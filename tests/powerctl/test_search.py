import csv
import json

import numpy as np
import pytest

from powerctl import Problem, solve


def awkward(seed):
    """Arguments with zero gains, weights and limits, fixed powers, and noise from dominant to absent."""
    rng = np.random.default_rng(seed)
    links = rng.integers(1, 13)
    most = 10 ** rng.uniform(-2, 2, links) * (rng.random(links) > 0.1)
    return {
        "gains": 10 ** rng.uniform(-rng.choice([1, 3, 8]), 0, (links, links)) * (rng.random((links, links)) > 0.1),
        "noise": 10 ** rng.uniform(-14, 1),
        "max_power": most,
        "min_power": most * rng.choice([0, 0, 1e-3, 0.3, 1], links),
        "weights": rng.random(links) * (rng.random(links) > 0.15),
        "bandwidth_efficiency": rng.uniform(0.3, 1),
        "sinr_efficiency": rng.uniform(0.1, 1),
    }


def crowded(links=30):
    return Problem(np.random.default_rng(1).exponential(size=(links, links)), 0.01)


def test_proven_optima_are_reached(shared):
    folder = shared / "reference" / "vectors"
    channels = np.loadtxt(folder / "mmp_gains.csv", delimiter=",", skiprows=1)[:, 2:].reshape(12, 20, 20)
    gaps = []
    for row in csv.DictReader((folder / "mmp_optima.csv").read_text().splitlines()):
        links = int(row["n_links"])
        problem = Problem(channels[int(row["channel"]), :links, :links], 0.01, weights=1.0)
        gaps.append(solve(problem, "search").objective - float(row["sum_rate"]))
    assert sum(gap >= -0.01 for gap in gaps) >= 226
    assert max(gaps) <= 0.01


@pytest.mark.parametrize("name", [f"drop{number}.csv" for number in range(1, 6)])
def test_best_known_points_are_reached_at_48_links(shared, name):
    folder = shared / "reference" / "links48"
    gains = np.loadtxt(folder / name, delimiter=",")
    problem = Problem(gains, 7.207e-11, 199.526, 1e-6)
    best_known = json.loads((folder / "expected.json").read_text())[name]["best_known"]
    for start in (None, np.minimum(199.526, 100 * 10**-9.08 * np.diag(gains) ** -0.8)):
        for seed in range(3):
            assert solve(problem, "search", start, seed=seed).objective >= 0.998 * best_known


def test_a_trap_for_sgp_is_left():
    """Two links that drown each other: the one that the start favours is the worse."""
    problem = Problem([[1, 10], [10, 3]], 0.01, weights=1.0)
    assert solve(problem, start=[1, 0]).objective == pytest.approx(np.log2(101))
    assert solve(problem, "search", [1, 0]).objective == pytest.approx(np.log2(301))


@pytest.mark.parametrize("solver", ["newton", "fixed-point"])
def test_awkward_problems_end_within_limits_and_no_worse_than_sgp(solver):
    for seed in range(150):
        problem = Problem(**awkward(seed))
        start = problem.min_power if seed % 2 else None
        found = solve(problem, "search", start, solver, seed=seed)
        plain = solve(problem, "sgp", start, solver)
        assert found.objective >= plain.objective
        assert (problem.min_power <= found.power).all()
        assert (found.power <= problem.max_power).all()
        assert (np.diff(found.history) >= 0).all()
        assert found.history[[0, -1]] == pytest.approx([plain.history[0], found.objective], rel=1e-9)


def test_no_random_point_is_better():
    rng = np.random.default_rng(0)
    for seed in range(60):
        problem = Problem(**awkward(seed))
        shares = rng.choice([0, 0, 0.01, 0.2, 1, 1], (200, len(problem.noise)))
        best = max(map(problem.objective, np.maximum(problem.min_power, shares * problem.max_power)))
        assert solve(problem, "search").objective >= best * (1 - 1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e3])
def test_the_unit_of_power_changes_no_rate(unit):
    for seed in range(60):
        given = awkward(seed)
        converted = given | {name: given[name] * unit for name in ("noise", "min_power", "max_power")}
        expected = solve(Problem(**given), "search").rates
        assert solve(Problem(**converted), "search").rates == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("links", [30, 120])
def test_a_seed_repeats_its_answer(links):
    first, second = (solve(crowded(links), "search", seed=7) for _ in range(2))
    assert np.array_equal(first.power, second.power)
    assert np.array_equal(first.history, second.history)


@pytest.mark.parametrize("limit", [{"max_iterations": 1}, {"time_limit_s": 1e-9}])
def test_a_search_cut_short_says_so_and_gives_the_answer_of_sgp(limit):
    found = solve(crowded(), "search", **limit)
    assert (found.iterations, found.converged) == (1, False)
    assert np.array_equal(found.power, solve(crowded(), "sgp", **limit).power)
