"""Distances and angles from each antenna mount to each UE.

Matrices here and in the rest of the channel have a column a seat: loops run along the seats, and vectorise.
"""

from typing import NamedTuple

import numpy as np

from netsim.geometry.layout import Layout
from netsim.geometry.wrap import Lattice, shortest
from netsim.mobility.motion import Positions
from netsim.numerics.arrays import Row, Singles, Table
from netsim.numerics.vector_math import Real, atan2_deg, single
from powerctl.kernels import inlined, kernel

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
            _sight(lines, row, seat, single(east_m), single(north_m), single(positions.height_m[seat] - height_m))


@kernel
def survey_wrapped(positions: Positions, lines: Sightlines, lattice: Lattice) -> None:
    """From the copy of each mount that is nearest to the UE."""
    for row in range(len(lines.mounts)):
        mount = lines.mounts[row]
        x_m, y_m, height_m = mount.x_m, mount.y_m, mount.height_m
        for seat in range(len(positions.x_m)):
            east_m, north_m = shortest(positions.x_m[seat] - x_m, positions.y_m[seat] - y_m, lattice)
            _sight(lines, row, seat, single(east_m), single(north_m), single(positions.height_m[seat] - height_m))


@inlined
def _sight(lines: Sightlines, row: int, seat: int, east_m: Real, north_m: Real, up_m: Real) -> None:
    ground_m2 = east_m * east_m + north_m * north_m
    lines.ground_m[row, seat] = np.sqrt(ground_m2)
    lines.distance_m[row, seat] = max(np.sqrt(ground_m2 + up_m * up_m), single(MIN_DISTANCE_M))
    lines.bearing_deg[row, seat] = atan2_deg(east_m, north_m)
    lines.elevation_deg[row, seat] = atan2_deg(up_m, np.sqrt(ground_m2))
