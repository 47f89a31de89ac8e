import csv

import numpy as np
import pytest

from powerctl import Problem, solve
from powerctl.exact import branch_and_bound, mapel
from tests.powerctl.problems import FOUR_LINKS

both = pytest.mark.parametrize("method", ["mapel", "branch-and-bound"])


def case_1(unit=1.0):
    return Problem(**FOUR_LINKS | {key: np.multiply(FOUR_LINKS[key], unit) for key in ("noise", "max_power")})


def rayleigh(links):
    return Problem(np.random.default_rng(links).exponential(size=(links, links)), 0.01, weights=1.0)


def awkward(seed):
    """Three links. Some are fixed, worthless or deaf, and odd seeds have floors."""
    rng = np.random.default_rng(seed)
    gains = rng.exponential(size=(3, 3)) * np.where(np.eye(3), rng.random(3) > 0.1, 10 ** rng.uniform(-2, 0.5))
    high = rng.uniform(0.5, 2, 3)
    low = high * rng.choice([0, 0, 0, 0.05, 1], 3)
    weights = rng.uniform(0.2, 1, 3) * (rng.random(3) > 0.15)
    given = (gains, 10 ** rng.uniform(-3, 0, 3), high, low, weights)
    rates = Problem(*given, None, 0.75, 0.5).rates(rng.uniform(low, high))
    return Problem(*given, rates * rng.choice([0, 0.5, 0.9, 1], 3) if seed % 2 else None, 0.75, 0.5)


def best_on_grid(problem):
    shares = np.union1d(np.linspace(0, 1, 25), np.geomspace(1e-4, 1, 20))
    grid = np.stack(np.meshgrid(shares, shares, shares), axis=-1).reshape(-1, 3)
    power = problem.min_power + grid * (problem.max_power - problem.min_power)
    signal = power * np.diag(problem.gains)
    rates = 0.75 * np.log2(1 + 0.5 * signal / (problem.noise + power @ problem.gains - signal))
    allowed = (rates >= (0 if problem.min_rate is None else problem.min_rate)).all(axis=1)
    return (rates[allowed] @ problem.weights).max(initial=0)


def published_optima(shared):
    folder = shared / "reference" / "vectors"
    gains = np.loadtxt(folder / "mmp_gains.csv", delimiter=",", skiprows=1)[:, 2:].reshape(-1, 20, 20)
    for row in csv.DictReader((folder / "mmp_optima.csv").read_text().splitlines()):
        links = int(row["n_links"])
        yield links, Problem(gains[int(row["channel"]), :links, :links], 0.01, weights=1.0), float(row["sum_rate"])


@pytest.fixture
def unpolished(monkeypatch):
    """Algorithm 1 finds most small optima by itself, which would hide a bound that cuts them off."""
    monkeypatch.setattr("powerctl.exact.proof.Proof._polish", lambda *_: None)


@both
@pytest.mark.parametrize("unit", [1.0, 1e-12, 1e9])
def test_case_1_is_proven_in_any_unit(method, unit):
    found = solve(case_1(unit), method)
    assert found.converged
    assert found.objective == pytest.approx(4.655991, abs=1e-5)
    assert found.power / unit == pytest.approx([0, 0.12148, 0.9, 0], abs=1e-3)
    assert 4.655991 <= found.upper_bound <= found.objective + 0.01


@both
def test_no_grid_point_beats_the_bound(method, unpolished):
    for seed in range(80):
        problem = awkward(seed)
        found = solve(problem, method)
        assert found.converged, seed
        assert best_on_grid(problem) <= found.upper_bound <= found.objective + 0.01, seed
        assert (problem.min_power <= found.power).all() and (found.power <= problem.max_power).all()
        assert (np.diff(found.history) >= 0).all() and found.history[-1] == found.objective


@pytest.mark.parametrize(("method", "most_links"), [("mapel", 3), ("branch-and-bound", 10)])
def test_published_optima_are_proven(shared, method, most_links, unpolished):
    for links, problem, optimum in published_optima(shared):
        if links <= most_links:
            found = solve(problem, method)
            assert found.converged
            assert optimum - 1e-4 <= found.upper_bound <= found.objective + 0.01
            assert found.objective <= optimum + 0.0101


def test_branch_and_bound_closes_a_tiny_gap():
    found = solve(case_1(), "branch-and-bound", tolerance=1e-6)
    assert found.converged and found.upper_bound - found.objective <= 1e-6


@both
@pytest.mark.parametrize("links", [48, 500])
def test_time_limit_leaves_a_point_and_a_bound(method, links):
    problem = rayleigh(links)
    found = solve(problem, method, time_limit_s=0.02)
    best_alone = np.log2(1 + np.diag(problem.gains).max() / 0.01)
    assert not found.converged
    assert problem.objective(problem.max_power) < found.objective
    assert max(best_alone, found.objective) < found.upper_bound < np.inf


@both
def test_full_memory_leaves_a_valid_bound(method, monkeypatch):
    optimum = solve(rayleigh(12), "branch-and-bound").objective
    for module in (mapel, branch_and_bound):
        monkeypatch.setattr(module, "MEMORY_BYTES", 4000)
    found = solve(rayleigh(12), method)
    assert not found.converged and found.upper_bound >= optimum


@both
def test_max_iterations_counts_rounds(method):
    found = solve(rayleigh(48), method, max_iterations=2)
    assert found.iterations == 2 and not found.converged
