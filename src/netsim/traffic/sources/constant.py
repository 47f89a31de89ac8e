"""Packets of one size at even intervals."""

import math

import numpy as np

from netsim.arrays import Floats
from netsim.config.traffic import Constant


def even_times_s(start_s: float, end_s: float, per_s: float, phase: float) -> Floats:
    """Those of the times (k + phase) / per_s that lie in a span."""
    counts = np.arange(math.ceil(start_s * per_s - phase), math.ceil(end_s * per_s - phase))
    return (counts + phase) / (per_s or 1.0)


class ConstantSource:
    def __init__(self, settings: Constant, rng: np.random.Generator) -> None:
        self._bits = 8.0 * settings.packet_bytes
        self._packets_per_s = settings.rate_mbps * 1e6 / self._bits
        self._phase = rng.random()  # or all UEs would send in step

    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        times_s = even_times_s(start_s, end_s, self._packets_per_s, self._phase)
        return times_s, np.full(len(times_s), self._bits)
