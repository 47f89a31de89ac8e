"""Times of successive GP on one thread, against CVXPY in the same run."""

import functools
import time
import timeit
from collections.abc import Callable

import numpy as np

import powerctl
from powerctl.links import Floats
from powerctl.sgp.ascent import begin, condense
from powerctl.sgp.reference import Model

NOISE_MW, MAX_MW, MIN_MW = 7.207e-11, 199.526, 1e-6
SITE_DISTANCE_M = 2000.0
HEIGHT_ABOVE_MAST_M = 25.0


def drop(seed: int, links: int = 48) -> Floats:
    """Gains from a UAV at 60 m in each cell of a hexagonal grid of three-sector sites."""
    rng = np.random.default_rng(seed)
    site, sector = np.divmod(np.arange(links), 3)
    row, column = np.divmod(site, int(np.ceil(np.sqrt(site[-1] + 1))))
    masts = SITE_DISTANCE_M * (column + row % 2 / 2 + 1j * row * np.sqrt(3) / 2)
    facing = np.exp(2j * np.pi * sector / 3)
    within_cell = 0.9 * np.sqrt(rng.random(links)) * np.exp(2j * np.pi * rng.random(links))
    uavs = masts + SITE_DISTANCE_M / 3 * (facing + within_cell)
    gains = np.empty((links, links))
    for uav, place in enumerate(uavs):
        offset = (place - masts) / facing
        elevation_deg = np.degrees(np.arctan2(HEIGHT_ABOVE_MAST_M, abs(offset)))
        vertical_db = np.minimum(12 * ((elevation_deg + 8.5) / 13) ** 2, 20)
        antenna_db = 15 - np.minimum(12 * (np.angle(offset, deg=True) / 120) ** 2 + vertical_db, 25)
        loss_db = 27.95 + 23 * np.log10(np.hypot(abs(offset), HEIGHT_ABOVE_MAST_M))
        shadowing_db = rng.normal(0, 4.47, site[-1] + 1)[site]
        gains[uav] = 10 ** ((antenna_db - loss_db - shadowing_db) / 10)
    return gains


def open_loop_mw(gains: Floats) -> Floats:
    return np.minimum(MAX_MW, 100 * 10**-9.08 * np.diag(gains) ** -0.8)


def best_s(work: Callable[[], object], calls: int, repeats: int = 5) -> float:
    work()
    return min(timeit.repeat(work, number=calls, repeat=repeats, timer=time.process_time)) / calls


def measure(drops: int = 5) -> dict[str, float]:
    """Means over 48-link drops, from open loop. Times are in seconds."""
    rows = [_measure_drop(drop(seed)) for seed in range(drops)]
    means = {name: float(np.mean([row[name] for row in rows])) for name in rows[0]}
    return means | {
        "speedup": means["cvxpy_gp_s"] / means["newton_gp_s"],
        "disagreement": max(row["disagreement"] for row in rows),
    }


def _measure_drop(gains: Floats) -> dict[str, float]:
    problem, start = powerctl.Problem(gains, NOISE_MW, MAX_MW, MIN_MW), open_loop_mw(gains)
    first_gp = functools.partial(powerctl.solve, problem, start=start, max_iterations=1)
    # CVXPY is charged only for solving a model again; `newton` for the whole of `solve`.
    program = begin(problem._links, start, np.empty(1))
    condense(problem._links, program)
    again = functools.partial(Model(problem._links, program.lowest).solve, program.exponents, start)
    return {
        "cvxpy_gp_s": best_s(again, 1, repeats=3),
        "newton_gp_s": best_s(first_gp, 100),
        "disagreement": abs(first_gp().objective / problem.objective(again()) - 1),
    }


def time_to_99_percent_s(problem: powerctl.Problem, start: Floats, solver: str) -> float:
    """For the fewest iterations that give 99% of the objective to which `newton` converges."""
    solve = functools.partial(powerctl.solve, problem, start=start, solver=solver, tolerance=0)
    goal = 0.99 * powerctl.solve(problem, start=start, tolerance=1e-5).objective
    needed = np.flatnonzero(solve(max_iterations=200 if solver == "fixed-point" else 30).history >= goal)[0]
    calls = 50 if len(start) <= 100 else 1
    return best_s(functools.partial(solve, max_iterations=needed), calls, repeats=2)


def measure_growth(sizes: tuple[int, ...] = (100, 1000, 5000)) -> dict[int, dict[str, float]]:
    """Seconds to 99% of the converged objective, by number of links and solver."""
    times = {}
    for links in sizes:
        gains = drop(0, links)
        problem, start = powerctl.Problem(gains, NOISE_MW, MAX_MW, MIN_MW), open_loop_mw(gains)
        times[links] = {name: time_to_99_percent_s(problem, start, name) for name in ("newton", "fixed-point")}
    return times
