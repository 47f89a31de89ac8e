"""Rician fast fading, flat over the band, and independent for each cell and UE.

The scatter is one long record of Clarke's process. Each link reads it from a place of its own, by the distance flown,
so a fade can be had for any moment, whatever the steps in which the channel is brought up to date.
"""

import math
from typing import NamedTuple

import numpy as np

from netsim.config.radio import Channel, Radio
from netsim.mobility.fleet import Fleet
from netsim.mobility.motion import Routes, locate
from netsim.numerics.arrays import Floats, Ints, Singles, Table
from netsim.numerics.draws import random_bits
from netsim.numerics.streams import stream
from netsim.numerics.vector_math import Real, single
from netsim.radio.pathloss.free_space import SPEED_OF_LIGHT_MPS
from netsim.state.rows import NOBODY
from powerctl.kernels import inlined, kernel, pinned

_SAMPLES = 2**18
_SAMPLES_A_WAVELENGTH = 64  # so close that straight lines between them lose under 0.2% of the power


class Fades(NamedTuple):
    field: Singles  # [sample, in phase or quadrature], with the first sample again at the end
    samples_per_m: float
    seat_keys: Ints
    flown_m: Floats  # by seat


class Fading:
    """A steady ray plus a complex normal one, of mean power 1 together."""

    def __init__(self, channel: Channel, radio: Radio, seed: int, fleet: Fleet, scatter_only: bool) -> None:
        """`scatter_only` leaves the steady ray to a row of antennas, where it differs between them."""
        k = 10 ** ((channel.rician_k_db or 0) / 10)
        self.steady_share, field = k / (k + 1), clarke_record(stream(seed, "fading"))
        field = field if scatter_only else math.sqrt(k / (k + 1)) + math.sqrt(1 / (k + 1)) * field
        samples_per_m = _SAMPLES_A_WAVELENGTH * radio.carrier_ghz * 1e9 / SPEED_OF_LIGHT_MPS
        parts = np.append(field, field[0]).astype(np.complex64).view(np.float32).reshape(-1, 2)
        self.fades = Fades(parts, samples_per_m, fleet.seat_keys, fleet.positions.flown_m)
        self.time_s, self.age_s = 0.0, channel.knowledge_age_ms / 1000
        self._fleet, self._tti_s = fleet, radio.tti_ms / 1000
        self._fade, self._sound = pinned(_fade), pinned(_sound)

    def advance(self, tti: int) -> None:
        self.time_s = tti * self._tti_s

    def apply(self, ues: Table, mean_gains: Singles, gains: Singles, changed: bool) -> None:
        """Fill the true gains if the channel has `changed`, and the fade that each UE's cell last sounded."""
        if changed:
            self._fade(gains, mean_gains, self.fades)
        self._sound(ues, self._fleet.occupants, self._fleet.routes, self.fades, self.time_s, self.age_s)


def clarke_record(rng: np.random.Generator) -> np.ndarray:
    """Complex samples of mean power 1, that correlate as J0(2π·distance / wavelength).

    Rays come evenly from all around. Each Doppler line gets the power of the angles that fall on it, at a random phase.
    """
    lines = _SAMPLES // _SAMPLES_A_WAVELENGTH
    share = np.diff(np.arcsin(np.linspace(-1, 1, 2 * lines + 2))) / math.pi
    share[lines] = 0  # a line at rest would add to the steady ray
    spectrum = np.zeros(_SAMPLES, complex)
    spectrum[np.arange(-lines, lines + 1)] = np.sqrt(share / share.sum()) * np.exp(
        2j * math.pi * rng.random(len(share))
    )
    return np.fft.ifft(spectrum, norm="forward")


@inlined
def field_at(fades: Fades, link: int, seat: int, flown_m: float) -> tuple[Real, Real]:
    """`link` tells a UE's cells and their antennas apart."""
    samples = flown_m * fades.samples_per_m + _SAMPLES
    share = single(samples - np.floor(samples))
    place = np.int64(
        (random_bits(fades.seat_keys[seat], link) + np.uint64(np.int64(samples))) & np.uint64(_SAMPLES - 1)
    )
    in_phase = fades.field[place, 0] + share * (fades.field[place + 1, 0] - fades.field[place, 0])
    quadrature = fades.field[place, 1] + share * (fades.field[place + 1, 1] - fades.field[place, 1])
    return in_phase, quadrature


@inlined
def sounded_at_m(fades: Fades, routes: Routes, ue: int, seat: int, time_s: float, age_s: float) -> float:
    """How far the UE had flown `age_s` ago. One that has just launched has no past, so its first stretch stands in."""
    then_s = max(time_s - age_s, routes.fixes[routes.first_fix[ue]].time_s)
    return float(fades.flown_m[seat] - (locate(routes, ue, then_s + age_s)[3] - locate(routes, ue, then_s)[3]))


@inlined
def _power(fades: Fades, cell: int, seat: int, flown_m: float) -> Real:
    in_phase, quadrature = field_at(fades, cell, seat, flown_m)
    return in_phase * in_phase + quadrature * quadrature


@kernel
def _fade(gains: Singles, mean_gains: Singles, fades: Fades) -> None:
    for cell in range(len(gains)):
        for seat in range(gains.shape[1]):
            gains[cell, seat] = mean_gains[cell, seat] * _power(fades, cell, seat, fades.flown_m[seat])


@kernel
def _sound(ues: Table, occupants: Ints, routes: Routes, fades: Fades, time_s: float, age_s: float) -> None:
    for seat, index in enumerate(occupants):
        if index != NOBODY:
            then_m = sounded_at_m(fades, routes, index, seat, time_s, age_s)
            ues[index].known_fade = _power(fades, ues[index].cell, seat, then_m)
