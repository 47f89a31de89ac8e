"""Events at random times."""

import numpy as np

from netsim.numerics.arrays import Floats

# Drawn in batches of a fixed size, so that the events do not depend on how they are asked for.
_AT_ONCE = 256


class PoissonPoints:
    """A Poisson process of rate 1."""

    def __init__(self, rng: np.random.Generator, start: float = 0.0) -> None:
        self._rng = rng
        self._ahead: Floats = np.zeros(0)
        self._last = start

    def before(self, end: float) -> Floats:
        """The points before `end` that have not been given yet."""
        batches = [self._ahead]
        while self._last < end:
            batches.append(self._last + np.cumsum(self._rng.standard_exponential(_AT_ONCE)))
            self._last = float(batches[-1][-1])
        points = np.concatenate(batches)
        due = np.searchsorted(points, end)
        self._ahead = points[due:].copy()
        return points[:due]
