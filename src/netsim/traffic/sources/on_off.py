"""Bursts and silences of exponential length. The load scales the rate within a burst."""

import numpy as np

from netsim.config.traffic import OnOff
from netsim.numerics.arrays import Floats
from netsim.traffic.sources.pacing import SteppedPackets
from netsim.traffic.sources.source import Context


class OnOffSource:
    def __init__(self, settings: OnOff, context: Context) -> None:
        self._settings, self._rng = settings, context.rng
        self._packets = SteppedPackets(settings.packet_bytes, context)
        # Starting in the steady state gives a short flight the same mean rate as a long one.
        self._on = self._rng.random() < settings.on_s / (settings.on_s + settings.off_s)
        self._switch_s = context.launch_s + self._stay_s()

    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        edges_s, on = [start_s], [self._on]
        while self._switch_s < end_s:
            self._on = not self._on
            edges_s.append(self._switch_s)
            on.append(self._on)
            self._switch_s += self._stay_s()
        return self._packets.emit(np.array([*edges_s, end_s]), self._settings.rate_mbps * np.array(on))

    def _stay_s(self) -> float:
        return self._rng.exponential(self._settings.on_s if self._on else self._settings.off_s)
