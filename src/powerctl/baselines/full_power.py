"""`full-power`: no power control at all."""

import numpy as np

from powerctl.problem import Problem
from powerctl.solution import Outcome, Request


def run(problem: Problem, request: Request) -> Outcome:
    power = problem.max_power.copy()
    return Outcome(power, np.array([problem.objective(power)]), True)
