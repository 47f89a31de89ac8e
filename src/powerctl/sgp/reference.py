"""The solver `cvxpy`: each GP in its log-sum-exp form, solved by Clarabel. Slow, and a check on the others."""

import warnings

import cvxpy as cp
import numpy as np
import scipy.sparse

from powerctl.errors import SolverError
from powerctl.links import Floats, Links

# Clarabel can stall on exponential cones, and shorter steps then get it through.
_STEP_FRACTIONS = (0.99, 0.8, 0.5)
_ROUNDING = 3e-7


class Model:
    """The GP, built once, with the exponents as its parameter.

    Its variables are x = ln(p / max_power) and y ≥ ln(I / noise), so no unit of power enters it.
    """

    def __init__(self, links: Links, lowest: Floats, ceilings: Floats | None = None) -> None:
        count = len(lowest)
        self._links = links
        self._ceilings = np.full(count, np.inf) if ceilings is None else ceilings
        self._lowest, self._highest = lowest, links.max_power
        self._x, y = cp.Variable(count), cp.Variable(count)
        self._exponents = cp.Parameter(count, nonneg=True)
        loudest = links.cross * links.max_power[:, np.newaxis] / links.noise
        senders, receivers = np.nonzero(loudest)
        shares = cp.exp(-y)
        if len(senders):
            terms = np.arange(len(senders))
            by_receiver = scipy.sparse.csr_array((np.ones(len(terms)), (receivers, terms)), (count, len(terms)))
            shares += by_receiver @ cp.exp(np.log(loudest[senders, receivers]) + self._x[senders] - y[receivers])
        depth = np.log(np.divide(lowest, links.max_power, out=np.ones(count), where=lowest > 0))
        constraints = [shares <= 1, self._x >= depth, self._x <= 0]
        self._floored = floored = np.isfinite(self._ceilings)
        if floored.any():
            limits = self._ceilings[floored] + np.log(links.max_power[floored] / links.noise[floored])
            constraints.append((y - self._x)[floored] <= limits)
        self._problem = cp.Problem(cp.Minimize(self._exponents @ (y - self._x)), constraints)

    def solve(self, exponents: Floats, feasible: Floats) -> Floats:
        """`feasible` is any point that meets the floors."""
        if not np.isfinite(exponents).all():
            raise SolverError("solver 'cvxpy' overflowed; check that gains, noise and powers are linear")
        if not exponents.any():
            return np.where(self._floored, feasible, self._lowest)
        self._exponents.value = exponents / exponents.sum()
        for fraction in _STEP_FRACTIONS:
            status = self._attempt(fraction)
            if status == cp.OPTIMAL or (status == cp.OPTIMAL_INACCURATE and self._floored.any()):
                power = np.clip(self._highest * np.exp(self._x.value), self._lowest, self._highest)
                power = np.where((exponents > 0) | self._floored, power, self._lowest)
                if self._keeps_floors(power):
                    return power
        raise SolverError(f"solver 'cvxpy' ended with status {status!r}; try solver='newton'")

    def _keeps_floors(self, power: Floats) -> bool:
        interference = (self._links.noise + power @ self._links.cross)[self._floored]
        return bool((np.log(interference / power[self._floored]) <= self._ceilings[self._floored] + _ROUNDING).all())

    def _attempt(self, step_fraction: float) -> str:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")  # The status says so too.
                self._problem.solve(solver=cp.CLARABEL, max_threads=1, max_step_fraction=step_fraction)
        except cp.SolverError:
            return str(cp.SOLVER_ERROR)
        return str(self._problem.status)
