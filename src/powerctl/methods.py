"""The table of methods, and the one way into them."""

import functools
import importlib
import math
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from powerctl import arguments
from powerctl.errors import SolverError
from powerctl.links import Floats
from powerctl.problem import Problem
from powerctl.solution import Outcome, Request, Solution


class Method(NamedTuple):
    module: str
    """Imported when first used. It defines `run(problem: Problem, request: Request) -> Outcome`."""
    keeps_floors: bool = False


METHODS = {
    "sgp": Method("powerctl.sgp.method"),
}


def solve(
    problem: Problem,
    method: str = "sgp",
    start: ArrayLike | None = None,
    solver: str = "newton",
    max_iterations: int = 100,
    tolerance: float = 1e-6,
    *,
    stop: str = "objective",
) -> Solution:
    """Choose powers for `problem`.

    `sgp` climbs from `start` (full power by default) to a local optimum, by successive geometric programs.
    Its `solver` is "newton", "fixed-point" or "cvxpy". It stops when an iteration raises the objective by
    no more than `tolerance` of it. With `stop="power"` it stops when the powers move by no more than
    `tolerance` times the largest `max_power`, in Euclidean norm.

    Raises ValueError for a bad argument, and SolverError where the solver fails.
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem is of type {type(problem).__name__}; give a powerctl.Problem(gains, ...)")
    chosen = METHODS[arguments.choice("method", method, METHODS)]
    if problem._min_rate is not None and problem._min_rate.any() and not chosen.keeps_floors:
        raise ValueError(f"method {method!r} cannot keep rate floors; leave min_rate out")
    if not isinstance(max_iterations, (int, np.integer)) or max_iterations < 1:
        raise ValueError(f"max_iterations is {max_iterations!r}; give an integer from 1")
    request = Request(
        None if start is None else _start_within_limits(problem, start),
        solver,
        int(max_iterations),
        arguments.number("tolerance", tolerance, zero_allowed=True),
        arguments.choice("stop", stop, ("objective", "power")),
    )
    power, history, converged, upper_bound = _load(chosen.module)(problem, request)
    sinr, rates, objective = problem._evaluate(power)
    if not math.isfinite(objective):
        raise SolverError(f"method {method!r} overflowed; check that gains, noise and powers are linear")
    return Solution(power, sinr, rates, objective, history, len(history) - 1, converged, upper_bound)


@functools.cache
def _load(module: str) -> Callable[[Problem, Request], Outcome]:
    return cast(Callable[[Problem, Request], Outcome], importlib.import_module(module).run)


def _start_within_limits(problem: Problem, start: ArrayLike) -> Floats:
    import powerctl.screening as screening

    low, high = problem._links.min_power, problem._links.max_power
    power = arguments.fill(np.empty(len(low)), "start", start)
    link = screening.clip_to_limits(power, low, high)
    if link >= 0:
        raise ValueError(
            f"start[{link}] is {power[link]}; give a power from that link's min_power {low[link]} "
            f"to its max_power {high[link]}"
        )
    return power
