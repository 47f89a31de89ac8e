"""Shadowing, with Gudmundson's exponential correlation: along each flight, or from place to place."""

import math

import numpy as np

from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.numerics.draws import normals_of, random_bits, uniform
from netsim.numerics.streams import stream, stream_key
from netsim.numerics.vector_math import exp, single
from netsim.radio.field import evaluate, make_waves
from powerctl.kernels import compiled, interleaved, pinned


class Shadowing:
    """A standard normal value for each site and seat; a path-loss model scales it by its σ. Zero when off."""

    def __init__(
        self, name: str, sites: int, fleet: Fleet, decorrelation_m: float, by_place: bool, shared: float, enabled: bool
    ) -> None:
        """`shared` is the correlation between sites, for which a last row is common to all."""
        rows = sites + (shared > 0)
        # An even number of rows, as draws come in pairs.
        self._own: Singles = np.zeros((rows + rows % 2, fleet.seats), dtype=np.float32)
        self.values = self._own.copy() if shared else self._own
        self._key, self._fleet, self._decorrelation_m = stream_key(0, name), fleet, decorrelation_m
        self._shared, self._enabled, self._waves, self._evaluate = shared, enabled, None, pinned(evaluate)
        self._advance = fleet.team.sharing(_advance, len(self._own) // 2, lambda part: (part.start, part.stop))
        if by_place and enabled:
            rng = stream(fleet.seed, "places", name)
            self._waves = make_waves(rng, len(self._own), fleet.seats, decorrelation_m, fleet.lattice)

    def advance(self, tti: int) -> None:
        fleet, own = self._fleet, self._own
        if self._waves:
            self._evaluate(own, self._waves, fleet.positions)
        elif self._enabled:
            self._advance(own, fleet.positions.step_m, fleet.seat_keys, self._key + tti, self._decorrelation_m)
        if self._shared:
            np.add(math.sqrt(1 - self._shared) * own, math.sqrt(self._shared) * own[-1], out=self.values)


@compiled
@interleaved
def _advance(
    first: int, end: int, values: Singles, step_m: Floats, seat_keys: Ints, moment: int, decorrelation_m: float
) -> None:
    """S ← ρ·S + √(1 − ρ²)·N(0, 1), with ρ = exp(−step / decorrelation)."""
    # A pair's rows lie in different halves. With neighbouring rows the compiler fears overlap, and does not vectorise.
    half, seats = len(values) // 2, len(step_m)
    scratch = np.empty((4, seats), np.float32)
    kept, fresh, shares, turns = scratch[0], scratch[1], scratch[2], scratch[3]
    for seat in range(seats):
        kept[seat] = exp(-step_m[seat] / decorrelation_m)
        fresh[seat] = np.sqrt(max(single(1) - kept[seat] * kept[seat], single(0)))
    for pair in range(first, end):
        count = random_bits(moment, pair)
        upper, lower = values[pair], values[half + pair]
        for seat in range(seats):  # apart, or the wide integers would halve the vectors of the next loop
            bits = random_bits(seat_keys[seat], count)
            shares[seat], turns[seat] = uniform(bits), uniform(bits >> np.uint64(32))
        for seat in range(seats):
            one, other = normals_of(shares[seat], turns[seat])
            upper[seat] = kept[seat] * upper[seat] + fresh[seat] * one
            lower[seat] = kept[seat] * lower[seat] + fresh[seat] * other
