"""The method `sgp`, and its table of solvers."""

import functools
import importlib
from collections.abc import Callable
from typing import TypeAlias, cast

import numpy as np

from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.sgp import programs
from powerctl.sgp.ascent import CONVERGED, FAILED, condense
from powerctl.solution import Outcome, Request

# (links, power, history, tolerance, whether to stop on the powers) -> (iterations, status).
# It changes the powers in place, and makes no more iterations than the history has room for.
Climb: TypeAlias = Callable[[Links, Floats, Floats, float, bool], tuple[int, int]]

# Without floors, these make all their iterations in one compiled call.
_COMPILED = {
    "newton": "powerctl.sgp.newton",
    "fixed-point": "powerctl.sgp.fixed_point",
}
# The history is allocated ahead, and users write a huge limit to mean none.
_MOST_ITERATIONS = 10**7


def run(problem: Problem, request: Request) -> Outcome:
    if problem._floor_sinr is not None or request.solver not in _COMPILED:
        return programs.climb(problem, request, condense)
    climb = _load(request.solver)
    links = problem._links
    power = links.max_power.copy() if request.start is None else request.start
    history = np.empty(min(request.max_iterations, _MOST_ITERATIONS) + 1)
    iterations, status = climb(links, power, history, request.tolerance, request.stop == "power")
    if status == FAILED:
        raise programs.failure(request.solver)
    return Outcome(power, history[: iterations + 1].copy(), status == CONVERGED)


@functools.cache
def _load(solver: str) -> Climb:
    return cast(Climb, importlib.import_module(_COMPILED[solver]).climb)
