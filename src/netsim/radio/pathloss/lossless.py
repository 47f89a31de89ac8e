"""No loss of its own, for a map that holds it already."""

import math

from netsim.config.radio import Channel
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Singles
from netsim.radio.sightlines import Sightlines


class Lossless:
    heights_m = (-math.inf, math.inf)

    def __init__(self, channel: Channel, carrier_ghz: float, fleet: Fleet, lines: Sightlines) -> None:
        pass

    def update(self, tti: int, loss_db: Singles) -> None:
        loss_db[:] = 0
