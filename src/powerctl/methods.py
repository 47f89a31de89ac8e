"""The table of methods, and the one way into them."""

import functools
import importlib
import math
import sys
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from powerctl import arguments, feasibility
from powerctl.errors import SolverError
from powerctl.links import Floats
from powerctl.problem import Problem
from powerctl.solution import Outcome, Request, Solution


class Method(NamedTuple):
    module: str
    """Imported when first used. It defines `run(problem: Problem, request: Request) -> Outcome`."""
    keeps_floors: bool = False
    tolerance: float = 1e-6
    max_iterations: int = 100
    max_links: int = sys.maxsize
    exact: bool = False


METHODS = {
    "sgp": Method("powerctl.sgp.method", keeps_floors=True),
    "search": Method("powerctl.search"),
    "high-sinr": Method("powerctl.baselines.high_sinr", keeps_floors=True),
    "am-gm": Method("powerctl.baselines.am_gm", keeps_floors=True, max_links=16),
    "mapel": Method("powerctl.exact.mapel", True, tolerance=1e-2, max_iterations=sys.maxsize, exact=True),
    "branch-and-bound": Method(
        "powerctl.exact.branch_and_bound", True, tolerance=1e-2, max_iterations=sys.maxsize, exact=True
    ),
    "adp": Method("powerctl.baselines.adp"),
    "round-robin": Method("powerctl.baselines.round_robin"),
    "binary": Method("powerctl.baselines.binary"),
    "wmmse": Method("powerctl.baselines.wmmse", max_iterations=500),
    "full-power": Method("powerctl.baselines.full_power"),
}


def solve(
    problem: Problem,
    method: str = "sgp",
    start: ArrayLike | None = None,
    solver: str = "newton",
    max_iterations: int | None = None,
    tolerance: float | None = None,
    *,
    stop: str = "objective",
    time_limit_s: float = 60.0,
    seed: int = 0,
) -> Solution:
    """Choose powers for `problem`.

    `sgp` climbs from `start` (full power by default) to a local optimum, by successive geometric programs.
    Its `solver` is "newton", "fixed-point" or "cvxpy". It stops after `max_iterations` (100), or when an
    iteration raises the objective by no more than `tolerance` (1e-6) of it. With `stop="power"` it stops when
    the powers move by no more than `tolerance` times the largest `max_power`, in Euclidean norm.

    For the exact methods `tolerance` (0.01) is the absolute gap to the upper bound, and after `time_limit_s`
    they return their best point. `seed` decides the moves of `search`.

    Raises ValueError for a bad argument, InfeasibleError for floors that cannot be met, and SolverError where
    the solver fails.
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem is of type {type(problem).__name__}; give a powerctl.Problem(gains, ...)")
    chosen = choose_method(method, solver, len(problem._links.direct), problem._floor_sinr is not None)
    request = Request(
        _start(problem, start),
        solver,
        chosen.max_iterations if max_iterations is None else arguments.whole("max_iterations", max_iterations, 1),
        chosen.tolerance if tolerance is None else arguments.number("tolerance", tolerance, zero_allowed=True),
        arguments.choice("stop", stop, ("objective", "power")),
        arguments.number("time_limit_s", time_limit_s),
        arguments.whole("seed", seed, 0),
    )
    power, history, converged, upper_bound = _load(chosen.module)(problem, request)
    sinr, rates, objective = problem._evaluate(power)
    if not math.isfinite(objective):
        raise SolverError(f"method {method!r} overflowed; check that gains, noise and powers are linear")
    if problem._floor_sinr is not None and (link := feasibility.first_missed(problem, rates)) is not None:
        raise SolverError(f"method {method!r} ended below the floor of link {link}; try solver='newton' with 'sgp'")
    return Solution(power, sinr, rates, objective, history, len(history) - 1, converged, upper_bound)


def choose_method(method: str, solver: str, links: int, floors: bool) -> Method:
    """Raise ValueError unless the method can solve problems of this kind."""
    chosen = METHODS[arguments.choice("method", method, METHODS)]
    arguments.choice("solver", solver, ("newton", "fixed-point", "cvxpy"))
    if floors and not chosen.keeps_floors:
        able = ", ".join(name for name, other in METHODS.items() if other.keeps_floors)
        raise ValueError(f"method {method!r} cannot keep rate floors; leave them out, or choose from {able}")
    if floors and solver == "fixed-point":
        raise ValueError("solver 'fixed-point' cannot keep rate floors; leave them out, or choose 'newton'")
    if links > chosen.max_links:
        raise ValueError(
            f"method {method!r} takes at most {chosen.max_links} links, and there are {links}: "
            "its work doubles with each link; choose 'sgp' or 'search'"
        )
    return chosen


@functools.cache
def _load(module: str) -> Callable[[Problem, Request], Outcome]:
    return cast(Callable[[Problem, Request], Outcome], importlib.import_module(module).run)


def _start(problem: Problem, start: ArrayLike | None) -> Floats | None:
    power = None if start is None else _start_within_limits(problem, start)
    return power if problem._floor_sinr is None else feasibility.feasible_start(problem, power)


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
