"""Packets at the rates of a file, whose time 0 is the UE's launch. The load scales the rates."""

import numpy as np

from netsim.config.traffic import Replay
from netsim.numerics.arrays import Floats
from netsim.traffic.sources.pacing import SteppedPackets
from netsim.traffic.sources.source import Context


class TraceSource:
    def __init__(self, settings: Replay, context: Context) -> None:
        self._trace = context.inputs.rate_traces[settings.file]
        self._packets = SteppedPackets(settings.packet_bytes, context)
        time_s = self._trace.time_s
        self._origin_s = context.launch_s
        # When repeated, the last row lasts as long as the one before it.
        self._cycle_s = float(2 * time_s[-1] - time_s[-2] - time_s[0]) if settings.repeat else np.inf
        self._next_row = 0
        self._rate_mbps = 0.0

    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        time_s = self._trace.time_s
        edges_s, rates_mbps = [np.array([start_s])], [np.array([self._rate_mbps])]
        while True:
            rows = slice(self._next_row, int(np.searchsorted(time_s, end_s - self._origin_s)))
            edges_s.append(self._origin_s + time_s[rows])
            rates_mbps.append(self._trace.rate_mbps[rows])
            self._next_row = rows.stop
            if self._origin_s + self._cycle_s + time_s[0] >= end_s:
                break
            self._origin_s, self._next_row = self._origin_s + self._cycle_s, 0
        rates = np.concatenate(rates_mbps)
        self._rate_mbps = float(rates[-1])
        return self._packets.emit(np.clip(np.append(np.concatenate(edges_s), end_s), start_s, end_s), rates)
