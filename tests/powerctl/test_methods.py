"""What must hold for every method."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from powerctl import Problem, solve
from powerctl.methods import METHODS
from tests.powerctl.problems import FOUR_LINKS, awkward, with_floors

EXACT = [name for name, method in METHODS.items() if method.exact]
SEEDS = st.integers(0, 10**6)
BOUNDED = {"max_iterations": 200}  # so that the exact methods end at once, and repeatably

every_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize(
    ("method", "objective"),
    [
        *((name, 4.655991) for name in ("mapel", "branch-and-bound", "search", "adp", "round-robin")),
        ("wmmse", 3.445571),
        ("binary", 4.470856),
        ("full-power", 2.536374),
    ],
)
def test_four_link_case_gives_each_methods_known_value(method, objective):
    assert solve(Problem(**FOUR_LINKS), method).objective == pytest.approx(objective, abs=1e-4)


def test_one_step_of_wmmse_gives_the_known_powers():
    power = solve(Problem(**FOUR_LINKS), "wmmse", max_iterations=1).power
    np.testing.assert_allclose(power, [0.67899, 0.8, 0.75221, 0.78356], atol=1e-5)


def test_wmmse_reaches_the_published_mean_on_rayleigh_channels():
    rng = np.random.default_rng(1)
    problems = (Problem(rng.exponential(size=(10, 10)), noise=1, weights=1) for _ in range(500))
    assert np.mean([solve(problem, "wmmse", tolerance=3e-4).objective for problem in problems]) == pytest.approx(
        2.82, abs=0.1
    )


def test_high_sinr_maximises_the_product_of_the_sinrs():
    # Link 1 harms nobody, and sends 1. Then ln p − 2·ln(0.1 + p) peaks at p = 0.1.
    solution = solve(Problem([[1, 1], [0, 1]], noise=0.1, weights=[1, 2]), "high-sinr")
    np.testing.assert_allclose(solution.power, [0.1, 1], rtol=1e-4)


def test_am_gm_has_the_iterates_of_sgp_and_refuses_many_links():
    older, newer = (solve(Problem(**FOUR_LINKS), method, max_iterations=5).history for method in ("am-gm", "sgp"))
    np.testing.assert_allclose(older, newer, rtol=1e-6)
    with pytest.raises(ValueError, match="at most 16 links, and there are 17"):
        solve(Problem(np.eye(17)), "am-gm")


def test_greedy_binary_keeps_the_better_link_of_each_jamming_pair():
    gains = np.kron(np.eye(10), [[2, 1], [1, 1]])
    assert solve(Problem(gains, noise=1e-3), "binary").power.tolist() == [1, 0] * 10


@given(SEEDS)
def test_round_robin_ends_where_no_single_link_can_do_better(seed):
    problem = Problem(**awkward(seed, 4)[0])
    solution = solve(problem, "round-robin", tolerance=1e-9, max_iterations=1000)
    for link, (low, high) in enumerate(zip(problem.min_power, problem.max_power, strict=True)):
        for power in low + (high - low) * np.geomspace(1e-7, 1, 25):
            changed = np.where(np.arange(len(solution.power)) == link, power, solution.power)
            assert problem.objective(changed) <= solution.objective * (1 + 1e-4) + 1e-9


@every_method
@given(SEEDS)
def test_limits_are_kept_and_no_method_beats_the_upper_bound(method, seed):
    problem = Problem(**awkward(seed, 4)[0])
    solution = solve(problem, method, **BOUNDED)
    assert (problem.min_power <= solution.power).all() and (solution.power <= problem.max_power).all()
    assert solution.objective == pytest.approx(solution.history[-1])
    assert solution.objective <= solve(problem, "branch-and-bound", tolerance=1e-3).upper_bound + 1e-9
    assert (solution.upper_bound is not None) == (method in EXACT)


@every_method
@settings(max_examples=10)
@given(SEEDS)
def test_floors_are_kept_or_refused(method, seed):
    problem = with_floors(*awkward(seed, 4), share=0.8)
    if METHODS[method].keeps_floors or not problem.min_rate.any():
        assert (solve(problem, method, **BOUNDED).rates >= problem.min_rate * (1 - 1e-6)).all()
    else:
        with pytest.raises(ValueError, match="cannot keep rate floors"):
            solve(problem, method)


def generic(seed):
    rng = np.random.default_rng(seed)
    return rng.exponential(size=(4, 4)) + np.eye(4), rng.uniform(0.01, 0.2, 4), rng.uniform(0.5, 2, 4)


@every_method
@settings(max_examples=10)
@given(SEEDS, st.sampled_from([1e-9, 1e3]))
def test_unit_of_power_changes_no_rate(method, seed, unit):
    gains, noise, high = generic(seed)
    plain, scaled = (solve(Problem(gains, noise * by, high * by), method, **BOUNDED).rates for by in (1, unit))
    np.testing.assert_allclose(scaled, plain, atol=1e-4)


@pytest.mark.parametrize("method", ["sgp", "high-sinr", "am-gm", "binary", "wmmse", "full-power"])
@settings(max_examples=10)
@given(SEEDS, st.permutations(range(4)))
def test_permuting_the_links_permutes_the_powers(method, seed, order):
    gains, noise, high = generic(seed)
    permuted = solve(Problem(gains[np.ix_(order, order)], noise[order], high[order]), method)
    np.testing.assert_allclose(permuted.power, solve(Problem(gains, noise, high), method).power[order], atol=1e-4)
