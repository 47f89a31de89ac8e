"""Frames at even intervals, whose sizes are log-normal and independent. The load scales the sizes."""

import math

from netsim.config.traffic import Video
from netsim.numerics.arrays import Floats
from netsim.traffic.sources.pacing import even_times_s
from netsim.traffic.sources.source import Context


class VideoSource:
    def __init__(self, settings: Video, context: Context) -> None:
        self._rng, self._load = context.rng, context.load
        self._per_s = settings.frames_per_s
        self._mean_bits = settings.rate_mbps * 1e6 / settings.frames_per_s
        self._sigma = math.sqrt(math.log1p(settings.variation**2))
        self._phase = self._rng.random()

    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        times_s = even_times_s(start_s, end_s, self._per_s, self._phase)
        sizes = self._rng.lognormal(-(self._sigma**2) / 2, self._sigma, len(times_s))
        bits = self._mean_bits * self._load.at(times_s) * sizes
        return times_s[bits > 0], bits[bits > 0]
