"""Tracks that chance decides."""

import math
from collections.abc import Callable

import numpy as np

from netsim.config.inputs import Track
from netsim.geometry.airspace import Airspace
from netsim.geometry.wrap import Lattice, Torus, shortest
from netsim.numerics.arrays import Floats

# Drawn in batches of a fixed size, so that a longer run continues the flights of a shorter one.
_LEGS_AT_ONCE = 8

Clearing = Callable[[Callable[[], Floats]], Floats]  # draws until a place keeps its distance from the sites


def hover(place: Floats, height_m: float, start_s: float, end_s: float) -> Track:
    x_m, y_m = place
    return Track(np.array([start_s, end_s]), np.full(2, x_m), np.full(2, y_m), np.full(2, height_m))


def roam(
    airspace: Airspace,
    rng: np.random.Generator,
    clear: Clearing,
    speed_mps: float,
    height_m: float,
    start_s: float,
    end_s: float,
) -> Track:
    """Fly from one random place to the next, without pause, until `end_s`."""

    def draw() -> Floats:
        return airspace.random_place(rng)

    place = clear(draw)[None]
    if speed_mps == 0:
        return hover(place[0], height_m, start_s, end_s)
    airspace = airspace.part_around(place[0])
    places, times_s = [place], [np.array([start_s])]
    while times_s[-1][-1] < end_s:
        waypoints, straight_s = [places[-1][-1]], times_s[-1][-1]
        # Detours only make a way longer, so later legs begin after the end, and need not be drawn.
        while len(waypoints) <= _LEGS_AT_ONCE and straight_s < end_s + 1:
            waypoints.append(clear(draw))
            straight_s += math.dist(*waypoints[-2:]) / speed_mps
        corners = airspace.join(np.array(waypoints))
        places.append(corners[1:])
        times_s.append(times_s[-1][-1] + np.cumsum(np.hypot(*(corners[1:] - corners[:-1]).T)) / speed_mps)
    x_m, y_m = np.concatenate(places).T
    return Track(np.concatenate(times_s), x_m, y_m, np.full(len(x_m), height_m))


def roam_torus(
    torus: Torus,
    rng: np.random.Generator,
    clear: Clearing,
    speed_mps: float,
    height_m: float,
    start_s: float,
    end_s: float,
) -> Track:
    """Like `roam`, where no place is special. A UE that meets an edge comes in at the other, in no time."""
    size_m = np.array([torus.width_m, torus.height_m])
    place = clear(lambda: (rng.random(2) - 0.5) * size_m)
    if speed_mps == 0:
        return hover(place, height_m, start_s, end_s)
    fixes: list[tuple[float, ...]] = [(start_s, *place)]
    while fixes[-1][0] < end_s:
        east_m, north_m = (rng.random(2) - 0.5) * size_m
        _fly_across(torus, fixes, east_m, north_m, speed_mps)
    time_s, x_m, y_m = np.array(fixes).T
    return Track(time_s, x_m, y_m, np.full(len(x_m), height_m))


def roam_hexagon(
    lattice: Lattice,
    rng: np.random.Generator,
    clear: Clearing,
    speed_mps: float,
    height_m: float,
    start_s: float,
    end_s: float,
) -> Track:
    """Like `roam_torus`, for rings: the UE keeps to the ground that is nearer to the centre than to its copies."""

    def draw() -> Floats:
        east_m, north_m = rng.random(2) @ repeats_m
        return np.array(shortest(east_m, north_m, lattice))

    repeats_m, copies_m = lattice.repeats_m, lattice.around_m(0)
    place = clear(draw)
    if speed_mps == 0:
        return hover(place, height_m, start_s, end_s)
    fixes = [(start_s, *place)]
    while fixes[-1][0] < end_s:
        leg_m, left = draw(), 1.0
        while left > 0:
            closing, room = copies_m @ leg_m, np.maximum(lattice.spacing_m**2 / 2 - copies_m @ place, 0)
            to_edge = np.divide(room, closing, out=np.full(6, np.inf), where=closing > 0)
            share = min(left, to_edge.min())
            place, left = place + share * leg_m, left - share
            fixes.append((fixes[-1][0] + share * math.hypot(*leg_m) / speed_mps, *place))
            if left > 0:
                place = place - copies_m[to_edge.argmin()]
                fixes.append((fixes[-1][0], *place))
    time_s, x_m, y_m = np.array(fixes).T
    return Track(time_s, x_m, y_m, np.full(len(x_m), height_m))


def _fly_across(torus: Torus, fixes: list[tuple[float, ...]], east_m: float, north_m: float, speed_mps: float) -> None:
    """Add the fixes of one leg, with two at each edge that it crosses."""
    time_s, x_m, y_m = fixes[-1]
    side_m, end_m = math.copysign(torus.width_m / 2, east_m), math.copysign(torus.height_m / 2, north_m)
    leg_s, left = math.hypot(east_m, north_m) / speed_mps, 1.0
    while left > 0:
        to_side = (side_m - x_m) / east_m if east_m else math.inf
        to_end = (end_m - y_m) / north_m if north_m else math.inf
        share = max(min(left, to_side, to_end), 0.0)
        time_s, x_m, y_m, left = time_s + share * leg_s, x_m + share * east_m, y_m + share * north_m, left - share
        fixes.append((time_s, x_m, y_m))
        if left > 0:
            if to_side <= to_end:
                x_m = -side_m
            else:
                x_m, y_m = math.remainder(x_m - math.copysign(1, north_m) * torus.shift_m, torus.width_m), -end_m
            fixes.append((time_s, x_m, y_m))
