"""Tracks that chance decides."""

import numpy as np

from netsim.arrays import Floats
from netsim.geometry.airspace import Airspace
from netsim.inputs import Track

# Drawn in batches of a fixed size, so that a longer run continues the flights of a shorter one.
_LEGS_AT_ONCE = 8


def hover(place: Floats, height_m: float, start_s: float, end_s: float) -> Track:
    x_m, y_m = place
    return Track(np.array([start_s, end_s]), np.full(2, x_m), np.full(2, y_m), np.full(2, height_m))


def roam(
    airspace: Airspace,
    rng: np.random.Generator,
    speed_mps: float,
    height_m: float,
    start_s: float,
    end_s: float,
) -> Track:
    """Fly from one random place to the next, without pause, until `end_s`."""
    place = airspace.random_places(rng, 1)
    if speed_mps == 0:
        return hover(place[0], height_m, start_s, end_s)
    airspace = airspace.part_around(place[0])
    places, times_s = [place], [np.array([start_s])]
    while times_s[-1][-1] < end_s:
        waypoints = np.vstack([places[-1][-1], airspace.random_places(rng, _LEGS_AT_ONCE)])
        corners, _ = airspace.join(waypoints)
        places.append(corners[1:])
        times_s.append(times_s[-1][-1] + np.cumsum(np.hypot(*np.diff(corners, axis=0).T)) / speed_mps)
    x_m, y_m = np.concatenate(places).T
    return Track(np.concatenate(times_s), x_m, y_m, np.full(len(x_m), height_m))
