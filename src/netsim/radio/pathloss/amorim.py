"""The rural aerial channel at 800 MHz of Amorim et al. (IEEE WCL 6(4), 2017), in its fitted form.

Loss is 10·α·lg D + β + σ·N(0, 1), with α, β and σ linear in the logarithm of the UE's height.
The default coefficients are unconfirmed: they have not been checked against the publication.
"""

import math

import numpy as np

from netsim.config.radio import Amorim, Channel
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Floats, Singles, Table
from netsim.numerics.vector_math import lg
from netsim.radio.shadowing import Shadowing
from netsim.radio.sightlines import Sightlines
from powerctl.kernels import interleaved, kernel


class AmorimLoss:
    heights_m = (1.5, 120.0)

    def __init__(self, channel: Channel, carrier_ghz: float, fleet: Fleet, lines: Sightlines) -> None:
        fit, sites = channel.amorim, int(lines.mounts["site"].max()) + 1
        self._shadowing = Shadowing(
            "amorim",
            sites,
            fleet,
            channel.decorrelation_m,
            channel.by_place,
            channel.site_correlation,
            channel.shadowing,
        )
        self._mounts, self._distance_m, self._height_m = lines.mounts, lines.distance_m, fleet.positions.height_m
        self._fill = fleet.team.sharing(_fill, len(lines.mounts), lambda part: (part.start, part.stop))
        self._lines_in_lg_height = np.array(
            [
                [10 * fit.exponent, 10 * fit.exponent_per_decade],
                [fit.intercept_db, fit.intercept_per_decade_db],
                [fit.deviation_db, fit.deviation_per_decade_db],
            ]
        )
        self._lg_heights = (
            math.log10(self.heights_m[0]),
            min(math.log10(self.heights_m[1]), _lg_ceiling(fit)),
        )
        self._terms = np.zeros((3, fleet.seats), dtype=np.float32)

    def update(self, tti: int, loss_db: Singles) -> None:
        self._shadowing.advance(tti)
        _terms_at(self._terms, self._height_m, self._lines_in_lg_height, *self._lg_heights)
        self._fill(loss_db, self._mounts, self._distance_m, self._terms, self._shadowing.values)


def _lg_ceiling(fit: Amorim) -> float:
    """lg of the height at which the exponent has fallen to its least."""
    return (fit.min_exponent - fit.exponent) / fit.exponent_per_decade if fit.exponent_per_decade else math.inf


@kernel
def _terms_at(terms: Singles, height_m: Floats, lines: Floats, lg_lowest: float, lg_highest: float) -> None:
    for term in range(len(lines)):
        at_1_m, per_decade = lines[term, 0], lines[term, 1]
        for seat in range(len(height_m)):
            lg_height = min(max(lg(max(height_m[seat], 1.0)), lg_lowest), lg_highest)
            terms[term, seat] = at_1_m + per_decade * lg_height


@kernel
@interleaved
def _fill(
    first: int, end: int, loss_db: Singles, mounts: Table, distance_m: Singles, terms: Singles, shadowing: Singles
) -> None:
    slope_db, intercept_db, deviation_db = terms[0], terms[1], terms[2]
    for mount in range(first, end):
        shadow = shadowing[mounts[mount].site]
        for seat in range(len(slope_db)):
            median_db = slope_db[seat] * lg(distance_m[mount, seat]) + intercept_db[seat]
            loss_db[mount, seat] = median_db + deviation_db[seat] * shadow[seat]
