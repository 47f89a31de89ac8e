"""Packets of one size that come evenly, as fast as the load says."""

import math

import numpy as np

from netsim.numerics.arrays import Floats
from netsim.traffic.sources.source import Context


def even_times_s(start_s: float, end_s: float, per_s: float, phase: float) -> Floats:
    """Those of the times (k + phase) / per_s that lie in a span."""
    counts = np.arange(math.ceil(start_s * per_s - phase), math.ceil(end_s * per_s - phase))
    return (counts + phase) / (per_s or 1.0)


class EvenPackets:
    """At one rate."""

    def __init__(self, packet_bytes: int, per_s: float, context: Context) -> None:
        self._bits = 8.0 * packet_bytes
        self._per_s = per_s
        self._load = context.load
        self._phase = context.rng.random()  # or all UEs would send in step

    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        work = even_times_s(self._load.work_at(start_s), self._load.work_at(end_s), self._per_s, self._phase)
        return self._load.time_s(work), np.full(len(work), self._bits)


class SteppedPackets:
    """At a rate that changes in steps. The part of a packet that one step leaves is carried into the next."""

    def __init__(self, packet_bytes: int, context: Context) -> None:
        self._bits = 8.0 * packet_bytes
        self._load = context.load
        self._filled = -context.rng.random()  # in packets, since the launch; one leaves at each whole number

    def emit(self, edges_s: Floats, rates_mbps: Floats) -> tuple[Floats, Floats]:
        """`rates_mbps[i]` holds from `edges_s[i]` to `edges_s[i + 1]`."""
        work, per_work = self._load.work(edges_s), rates_mbps * 1e6 / self._bits
        filled = np.cumsum(np.append(self._filled, per_work * np.maximum(np.diff(work), 0)))
        self._filled = float(filled[-1])
        packets = np.arange(math.ceil(filled[0]), math.ceil(filled[-1]))
        step = np.searchsorted(filled, packets, side="right") - 1
        times_s = self._load.time_s(work[step] + (packets - filled[step]) / per_work[step])
        return times_s, np.full(len(packets), self._bits)
