"""Turns manoeuvres into fixes. Legs are straight, and turns and changes of speed take no time."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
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


@dataclass
class Cue:
    """Falls due `delay_s` after the cue before it, or else once `goal` is `within_m` away."""

    act: Callable[[], None] | None = None
    delay_s: float = 0.0
    within_m: float | None = None
    goal: Point = (0.0, 0.0)

    def share_of_leg(self, start: Fix, end: Fix) -> float:
        """Over 1 if it does not fall due on this leg."""
        if self.within_m is None:
            left, covered = self.delay_s, end.time_s - start.time_s
        else:
            first_m, last_m = (math.dist((fix.x_m, fix.y_m), self.goal) for fix in (start, end))
            left, covered = first_m - self.within_m, first_m - last_m
        return 0.0 if left <= 0 else left / covered if covered > 0 else math.inf


class Pilot:
    """Starts on the ground at (0, 0)."""

    def __init__(self, speed_mps: float) -> None:
        self.speed_mps = speed_mps
        self.climb_mps = CLIMB_MPS
        self.descent_mps = DESCENT_MPS
        self.fixes = [Fix(0.0, 0.0, 0.0, 0.0)]
        self.cues: deque[Cue] = deque()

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
        while True:
            rise_m, ground_s = height_m - self.height_m, math.dist(self.point, point) / self.speed_mps
            span_s = max(ground_s, rise_m / self.climb_mps, -rise_m / self.descent_mps)
            if not self._go_until_cue(Fix(self.time_s + span_s, *point, height_m)):
                return

    def wait(self, span_s: float) -> None:
        end = self.fixes[-1]._replace(time_s=self.time_s + max(0.0, span_s))
        while self._go_until_cue(end):
            pass

    def _go_until_cue(self, end: Fix) -> bool:
        """Whether a cue fell due on the way, and was acted on there."""
        start = self.fixes[-1]
        share = self.cues[0].share_of_leg(start, end) if self.cues else math.inf
        if share < 1:
            end = Fix(*(first + share * (last - first) for first, last in zip(start, end, strict=True)))
        if end.time_s > start.time_s:
            self.fixes.append(end)
        if self.cues:
            self.cues[0].delay_s -= end.time_s - start.time_s
        if share <= 1 and (act := self.cues.popleft().act):
            act()
        return share <= 1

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
