"""The shortcuts for large problems change no result."""

import numpy as np
import pytest

import powerctl
from powerctl.logarithm import log1p
from powerctl.sgp.sketch import FEWEST_LINKS


def test_series_agrees_with_the_c_librarys_logarithm():
    values = np.concatenate(
        [[0, np.sqrt(2) - 1, np.inf, np.nan], np.geomspace(1e-300, 1e300, 3000), np.linspace(0, 9, 999)]
    )
    np.testing.assert_allclose([log1p(value) for value in values], np.log1p(values), rtol=1e-15)


@pytest.mark.parametrize("solver", ["newton", "fixed-point"])
@pytest.mark.parametrize(("unit", "noise"), [(1, 1e-2), (1e-60, 1e-2), (1e40, 1e-12)])
def test_copies_that_do_not_hear_each_other_get_the_powers_of_one(solver, unit, noise):
    rng = np.random.default_rng(1)
    gains, copies = rng.exponential(size=(10, 10)) + 5 * np.eye(10), FEWEST_LINKS // 10 + 1
    one, many = (
        powerctl.solve(powerctl.Problem(unit * matrix, unit * noise), solver=solver, tolerance=0, max_iterations=6)
        for matrix in (gains, np.kron(np.eye(copies), gains))
    )
    np.testing.assert_allclose(many.history, one.history, rtol=1e-5)
    np.testing.assert_allclose(many.rates, np.tile(one.rates, copies), atol=1e-3)
