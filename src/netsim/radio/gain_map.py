"""Gains from a map, in place of the cells' antennas: linear in dB between the eight points around a UE."""

import numpy as np

from netsim.config.inputs import NO_PATH_DB, GainMap
from netsim.config.scenario import Scenario
from netsim.geometry.layout import Layout
from netsim.mobility.motion import Positions
from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.numerics.vector_math import from_db
from netsim.radio.sightlines import Sightlines
from netsim.support.errors import InputError
from powerctl.kernels import inlined, kernel

NO_PATH = 10 ** (NO_PATH_DB / 10)  # not 0, which has no logarithm


def map_of(scenario: Scenario) -> GainMap:
    if scenario.inputs.gain_map is None:
        raise InputError("channel.file: the file has not been read; make the scenario with scenarios.load(…)")
    return scenario.inputs.gain_map


class MappedGains:
    def __init__(self, gain_map: GainMap, layout: Layout, positions: Positions) -> None:
        rows = {name: row for row, name in enumerate(gain_map.cells)}
        self._row = np.array([rows[name] for name in layout.name])
        self._map, self._mount, self._positions = gain_map, layout.mount, positions

    def receive(self, lines: Sightlines, loss_db: Singles, gains: Singles) -> None:
        """Fill the linear `gains[cell, seat]`. `loss_db` is what the map does not hold: walls and the UEs' beams."""
        axes = self._map.height_m, self._map.y_m, self._map.x_m
        _interpolate(self._map.gains_db, axes, self._row, self._mount, self._positions, loss_db, gains)


@inlined
def _between(axis: Floats, value: float) -> tuple[int, int, float]:
    """The points on either side, and the share of the way. Empty seats may lie past the ends."""
    low = max(int(np.searchsorted(axis, value, side="right")) - 1, 0)
    high = min(low + 1, len(axis) - 1)
    return low, high, max((value - axis[low]) / (axis[high] - axis[low]), 0.0) if high > low else 0.0


@kernel
def _interpolate(
    map_db: Singles,
    axes: tuple[Floats, Floats, Floats],
    row: Ints,
    mount: Ints,
    positions: Positions,
    loss_db: Singles,
    gains: Singles,
) -> None:
    """The nearest point says whether there is a path. If so, the others that have one share the weight."""
    for seat in range(gains.shape[1]):
        below, above, up = _between(axes[0], positions.height_m[seat])
        south, north, ahead = _between(axes[1], positions.y_m[seat])
        west, east, across = _between(axes[2], positions.x_m[seat])
        nearest = above if up > 0.5 else below, north if ahead > 0.5 else south, east if across > 0.5 else west
        for cell in range(len(gains)):
            own_db, total_db, weights = map_db[row[cell]], 0.0, 0.0
            if own_db[nearest] <= NO_PATH_DB:
                gains[cell, seat] = NO_PATH
                continue
            for z, z_weight in ((below, 1 - up), (above, up)):
                for y, y_weight in ((south, 1 - ahead), (north, ahead)):
                    for x, x_weight in ((west, 1 - across), (east, across)):
                        if own_db[z, y, x] > NO_PATH_DB:
                            total_db += z_weight * y_weight * x_weight * own_db[z, y, x]
                            weights += z_weight * y_weight * x_weight
            gains[cell, seat] = max(from_db(total_db / weights - loss_db[mount[cell], seat]), NO_PATH)
