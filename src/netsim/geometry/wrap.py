"""Wrap-around: the grid repeats along two vectors, (width, 0) and (shift, height)."""

import math
from typing import NamedTuple

import numpy as np

from netsim.config.radio import Network
from netsim.numerics.arrays import Floats
from netsim.numerics.vector_math import Real
from powerctl.kernels import inlined


class Torus(NamedTuple):
    """All zero where there is no wrap-around."""

    width_m: float = 0.0
    height_m: float = 0.0
    shift_m: float = 0.0


def torus_of(network: Network) -> Torus:
    if not network.wrap_around:
        return Torus()
    step_m = network.site_distance_m
    if (rings := network.rings) is not None:
        return Torus(network.grid_cells / 3 * step_m, step_m * math.sqrt(3) / 2, -(3 * rings + 1.5) * step_m)
    return Torus(network.columns * step_m, network.rows * step_m * math.sqrt(3) / 2, network.rows % 2 * step_m / 2)


class Lattice(NamedTuple):
    """The same repeats, as rows of copies that run along the shortest repeat."""

    along_east: float  # the rows' direction, as a unit vector
    along_north: float
    spacing_m: float  # between the copies of a row
    row_gap_m: float
    row_shift_m: float

    @property
    def repeats_m(self) -> Floats:
        """The two shortest, as rows of (east, north)."""
        axes = [[self.along_east, self.along_north], [-self.along_north, self.along_east]]
        return np.asarray(np.array([[self.spacing_m, 0], [self.row_shift_m, self.row_gap_m]]) @ axes)

    def around_m(self, first_deg: float) -> Floats:
        """For rings, whose copies form a hexagonal grid: the six nearest, turned by an angle."""
        turned = complex(self.along_east, self.along_north) * np.exp(1j * np.radians(first_deg + 60 * np.arange(6)))
        return np.asarray(self.spacing_m * np.column_stack([turned.real, turned.imag]))


def lattice_of(torus: Torus) -> Lattice:
    """Lagrange's reduction. After it, the nearest copy always lies in one of the two nearest rows."""
    short, long = complex(torus.width_m), complex(torus.shift_m, torus.height_m)
    while abs(long := long - round((long / short).real) * short) < abs(short):
        short, long = long, short
    along = short / abs(short)
    return Lattice(along.real, along.imag, abs(short), (long / along).imag, (long / along).real)


def farthest_m(lattice: Lattice) -> float:
    """How far a place can be from its nearest copy of a point: the radius of the circle through three copies."""
    near_m = abs(math.remainder(lattice.row_shift_m, lattice.spacing_m))
    sides_m2 = math.hypot(near_m, lattice.row_gap_m) * math.hypot(lattice.spacing_m - near_m, lattice.row_gap_m)
    return sides_m2 / abs(2 * lattice.row_gap_m)


@inlined
def shortest(east_m: Real, north_m: Real, lattice: Lattice) -> tuple[Real, Real]:
    """The shortest copy of an offset."""
    along_m = east_m * lattice.along_east + north_m * lattice.along_north
    across_m = north_m * lattice.along_east - east_m * lattice.along_north
    row = np.floor(across_m / lattice.row_gap_m)
    along_m, across_m = _from_row(along_m, across_m, row, lattice)
    next_along_m, next_across_m = _from_row(along_m, across_m, 1.0, lattice)
    if next_along_m * next_along_m + next_across_m * next_across_m < along_m * along_m + across_m * across_m:
        along_m, across_m = next_along_m, next_across_m
    return (
        along_m * lattice.along_east - across_m * lattice.along_north,
        along_m * lattice.along_north + across_m * lattice.along_east,
    )


@inlined
def _from_row(along_m: Real, across_m: Real, row: Real, lattice: Lattice) -> tuple[Real, Real]:
    along_m -= row * lattice.row_shift_m
    return along_m - lattice.spacing_m * np.floor(along_m / lattice.spacing_m + 0.5), across_m - row * lattice.row_gap_m
