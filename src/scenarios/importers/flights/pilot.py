"""Turns manoeuvres into fixes. Legs are straight, and turns and changes of speed take no time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenarios.importers.flights.flights import CLIMB_MPS, DESCENT_MPS, Flights
from scenarios.importers.geo.geodesy import Origin

Point = tuple[float, float]

_CHORDS_A_TURN = 72  # strays from the circle by under 0.1% of its radius


class Fix(NamedTuple):
    time_s: float
    x_m: float
    y_m: float
    height_m: float


class Pilot:
    """Starts on the ground at (0, 0)."""

    def __init__(self, speed_mps: float) -> None:
        self.speed_mps = speed_mps
        self.climb_mps = CLIMB_MPS
        self.descent_mps = DESCENT_MPS
        self.fixes = [Fix(0.0, 0.0, 0.0, 0.0)]

    @property
    def time_s(self) -> float:
        return self.fixes[-1].time_s

    @property
    def point(self) -> Point:
        return self.fixes[-1].x_m, self.fixes[-1].y_m

    @property
    def height_m(self) -> float:
        return self.fixes[-1].height_m

    def fly(self, point: Point, height_m: float) -> None:
        """A leg takes as long as the slower of its horizontal and its vertical part."""
        rise_m = height_m - self.height_m
        span_s = max(math.dist(self.point, point) / self.speed_mps, rise_m / self.climb_mps, -rise_m / self.descent_mps)
        if span_s > 0:
            self.fixes.append(Fix(self.time_s + span_s, *point, height_m))

    def wait(self, span_s: float) -> None:
        if span_s > 0:
            self.fixes.append(self.fixes[-1]._replace(time_s=self.time_s + span_s))

    def land(self, point: Point) -> None:
        self.fly(point, self.height_m)
        self.fly(point, 0.0)

    def flights(self, origin: Origin) -> Flights:
        time_s, x_m, y_m, height_m = np.array(self.fixes).T.copy()
        return Flights((None,), np.zeros(1, dtype=np.int64), time_s, x_m, y_m, height_m, origin)

    def circle(self, centre: Point, radius_m: float, turns: float) -> Iterator[Point]:
        """The nearest point of a circle, then the way round it: clockwise if the radius is positive."""
        start = math.atan2(self.point[0] - centre[0], self.point[1] - centre[1])
        chords = max(math.ceil(turns * _CHORDS_A_TURN), 1)
        for chord in range(chords + 1):
            bearing = start + math.copysign(math.tau * turns * chord / chords, radius_m)
            yield centre[0] + abs(radius_m) * math.sin(bearing), centre[1] + abs(radius_m) * math.cos(bearing)
