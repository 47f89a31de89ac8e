"""Every method's objective and time, and a GP with floors against CVXPY. Run as `python -m benchmarks.methods`."""

import functools
import time

import numpy as np

import powerctl
from benchmarks.gp import MAX_MW, MIN_MW, NOISE_MW, best_s, drop, open_loop_mw
from powerctl.methods import METHODS
from powerctl.sgp.ascent import begin, condense
from powerctl.sgp.programs import minimiser

SIZES = {4: 5, 20: 5, 48: 5, 500: 1}  # links: drops
TIME_LIMIT_S = 2.0


def entry(method: str, links: int) -> str:
    if links > METHODS[method].max_links:
        return "refused"
    rows = []
    for seed in range(SIZES[links]):
        gains = drop(seed, links)
        problem = powerctl.Problem(gains, NOISE_MW, MAX_MW)
        began = time.process_time()
        solution = powerctl.solve(problem, method, open_loop_mw(gains), time_limit_s=TIME_LIMIT_S)
        rows.append((solution.objective, time.process_time() - began, solution.upper_bound or 0))
    objective, spent_s, bound = np.mean(rows, axis=0)
    return f"{objective:.3f}{f' (≤ {bound:.3f})' if bound else ''}, {float(f'{spent_s * 1e3:.2g}'):g} ms"


def with_floors(gains: np.ndarray) -> tuple[powerctl.Problem, np.ndarray]:
    start, limits = open_loop_mw(gains), (NOISE_MW, MAX_MW, MIN_MW)
    return powerctl.Problem(gains, *limits, min_rate=powerctl.Problem(gains, *limits).rates(start)), start


def floored_gp_s(seed: int) -> tuple[float, float]:
    """`newton`'s whole call, and CVXPY solving a built model again; NaN where that fails."""
    problem, start = with_floors(drop(seed))
    program = begin(problem._links, start, np.empty(1), False)
    condense(problem._links, program)
    try:
        theirs_s = best_s(minimiser(problem, program, "cvxpy"), 1, repeats=2)
    except powerctl.SolverError:
        theirs_s = np.nan
    return best_s(functools.partial(powerctl.solve, problem, start=start, max_iterations=1), 20), theirs_s


def main() -> None:
    print("| `method` | " + " | ".join(f"{links} links" for links in SIZES) + " |\n" + "|---" * (len(SIZES) + 1) + "|")
    for method in METHODS:
        entry(method, 4), powerctl.solve(powerctl.Problem(np.eye(17)), "binary")  # loads the compiled code
        print(f"| `{method}` | " + " | ".join(entry(method, links) for links in SIZES) + " |", flush=True)
    times_s = np.array([floored_gp_s(seed) for seed in range(10)])
    ours_s, theirs_s = times_s[~np.isnan(times_s[:, 1])].T
    print(
        f"\nA GP with floors: newton {ours_s.mean() * 1e3:.2f} ms, CVXPY {theirs_s.mean() * 1e3:.0f} ms on the "
        f"{len(ours_s)} of 10 drops that it solves: {theirs_s.mean() / ours_s.mean():.0f} times"
    )
    misses = [
        (1 - powerctl.solve(problem, start=start).rates / problem.min_rate).max()
        for problem, start in (with_floors(drop(seed)) for seed in range(1000))
    ]
    print(f"1,000 drops with floors, no failure: the worst miss is {max(misses):.1e} of a floor")
    rng = np.random.default_rng(1)
    rayleigh = [powerctl.Problem(rng.exponential(size=(10, 10)), noise=0.01, weights=1) for _ in range(12)]
    proofs_s = [best_s(functools.partial(powerctl.solve, problem, "branch-and-bound"), 1, 1) for problem in rayleigh]
    print(f"branch-and-bound on 12 Rayleigh problems of 10 links: at most {max(proofs_s):.3f} s")


if __name__ == "__main__":
    main()
