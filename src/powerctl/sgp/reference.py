"""The solver `cvxpy`: each GP in its log-sum-exp form, solved by Clarabel. Slow, and a check on the others."""

import warnings

import cvxpy as cp
import numpy as np
import scipy.sparse

from powerctl.errors import SolverError
from powerctl.links import Floats, Links
from powerctl.sgp.ascent import CLIMBING, advance, begin, condense

# Clarabel can stall on exponential cones, and shorter steps then get it through.
_STEP_FRACTIONS = (0.99, 0.8, 0.5)


def climb(links: Links, power: Floats, history: Floats, tolerance: float, stop_on_power: bool) -> tuple[int, int]:
    program = begin(links, power, history)
    model = Model(links, program.lowest)
    iteration, status = 0, CLIMBING
    while status == CLIMBING and iteration + 1 < len(history):
        iteration += 1
        condense(links, program)
        program.power[:] = model.solve(program.exponents)
        status = advance(links, program, power, history[: iteration + 1], tolerance, stop_on_power)
    return iteration, status


class Model:
    """The GP, built once, with the exponents as its parameter.

    Its variables are x = ln(p / max_power) and y ≥ ln(I / noise), so no unit of power enters it.
    """

    def __init__(self, links: Links, lowest: Floats) -> None:
        count = len(lowest)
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
        self._problem = cp.Problem(
            cp.Minimize(self._exponents @ (y - self._x)), [shares <= 1, self._x >= depth, self._x <= 0]
        )

    def solve(self, exponents: Floats) -> Floats:
        if not np.isfinite(exponents).all():
            raise SolverError("solver 'cvxpy' overflowed; check that gains, noise and powers are linear")
        if not exponents.any():
            return self._lowest
        self._exponents.value = exponents / exponents.sum()
        for fraction in _STEP_FRACTIONS:
            status = self._attempt(fraction)
            if status == cp.OPTIMAL:
                power = np.clip(self._highest * np.exp(self._x.value), self._lowest, self._highest)
                return np.where(exponents > 0, power, self._lowest)
        raise SolverError(f"solver 'cvxpy' ended with status {status!r}; try solver='newton'")

    def _attempt(self, step_fraction: float) -> str:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")  # The status says so too.
                self._problem.solve(solver=cp.CLARABEL, max_threads=1, max_step_fraction=step_fraction)
        except cp.SolverError:
            return str(cp.SOLVER_ERROR)
        return str(self._problem.status)
