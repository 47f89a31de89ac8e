"""A line-of-sight state that lasts along the flight, or belongs to the place."""

import numpy as np

from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.numerics.draws import random_bits, uniform
from netsim.numerics.streams import stream_key
from netsim.numerics.vector_math import exp, single
from netsim.radio.shadowing import Shadowing
from powerctl.kernels import kernel

_FORCED_THRESHOLDS = {"always": -1.0, "never": 2.0}


class LineOfSight:
    """A uniform threshold for each site and seat. A link is in sight while its probability is above the threshold.

    The threshold is uniform at every moment, so the share of links in sight is exactly the model's probability.
    """

    def __init__(self, rule: str, sites: int, fleet: Fleet, decorrelation_m: float, by_place: bool) -> None:
        self.thresholds: Singles = np.full((sites, fleet.seats), _FORCED_THRESHOLDS.get(rule, 0.5), dtype=np.float32)
        self._random = rule not in _FORCED_THRESHOLDS
        self._key = stream_key(0, "line of sight")
        self._fleet = fleet
        self._decorrelation_m = decorrelation_m
        self._field = (
            Shadowing("sight", sites, fleet, decorrelation_m, True, 0, True) if by_place and self._random else None
        )

    def advance(self, tti: int) -> None:
        if self._field:
            self._field.advance(tti)
            _to_uniform(self.thresholds, self._field.values)
        elif self._random:
            fleet = self._fleet
            _redraw(self.thresholds, fleet.positions.step_m, fleet.seat_keys, self._key + tti, self._decorrelation_m)


@kernel
def _redraw(thresholds: Singles, step_m: Floats, seat_keys: Ints, moment: int, decorrelation_m: float) -> None:
    """Each threshold survives a step with probability exp(−step / decorrelation)."""
    for site in range(len(thresholds)):
        count, row = random_bits(moment, site), thresholds[site]
        for seat in range(len(step_m)):
            bits = random_bits(seat_keys[seat], count)
            survives = uniform(bits) < exp(-step_m[seat] / decorrelation_m)
            row[seat] = row[seat] if survives else uniform(bits >> np.uint64(32))


@kernel
def _to_uniform(thresholds: Singles, normal: Singles) -> None:
    """The normal distribution function, within 2e-5 (Abramowitz and Stegun, 26.2.16)."""
    for site in range(len(thresholds)):
        for seat in range(thresholds.shape[1]):
            z = normal[site, seat]
            t = single(1) / (single(1) + single(0.33267) * abs(z))
            series = t * (single(0.4361836) + t * (single(-0.1201676) + t * single(0.937298)))
            tail = single(0.39894228) * exp(single(-0.5) * z * z) * series
            thresholds[site, seat] = tail if z < 0 else single(1) - tail
