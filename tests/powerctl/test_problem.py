import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from powerctl import InfeasibleError, Problem, solve

GAINS = [[4.0, 1.0], [0.5, 3.0]]


def test_sinr_rates_and_objective_equal_a_calculation_by_hand():
    problem = Problem(GAINS, noise=[1, 2], weights=[2, 3], bandwidth_efficiency=0.75, sinr_efficiency=0.5)
    # Receiver 0 hears 3·4 against 1 + 2·0.5, and receiver 1 hears 2·3 against 2 + 3·1.
    assert problem.sinr([3, 2]) == pytest.approx([6, 1.2])
    assert problem.rates([3, 2]) == pytest.approx([1.5, 0.75 * math.log2(1.6)])
    assert problem.objective([3, 2]) == pytest.approx(3 + 2.25 * math.log2(1.6))


def test_weak_interference_is_not_lost_beside_a_strong_signal():
    assert Problem([[1, 1e-20], [1e-20, 1]], noise=1e-20).sinr(1) == pytest.approx([5e19, 5e19])


def test_scalars_stand_for_all_links_and_weights_default_to_equal_shares():
    problem = Problem(GAINS, noise=2, max_power=np.float32(3), min_rate=0.5)
    assert problem.noise.tolist() == [2, 2]
    assert problem.max_power.tolist() == [3, 3]
    assert problem.min_power.tolist() == [0, 0]
    assert problem.weights.tolist() == problem.min_rate.tolist() == [0.5, 0.5]
    assert Problem(GAINS).min_rate is None


def test_the_callers_arrays_are_neither_kept_nor_changed():
    gains, noise, start = np.array(GAINS), np.ones(2), np.full(2, 0.5)
    problem = Problem(gains, noise)
    solve(problem, start=start)
    assert (gains.tolist(), start.tolist()) == (GAINS, [0.5, 0.5])
    gains[:], noise[:] = 9, 9
    assert (problem.gains.tolist(), problem.noise.tolist()) == (GAINS, [1, 1])


@pytest.mark.parametrize("name", ["gains", "noise", "max_power", "min_power", "weights", "min_rate"])
def test_a_problem_cannot_be_changed_even_after_pickling(name):
    problem = pickle.loads(pickle.dumps(Problem(GAINS, min_rate=0.1)))
    with pytest.raises(ValueError, match="read-only"):
        getattr(problem, name)[0] = 1
    with pytest.raises(AttributeError):
        setattr(problem, name, 1)


@pytest.mark.parametrize("gains", [np.asfortranarray(GAINS), np.float32(GAINS), np.repeat(GAINS, 2, axis=1)[:, ::2]])
def test_layout_and_precision_of_the_matrix_do_not_matter(gains):
    assert Problem(gains, noise=[1, 2]).sinr([3, 2]) == pytest.approx([6, 1.2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gains": [[1, math.nan], [0, 1]]}, r"gains\[0, 1\] is nan; give a finite"),
        ({"gains": [[1, 0], [0, math.inf]]}, r"gains\[1, 1\] is inf"),
        ({"gains": [[1, 0], [-90, 1]]}, r"gains\[1, 0\] is -90;.*not in dB"),
        ({"gains": np.ones((2, 3))}, r"shape \(2, 3\); give a square matrix"),
        ({"gains": [1, 2]}, "square matrix"),
        ({"gains": np.ones((0, 0))}, "at least one link"),
        ({"gains": [[1, 2], [3]]}, "rows of different lengths"),
        ({"gains": [[1j]]}, r"complex.*abs\(h\)"),
        ({"gains": "gains.csv"}, "other than numbers"),
        ({"gains": np.ma.masked_equal(GAINS, 1)}, "masked"),
        ({"noise": 0}, "noise is 0; give a finite number above 0"),
        ({"noise": [1]}, r"noise has shape \(1,\).*each of the 2 links"),
        ({"max_power": math.inf}, "max_power is inf"),
        ({"max_power": None}, "max_power holds something other than numbers"),
        ({"min_power": [0, 2]}, "link 1 has min_power 2.0 above its max_power 1.0"),
        ({"weights": [1, -1]}, r"weights\[1\] is -1"),
        ({"min_rate": [math.nan, 0]}, r"min_rate\[0\] is nan"),
        ({"bandwidth_efficiency": 0}, "bandwidth_efficiency is 0"),
        ({"sinr_efficiency": [1, 1]}, "sinr_efficiency is .*give one finite number"),
    ],
)
def test_a_bad_problem_is_refused_with_the_place_and_the_mend(arguments, message):
    with pytest.raises(ValueError, match=message):
        Problem(**{"gains": GAINS} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "spg"}, "method 'spg' is unknown.*choose from.*sgp"),
        ({"solver": "fixed_point"}, "did you mean 'fixed-point'"),
        ({"stop": "rate"}, "choose from objective, power"),
        ({"start": [1, 1.1]}, r"start\[1\] is 1.1;.*max_power 1.0"),
        ({"start": [math.nan, 1]}, r"start\[0\] is nan"),
        ({"start": [1, 1, 1]}, r"start has shape \(3,\)"),
        ({"max_iterations": 0}, "max_iterations is 0"),
        ({"max_iterations": 2.5}, "give an integer"),
        ({"tolerance": math.nan}, "tolerance is nan"),
        ({"problem": GAINS}, "give a powerctl.Problem"),
    ],
)
def test_a_bad_request_is_refused_with_the_mend(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"problem": Problem(GAINS)} | arguments)


def test_negative_powers_are_not_evaluated():
    with pytest.raises(ValueError, match=r"power\[1\] is -3"):
        Problem(GAINS).rates([1, -3])


def test_infeasible_floors_can_be_caught_as_a_bad_value():
    assert issubclass(InfeasibleError, ValueError)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, powerctl; print(*{'cvxpy', 'numba', 'scipy'} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", code]).strip()
