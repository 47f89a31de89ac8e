import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from powerctl import InfeasibleError, Problem, solve
from powerctl.feasibility import least_powers
from tests.powerctl.problems import awkward, with_floors


def reference_drop(shared, name, **efficiencies):
    gains = np.loadtxt(shared / "reference/links48" / name, delimiter=",")
    start = np.minimum(199.526, 100 * 10**-9.08 * np.diag(gains) ** -0.8)
    return with_floors(
        dict(gains=gains, noise=7.207e-11, max_power=199.526, min_power=1e-6, **efficiencies), start
    ), start


@pytest.mark.parametrize(("solver", "drop"), [*(("newton", drop) for drop in range(1, 6)), ("cvxpy", 1)])
def test_floors_at_open_loop_rates_give_the_reference_iterates(shared, solver, drop):
    problem, start = reference_drop(shared, f"drop{drop}.csv")
    expected = json.loads((shared / "reference/links48/expected.json").read_text())[f"drop{drop}.csv"]
    solution = solve(problem, start=start, solver=solver, max_iterations=4, tolerance=0)
    np.testing.assert_allclose(solution.history[1:], expected["sgp_olpc_floor_first_iterations"], atol=1e-4)
    assert (solution.rates >= problem.min_rate * (1 - 1e-6)).all()


def test_floors_hold_without_a_start_and_with_efficiencies(shared):
    problem, start = reference_drop(shared, "drop2.csv", bandwidth_efficiency=0.75, sinr_efficiency=0.5)
    solution = solve(problem)
    assert (0.75 * np.log2(1 + 0.5 * solution.sinr) >= problem.min_rate * (1 - 1e-6)).all()
    assert solution.objective == pytest.approx(solve(problem, start=start).objective, rel=1e-3)


@given(st.integers(0, 10**6), st.booleans())
def test_awkward_problems_keep_their_floors_and_never_fall(seed, give_start):
    arguments, start = awkward(seed)
    problem = with_floors(arguments, start)
    solution = solve(problem, start=start if give_start else None)
    assert (solution.rates >= problem.min_rate * (1 - 1e-6)).all()
    assert solution.objective >= solution.history[0] * (1 - 1e-9)


def test_least_powers_are_those_of_the_reference_case(shared):
    case = pd.read_csv(shared / "reference/vectors/small_power_control_cases.csv").query("case == 'min_total_power_5'")
    problem = Problem(case.filter(like="g_to").to_numpy(), case.noise, case.p_max, case.p_min)
    np.testing.assert_allclose(least_powers(problem._links, case.sinr_min.to_numpy()), case.p_opt, atol=1e-6)


@given(st.integers(0, 10**6))
def test_feasibility_agrees_with_a_linear_program(seed):
    rng = np.random.default_rng(seed)
    gains, sinr, low = rng.random((5, 5)) + 2 * np.eye(5), 2 * rng.random(5), 0.3 * rng.random(5)
    rows = sinr[:, None] * (gains.T - np.diag(np.diag(gains))) - np.diag(np.diag(gains))
    expected = linprog(np.ones(5), rows, -0.1 * sinr, bounds=[(least, 1) for least in low])
    found = least_powers(Problem(gains, 0.1, 1, low)._links, sinr)
    assert found == pytest.approx(expected.x, rel=1e-5) if expected.success else found is None


def test_infeasible_floors_name_the_links_and_the_share_that_can_be_met():
    # Links 0 and 2 jam each other: at full power each has SINR 1 / (0.5 + 0.5), so 1 bit/s/Hz of the 4 asked.
    gains = [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]
    with pytest.raises(InfeasibleError, match=r"links 0, 2 would need more .* 0\.2(5|499)") as caught:
        solve(Problem(gains, noise=0.5, min_rate=[4, 0.1, 4]))
    assert (caught.value.links, caught.value.fraction) == ((0, 2), pytest.approx(0.25, abs=1e-5))
    solve(Problem(gains, noise=0.5, min_rate=caught.value.fraction * np.array([4, 0.1, 4])))


@pytest.mark.parametrize(
    ("arguments", "link", "fraction"),
    [
        ({"gains": [[1, 0], [0, 0]], "min_rate": 0.1}, 1, 0),
        ({"gains": [[1, 0], [0, 9]], "min_power": [1, 0], "min_rate": 2}, 0, 0.5),
        ({"gains": [[1, 0], [0, 1]], "min_rate": [0, 1e9]}, 1, 1e-9),
    ],
)
def test_dead_fixed_and_greedy_links_are_named(arguments, link, fraction):
    with pytest.raises(InfeasibleError) as caught:
        solve(Problem(noise=1, **arguments))
    assert (caught.value.links, caught.value.fraction) == ((link,), pytest.approx(fraction, rel=1e-5))


def test_start_below_a_floor_and_a_solver_without_floors_are_refused():
    problem = Problem([[1, 0.1], [0.1, 1]], noise=0.1, min_rate=1)
    with pytest.raises(ValueError, match="start gives link 1 a rate of"):
        solve(problem, start=[1, 0.01])
    with pytest.raises(ValueError, match="'fixed-point' cannot keep rate floors"):
        solve(problem, solver="fixed-point")
