"""Distances and angles from each antenna mount to each UE.

Matrices here and in the rest of the channel have a column a seat: loops run along the seats, and vectorise.
"""

from typing import NamedTuple

import numpy as np

from netsim.geometry.layout import Layout
from netsim.geometry.wrap import Lattice, shortest
from netsim.mobility.motion import Positions
from netsim.numerics.arrays import Row, Singles, Table
from netsim.numerics.vector_math import atan2_deg, single
from powerctl.kernels import inlined, interleaved, kernel

# Path-loss formulas have a pole at zero. A UE that is nearer than this counts as this far.
MIN_DISTANCE_M = 1.0


class Mount(Row):
    x_m: float
    y_m: float
    height_m: float
    site: int


class Sightlines(NamedTuple):
    mounts: Table
    ground_m: Singles
    distance_m: Singles
    bearing_deg: Singles
    elevation_deg: Singles  # positive above the horizon

    def of(self, mounts: slice) -> "Sightlines":
        return Sightlines(*(field[mounts] for field in self))


def make_sightlines(layout: Layout, seats: int) -> Sightlines:
    _, cell = np.unique(layout.mount, return_index=True)
    mounts = Mount.table(
        len(cell),
        x_m=layout.x_m[cell],
        y_m=layout.y_m[cell],
        height_m=layout.height_m[cell],
        site=layout.site[cell],
    )
    return Sightlines(mounts, *np.zeros((4, len(mounts), seats), dtype=np.float32))


@kernel
def survey(positions: Positions, lines: Sightlines) -> None:
    for row in range(len(lines.mounts)):
        mount = lines.mounts[row]
        x_m, y_m, height_m = mount.x_m, mount.y_m, mount.height_m
        for seat in range(len(positions.x_m)):
            east_m, north_m = positions.x_m[seat] - x_m, positions.y_m[seat] - y_m
            _offset(lines, row, seat, east_m, north_m, positions.height_m[seat] - height_m)
        _sight(lines, row)


@kernel
def survey_wrapped(positions: Positions, lines: Sightlines, lattice: Lattice) -> None:
    """From the copy of each mount that is nearest to the UE."""
    for row in range(len(lines.mounts)):
        mount = lines.mounts[row]
        x_m, y_m, height_m = mount.x_m, mount.y_m, mount.height_m
        for seat in range(len(positions.x_m)):
            east_m, north_m = shortest(positions.x_m[seat] - x_m, positions.y_m[seat] - y_m, lattice)
            _offset(lines, row, seat, east_m, north_m, positions.height_m[seat] - height_m)
        _sight(lines, row)


@inlined
def _offset(lines: Sightlines, row: int, seat: int, east_m: float, north_m: float, up_m: float) -> None:
    """Parked for `_sight`: a loop with doubles in it would fill only half of each vector with singles."""
    lines.bearing_deg[row, seat], lines.ground_m[row, seat], lines.elevation_deg[row, seat] = east_m, north_m, up_m


@inlined
@interleaved
def _sight(lines: Sightlines, row: int) -> None:
    ground_m, distance_m = lines.ground_m[row], lines.distance_m[row]
    bearing_deg, elevation_deg = lines.bearing_deg[row], lines.elevation_deg[row]
    for seat in range(len(ground_m)):
        east_m, north_m, up_m = bearing_deg[seat], ground_m[seat], elevation_deg[seat]
        ground_m2 = east_m * east_m + north_m * north_m
        ground_m[seat] = np.sqrt(ground_m2)
        distance_m[seat] = max(np.sqrt(ground_m2 + up_m * up_m), single(MIN_DISTANCE_M))
        bearing_deg[seat] = atan2_deg(east_m, north_m)
        elevation_deg[seat] = atan2_deg(up_m, np.sqrt(ground_m2))
