"""A level that changes over time."""

import numpy as np

from netsim.numerics.arrays import Floats


class Profile:
    """Straight lines between points, level before the first and after the last. Two points at one time are a step.

    What comes at a rate that follows the level comes evenly in its integral, the *work*.
    """

    def __init__(self, levels: float | tuple[tuple[float, float], ...]) -> None:
        points = levels if isinstance(levels, tuple) else ((0.0, levels),)
        self._time_s, self._level = np.array([(0.0, points[0][1]), *points]).T
        self.peak = float(self._level.max())
        self._steady = bool(self._level.min() == self.peak)
        spans_s = np.diff(self._time_s)
        self._slope = np.append(np.diff(self._level) / np.where(spans_s > 0, spans_s, np.inf), 0)
        self._work = np.append(0, np.cumsum(spans_s * (self._level[:-1] + self._level[1:]) / 2))

    def at(self, time_s: Floats) -> Floats:
        piece = np.searchsorted(self._time_s, time_s, side="right") - 1
        return np.asarray(self._level[piece] + self._slope[piece] * (time_s - self._time_s[piece]))

    def work(self, time_s: Floats) -> Floats:
        """The integral of the level from 0."""
        if self._steady:
            return time_s * self.peak
        piece = np.searchsorted(self._time_s, time_s, side="right") - 1
        since_s = time_s - self._time_s[piece]
        return np.asarray(self._work[piece] + since_s * (self._level[piece] + self._slope[piece] * since_s / 2))

    def work_at(self, time_s: float) -> float:
        return time_s * self.peak if self._steady else float(self.work(np.array([time_s]))[0])

    def time_s(self, work: Floats) -> Floats:
        """When the integral reaches these values, which it must."""
        if self._steady:
            return work / (self.peak or 1.0)
        piece = np.searchsorted(self._work, work, side="right") - 1
        left, level = work - self._work[piece], self._level[piece]
        reached = np.sqrt(np.maximum(level**2 + 2 * self._slope[piece] * left, 0))
        return np.asarray(self._time_s[piece] + 2 * left / np.maximum(level + reached, 1e-300))
