"""Friis's formula."""

import math

from netsim.config.radio import Channel
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Singles
from netsim.numerics.vector_math import lg
from netsim.radio.sightlines import Sightlines
from powerctl.kernels import kernel

SPEED_OF_LIGHT_MPS = 299_792_458.0


class FreeSpaceLoss:
    heights_m = (-math.inf, math.inf)

    def __init__(self, channel: Channel, carrier_ghz: float, fleet: Fleet, lines: Sightlines) -> None:
        self._lines = lines
        self._first_metre_db = 20 * math.log10(4e9 * math.pi * carrier_ghz / SPEED_OF_LIGHT_MPS)

    def update(self, tti: int, loss_db: Singles) -> None:
        _fill(loss_db, self._lines.distance_m, self._first_metre_db)


@kernel
def _fill(loss_db: Singles, distance_m: Singles, first_metre_db: float) -> None:
    for mount in range(loss_db.shape[0]):
        for seat in range(loss_db.shape[1]):
            loss_db[mount, seat] = first_metre_db + 20 * lg(distance_m[mount, seat])
