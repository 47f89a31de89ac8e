import json
import math

import cvxpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from powerctl import Problem, SolverError, solve
from tests.powerctl.problems import FOUR_LINKS

SOLVERS = ["newton", "fixed-point", "cvxpy"]
DROPS = [f"drop{number}.csv" for number in range(1, 6)]
SEEDS = st.integers(0, 2**32)


def case_1():
    """Example 1 of Qian, Zhang and Huang's MAPEL, whose global optimum is 4.656."""
    return Problem(**FOUR_LINKS)


def reference_drop(shared, name, unit_mw=1.0, **efficiencies):
    folder = shared / "reference" / "links48"
    gains = np.loadtxt(folder / name, delimiter=",")
    problem = Problem(gains, 7.207e-11 / unit_mw, 199.526 / unit_mw, 1e-6 / unit_mw, **efficiencies)
    start = np.minimum(199.526, 100 * 10**-9.08 * np.diag(gains) ** -0.8) / unit_mw
    return problem, start, json.loads((folder / "expected.json").read_text())[name]


def awkward_problem(seed, most_links=20):
    """From noise-limited to noiseless, with zeros among gains, weights, limits and the start."""
    rng = np.random.default_rng(seed)
    links = rng.integers(1, most_links + 1)
    gains = 10 ** rng.uniform(-rng.choice([1, 3, 8]), 0, (links, links)) * (rng.random((links, links)) > 0.1)
    high = 10 ** rng.uniform(-1, 1, links) * (rng.random(links) > 0.05)
    low = high * rng.choice([0, 0, 0, 1e-6, 0.1, 1], links)
    weights = 10 ** rng.uniform(-3, 0, links) * (rng.random(links) > 0.1)
    problem = Problem(gains, 10 ** rng.uniform(-12, 2), high, low, weights, None, *rng.uniform(0.3, 1, 2))
    return problem, low + (high - low) * rng.random(links) * (rng.random(links) > 0.2)


def plain_objective(problem, power):
    heard = power @ (problem.gains * (1 - np.eye(len(power)))) + problem.noise
    sinr = np.diag(problem.gains) * power / heard
    return problem.bandwidth_efficiency * problem.weights @ np.log1p(problem.sinr_efficiency * sinr) / np.log(2)


@pytest.mark.parametrize("unit_mw", [1, 1000], ids=["mW", "W"])
@pytest.mark.parametrize("name", DROPS)
@pytest.mark.parametrize("solver", ["newton", "cvxpy"])
def test_iterates_equal_the_reference(shared, solver, name, unit_mw):
    problem, start, expected = reference_drop(shared, name, unit_mw)
    history = solve(problem, start=start, solver=solver, max_iterations=3).history
    assert history == pytest.approx([expected["olpc"], *expected["sgp_first_iterations"]], abs=1e-4)


@pytest.mark.parametrize(("solver", "name"), [("cvxpy", DROPS[0]), *(("newton", name) for name in DROPS)])
def test_iterates_with_efficiencies_equal_the_reference(shared, solver, name):
    problem, start, expected = reference_drop(shared, name, bandwidth_efficiency=0.75, sinr_efficiency=0.5)
    history = solve(problem, start=start, solver=solver, max_iterations=2).history
    assert history[1:] == pytest.approx(expected["sgp_first_iterations_a075_b05"], abs=1e-4)


@pytest.mark.parametrize("name", DROPS)
def test_newton_converges_to_the_reference(shared, name):
    problem, start, expected = reference_drop(shared, name)
    solution = solve(problem, start=start, max_iterations=1000, tolerance=1e-8)
    assert solution.converged
    assert solution.objective == pytest.approx(expected["sgp_converged"], abs=1e-4)


@pytest.mark.parametrize("solver", SOLVERS)
@given(seed=SEEDS)
def test_the_objective_never_falls_and_limits_are_kept(solver, seed):
    problem, start = awkward_problem(seed, most_links=8)
    # Each iterate is scored here, so that the solver's own record is not taken on trust.
    counts = range(1, 4 if solver == "cvxpy" else 20)
    solutions = [solve(problem, start=start, solver=solver, max_iterations=count) for count in counts]
    scores = np.array([plain_objective(problem, power) for power in (start, *(s.power for s in solutions))])
    assert (scores[1:] >= scores[:-1] * (1 - 1e-12)).all()
    last = solutions[-1]
    assert last.history == pytest.approx(scores[: last.iterations + 1], rel=1e-11)
    assert ((problem.min_power <= last.power) & (last.power <= problem.max_power)).all()


