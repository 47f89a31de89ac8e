"""The loop of the baselines that repeat one pass over the links."""

from collections.abc import Callable

import numpy as np

from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.solution import Outcome, Request


def iterate(problem: Problem, request: Request, one_pass: Callable[[Links, Floats], None]) -> Outcome:
    """`one_pass` changes the powers in place. The start is full power unless one is given."""
    links = problem._links
    power = links.max_power.copy() if request.start is None else request.start
    history, converged = [problem._evaluate(power)[2]], False
    while not converged and len(history) <= request.max_iterations:
        before = power.copy()
        one_pass(links, power)
        history.append(problem._evaluate(power)[2])
        if request.stop == "power":
            converged = np.linalg.norm(power - before) <= request.tolerance * links.max_power.max()
        else:
            converged = abs(history[-1] - history[-2]) <= request.tolerance * history[-1]
    return Outcome(power, np.array(history), bool(converged))
