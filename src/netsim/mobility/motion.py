"""Where each UE is at a given time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netsim.config.inputs import Track
from netsim.numerics.arrays import Floats, Ints, Row, Table
from powerctl.kernels import compiled, inlined, kernel


class Fix(Row):
    time_s: float
    x_m: float
    y_m: float
    height_m: float
    flown_m: float


class Routes(NamedTuple):
    """All tracks, end to end. Those of UE u are `fixes[first_fix[u] : first_fix[u + 1]]`."""

    fixes: Table
    first_fix: Ints


class Positions(NamedTuple):
    """By seat. An empty seat keeps a harmless position, so that loops need not skip it."""

    x_m: Floats
    y_m: Floats
    height_m: Floats
    flown_m: Floats
    step_m: Floats  # flown since the last move; infinite for a UE that has just come


def make_routes(tracks: Sequence[Track]) -> Routes:
    first_fix = np.cumsum([0, *(len(track.time_s) for track in tracks)])
    fixes = Fix.table(int(first_fix[-1]))
    for first, track in zip(first_fix, tracks, strict=False):
        own = fixes[first : first + len(track.time_s)]
        for column in ("time_s", "x_m", "y_m", "height_m"):
            own[column] = getattr(track, column)
        # A leg that takes no time is a wrap from one edge of the network to the other, and is not flown.
        legs_m = np.diff([track.x_m, track.y_m, track.height_m]) * (np.diff(track.time_s) > 0)
        own["flown_m"][1:] = np.cumsum(np.linalg.norm(legs_m, axis=0))
    return Routes(fixes, first_fix)


def diverted(
    routes: Routes, ue: int, time_s: float, place_m: tuple[float, float, float], speed_mps: float
) -> tuple[Routes, float]:
    """The routes with one UE's future replaced by a straight flight, and how long that takes."""
    *here_m, flown_m = locate(routes, ue, time_s)
    leg_m = math.dist(here_m, place_m)
    leg = Fix.table(2)
    leg[:] = [(time_s, *here_m, flown_m), (time_s + leg_m / speed_mps, *place_m, flown_m + leg_m)]
    first, end = routes.first_fix[ue : ue + 2]
    past_end = first + np.searchsorted(routes.fixes["time_s"][first:end], time_s)
    first_fix = routes.first_fix + (past_end + 2 - end) * (np.arange(len(routes.first_fix)) > ue)
    return Routes(np.concatenate([routes.fixes[:past_end], leg, routes.fixes[end:]]), first_fix), leg_m / speed_mps


def make_positions(seats: int) -> Positions:
    return Positions(np.zeros(seats), np.zeros(seats), np.ones(seats), np.zeros(seats), np.zeros(seats))


@inlined
def locate(routes: Routes, ue: int, time_s: float) -> tuple[float, float, float, float]:
    """x, y, height and the distance flown, on the straight line between two fixes."""
    low, high = routes.first_fix[ue], routes.first_fix[ue + 1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if routes.fixes[middle].time_s <= time_s else (low, middle)
    before, after = routes.fixes[low], routes.fixes[high]
    share = min(max((time_s - before.time_s) / max(after.time_s - before.time_s, 1e-12), 0.0), 1.0)
    return (
        before.x_m + share * (after.x_m - before.x_m),
        before.y_m + share * (after.y_m - before.y_m),
        before.height_m + share * (after.height_m - before.height_m),
        before.flown_m + share * (after.flown_m - before.flown_m),
    )


@compiled
def places_of(routes: Routes, ues: Ints, time_s: float) -> Floats:
    """Rows of x, y and height."""
    places_m = np.empty((len(ues), 3))
    for row, ue in enumerate(ues):
        places_m[row, 0], places_m[row, 1], places_m[row, 2], _ = locate(routes, ue, time_s)
    return places_m


@kernel
def move_all(time_s: float, routes: Routes, occupants: Ints, positions: Positions) -> None:
    for seat in range(len(occupants)):
        if occupants[seat] >= 0:
            x_m, y_m, height_m, flown_m = locate(routes, occupants[seat], time_s)
            positions.x_m[seat], positions.y_m[seat], positions.height_m[seat] = x_m, y_m, height_m
            positions.step_m[seat] = max(flown_m - positions.flown_m[seat], 0.0)
            positions.flown_m[seat] = flown_m
