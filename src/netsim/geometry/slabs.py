"""Maps the unit square onto an area, evenly."""

import bisect
import math

import numpy as np
import shapely

from netsim.numerics.arrays import Floats


class Slabs:
    """The area, cut from west to east at the height of every corner into slabs, which consist of trapezoids.

    A place depends on the ground alone, not on how Shapely lists parts, rings and corners, which it does not promise.
    """

    def __init__(self, area: shapely.Geometry) -> None:
        corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(area)), return_index=True)
        x_m, y_m = corners.T
        levels_m, level = np.unique(y_m, return_inverse=True)
        # An entry for each edge in each slab that it crosses.
        crossed = np.abs(np.diff(level)) * (ring[1:] == ring[:-1])
        edge = np.repeat(np.arange(len(crossed)), crossed)
        slab = (np.minimum(level[:-1], level[1:]) - crossed.cumsum() + crossed)[edge] + np.arange(len(edge))
        shares = (levels_m[[slab, slab + 1]] - y_m[edge]) / (y_m[edge + 1] - y_m[edge])
        crossings_m = x_m[edge] + shares * (x_m[edge + 1] - x_m[edge])
        order = np.lexsort((crossings_m.sum(axis=0), slab))
        # From here on, a column for each trapezoid, and a row each for its south and north side.
        west_m, east_m, slab = crossings_m[:, order[::2]], crossings_m[:, order[1::2]], slab[order[::2]]
        widths_m = np.maximum(east_m - west_m, 0)
        slab_widths_m = np.array([np.bincount(slab, side_m) for side_m in widths_m])
        before_m = (slab_widths_m.cumsum(axis=1) - slab_widths_m)[:, slab]

        self._levels_m: list[float] = levels_m.tolist()
        self._first: list[int] = slab.searchsorted(np.arange(len(levels_m))).tolist()
        self._area_up_to_m2: list[float] = [0, *(slab_widths_m.mean(axis=0) * np.diff(levels_m)).cumsum().tolist()]
        self._slab_widths_m: list[list[float]] = slab_widths_m.T.tolist()
        self._widths_up_to_m: Floats = widths_m.cumsum(axis=1) - before_m
        self._east_m: Floats = east_m

    def place(self, south_share: float, west_share: float) -> tuple[float, float]:
        """The (x, y) that has these shares of the area to its south, and of the area's width there to its west."""
        up_to_m2, up_to_m, east_m = self._area_up_to_m2, self._widths_up_to_m.item, self._east_m.item
        south_m2 = south_share * up_to_m2[-1]
        slab = bisect.bisect(up_to_m2, south_m2) - 1
        share = (south_m2 - up_to_m2[slab]) / (up_to_m2[slab + 1] - up_to_m2[slab])
        low_m, high_m = self._slab_widths_m[slab]
        # The width changes linearly with y, so its square does with the area.
        width_m = math.sqrt((1 - share) * low_m**2 + share * high_m**2)
        up = share and share * (low_m + high_m) / (low_m + width_m)
        west_m, down = west_share * width_m, 1 - up
        piece, last = self._first[slab], self._first[slab + 1] - 1
        while (spare_m := down * up_to_m(0, piece) + up * up_to_m(1, piece) - west_m) < 0 and piece < last:
            piece += 1
        return (
            down * east_m(0, piece) + up * east_m(1, piece) - spare_m,
            down * self._levels_m[slab] + up * self._levels_m[slab + 1],
        )
