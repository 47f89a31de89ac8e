"""`high-sinr`: the single GP that takes log(1 + SINR) for log(SINR). It never mutes a link."""

import numpy as np

from powerctl.problem import Problem
from powerctl.sgp.ascent import begin
from powerctl.sgp.programs import minimiser
from powerctl.solution import Outcome, Request


def run(problem: Problem, request: Request) -> Outcome:
    links, history = problem._links, np.empty(2)
    # The answer does not depend on the start, unless that is needed to meet floors.
    start = links.max_power.copy() if problem._floor_sinr is None or request.start is None else request.start
    program = begin(links, start, history, False)
    np.maximum(program.power, program.lowest, out=program.power)
    program.exponents[:] = np.where(links.direct * links.max_power > 0, links.weights, 0)
    minimiser(problem, program, request.solver)()
    power = np.where(program.power > program.lowest, program.power, links.min_power)
    history[1] = problem.objective(power)
    return Outcome(power, history, True)