@pytest.mark.parametrize("solver", ["newton", "fixed-point"])
def test_no_awkward_problem_fails_or_stalls_where_one_link_could_gain(solver):
    for seed in range(200):
        problem, start = awkward_problem(seed)
        solution = solve(problem, start=start, solver=solver, max_iterations=3000, tolerance=1e-12)
        for nudge in np.vstack([np.eye(len(start)), -np.eye(len(start))]):
            power = np.clip(solution.power * (1 + 0.01 * nudge), problem.min_power, problem.max_power)
            assert problem.objective(power) <= solution.objective * (1 + 1e-5)


@given(seed=SEEDS)
def test_newton_and_cvxpy_solve_the_same_program(seed):
    problem, start = awkward_problem(seed, most_links=8)
    newton, reference = (solve(problem, start=start, solver=s, max_iterations=1) for s in ("newton", "cvxpy"))
    assert newton.objective == pytest.approx(reference.objective, rel=1e-3)


def test_case_1_reaches_the_optimum_from_most_random_starts():
    problem = case_1()
    starts = np.random.default_rng(1).random((1000, 4)) * problem.max_power
    objectives = np.array([solve(problem, start=start).objective for start in starts])
    assert objectives.max() == pytest.approx(4.655991, abs=1e-5)
    assert np.mean(objectives > 4.655) == pytest.approx(0.734, abs=0.04)


@pytest.mark.parametrize("solver", SOLVERS)
def test_case_1_ends_at_the_optimal_powers(solver):
    solution = solve(case_1(), start=[0.01, 0.4, 0.9, 0.01], solver=solver, tolerance=1e-9, max_iterations=999)
    assert solution.power == pytest.approx([0, 0.12148, 0.9, 0], abs=1e-3)
    assert solution.rates == pytest.approx([0, 6.0802, 10.9279, 0], abs=1e-2)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("arguments", "start", "power"),
    [
        ({"gains": [[2]]}, 0.1, [1]),
        ({"gains": [[2]]}, 0, [1]),
        ({"gains": [[0]]}, 1, [0]),
        ({"weights": [1, 0]}, 0.5, [1, 0]),
        ({"weights": 0}, 0.5, [0, 0]),
        ({"gains": [[1, 0.1], [0.1, 0]]}, 0.5, [1, 0]),
        ({"min_power": [0, 0.3], "max_power": [1, 0.3]}, 0.3, [1, 0.3]),
        ({"max_power": [1, 0]}, None, [1, 0]),
        ({}, [1, 0], [1, 1]),
        ({}, 0, [1, 1]),
        ({"gains": [[1, 9], [9, 1]]}, [1, 0], [1, 0]),
        ({}, 1 + 1e-12, [1, 1]),
    ],
)
def test_degenerate_links_get_the_evident_power(solver, arguments, start, power):
    problem = Problem(**{"gains": [[1, 0.1], [0.1, 1]], "noise": 1} | arguments)
    solution = solve(problem, start=start, solver=solver)
    assert solution.converged
    assert solution.power == pytest.approx(power, abs=1e-5)


@pytest.mark.parametrize("solver", ["newton", "fixed-point"])
@pytest.mark.parametrize("stop", ["objective", "power"])
@pytest.mark.parametrize("unit", [1e-15, 1e12])
def test_the_unit_of_power_changes_no_rate(solver, stop, unit):
    problem = case_1()
    scaled = Problem(problem.gains, problem.noise * unit, problem.max_power * unit, weights=problem.weights)
    first, second = (solve(each, solver=solver, stop=stop) for each in (problem, scaled))
    assert second.rates == pytest.approx(first.rates, abs=1e-6)


def test_a_solve_stops_at_the_first_small_rise_of_the_objective():
    solution = solve(case_1(), tolerance=1e-3)
    rises = np.diff(solution.history) / solution.history[1:]
    assert rises[-1] <= 1e-3 < rises[:-1].min()
    assert (solution.converged, solution.iterations, solution.upper_bound) == (True, len(rises), None)


def test_the_power_test_stops_at_the_first_small_move():
    count = solve(case_1(), tolerance=1e-4, stop="power").iterations
    powers = [solve(case_1(), tolerance=0, max_iterations=count - back).power for back in (2, 1, 0)]
    assert math.dist(powers[1], powers[2]) <= 1e-4 < math.dist(powers[0], powers[1])


def test_running_out_of_iterations_is_not_convergence():
    solution = solve(case_1(), max_iterations=2)
    assert (solution.iterations, solution.converged) == (2, False)
    assert solve(case_1(), max_iterations=10**18).converged


@pytest.mark.parametrize("solver", SOLVERS)
def test_overflow_is_a_solver_error(solver):
    with pytest.raises(SolverError):
        solve(Problem([[1e300, 1], [1, 1]], max_power=1e300), solver=solver)


def test_cvxpy_stopping_short_is_a_solver_error(monkeypatch):
    whole = cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda self, **options: whole(self, max_iter=1, **options))
    with pytest.raises(SolverError, match="status 'user_limit'"):
        solve(case_1(), solver="cvxpy")
