"""Wrap-around: the grid repeats along two vectors, (width, 0) and (shift, height)."""

import math
from typing import NamedTuple

import numpy as np

from netsim.config.radio import Network
from netsim.vector_math import Real
from powerctl._compiler import inlined


class Torus(NamedTuple):
    """All zero where there is no wrap-around."""

    width_m: float = 0.0
    height_m: float = 0.0
    shift_m: float = 0.0


def torus_of(network: Network) -> Torus:
    if not network.wrap_around:
        return Torus()
    step_m = network.site_distance_m
    return Torus(network.columns * step_m, network.rows * step_m * math.sqrt(3) / 2, network.rows % 2 * step_m / 2)


@inlined
def fold(east_m: Real, north_m: Real, torus: Torus) -> tuple[Real, Real]:
    """The copy of an offset that lies within half a width and half a height of zero."""
    if torus.width_m > 0:
        rows = np.floor(north_m / torus.height_m + 0.5)
        east_m, north_m = east_m - rows * torus.shift_m, north_m - rows * torus.height_m
        east_m -= torus.width_m * np.floor(east_m / torus.width_m + 0.5)
    return east_m, north_m
