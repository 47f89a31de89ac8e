"""Files of one size at random times. The load scales how often they come."""

import numpy as np

from netsim.config.traffic import Files
from netsim.numerics.arrays import Floats
from netsim.numerics.poisson import PoissonPoints
from netsim.traffic.sources.source import Context


class FileSource:
    def __init__(self, settings: Files, context: Context) -> None:
        self._bits = settings.size_kb * 8000
        self._per_s = settings.files_per_s
        self._load = context.load
        self._points = PoissonPoints(context.rng, self._per_s * self._load.work_at(context.launch_s))

    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        points = self._points.before(self._per_s * self._load.work_at(end_s))
        return self._load.time_s(points / (self._per_s or 1.0)), np.full(len(points), self._bits)
