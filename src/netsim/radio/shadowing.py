"""Shadowing that follows the distance flown (Gudmundson's exponential correlation)."""

import numpy as np

from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.numerics.draws import normal_pair, random_bits
from netsim.numerics.streams import stream_key
from netsim.numerics.vector_math import exp, single
from powerctl.kernels import kernel


class Shadowing:
    """A standard normal value for each site and seat; a path-loss model scales it by its σ. Zero when off."""

    def __init__(self, name: str, sites: int, fleet: Fleet, decorrelation_m: float, enabled: bool) -> None:
        # An even number of rows, as draws come in pairs.
        self.values: Singles = np.zeros((sites + sites % 2, fleet.seats), dtype=np.float32)
        self._key = stream_key(0, name)
        self._fleet = fleet
        self._decorrelation_m = decorrelation_m
        self._enabled = enabled

    def advance(self, tti: int) -> None:
        if self._enabled:
            fleet = self._fleet
            _advance(self.values, fleet.positions.step_m, fleet.seat_keys, self._key + tti, self._decorrelation_m)


@kernel
def _advance(values: Singles, step_m: Floats, seat_keys: Ints, moment: int, decorrelation_m: float) -> None:
    """S ← ρ·S + √(1 − ρ²)·N(0, 1), with ρ = exp(−step / decorrelation)."""
    # A pair's rows lie in different halves. With neighbouring rows the compiler fears overlap, and does not vectorise.
    half = len(values) // 2
    for pair in range(half):
        count = random_bits(moment, pair)
        upper, lower = values[pair], values[half + pair]
        for seat in range(len(step_m)):
            kept = exp(-step_m[seat] / decorrelation_m)
            fresh = np.sqrt(max(single(1) - kept * kept, single(0)))
            first, second = normal_pair(random_bits(seat_keys[seat], count))
            upper[seat] = kept * upper[seat] + fresh * first
            lower[seat] = kept * lower[seat] + fresh * second
