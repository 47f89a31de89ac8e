"""A cell's row of antennas: each link as a vector, h = √g·(steady·a + scatter), with a[m] = exp(jπ·m·sin φ)."""

from typing import NamedTuple

import numpy as np

from netsim.config.radio import Receiver
from netsim.geometry.layout import Layout
from netsim.mobility.fleet import Fleet
from netsim.mobility.motion import Routes
from netsim.numerics.arrays import Floats, Ints, Singles, Table
from netsim.numerics.draws import random_bits, uniform
from netsim.numerics.vector_math import Real, sine_of_turns, single
from netsim.radio.fading import Fades, Fading, field_at, sounded_at_m
from netsim.radio.sightlines import Sightlines
from netsim.state.rows import NOBODY
from powerctl.kernels import inlined, kernel, pinned

_PHASES = 1 << 40  # the first of the counts that draw a link's phase, far from those of its fades


class Rays(NamedTuple):
    """By [cell, seat]: the steady part of each link."""

    share: Singles  # of its power
    first: Singles  # [cell, 2, seat]: its phase at the first antenna, in phase and in quadrature
    step: Singles  # likewise, from one antenna to the next


class AntennaRows:
    def __init__(
        self, receiver: Receiver, layout: Layout, fleet: Fleet, lines: Sightlines, fading: Fading | None
    ) -> None:
        cells = len(layout)
        self.antennas, self.partners = (
            receiver.antennas,
            _partners(layout) if receiver.joint else np.arange(cells)[:, None],
        )
        self.vectors: Singles = np.zeros((cells, fleet.seats, 2 * receiver.antennas), np.float32)
        first, step = np.zeros((2, cells, 2, fleet.seats), np.float32)
        self.rays = Rays(np.full((cells, fleet.seats), fading.steady_share if fading else 1, np.float32), first, step)
        self._layout, self._fleet, self._lines, self._fading = layout, fleet, lines, fading
        self._aim, self._sound = pinned(_aim_rays), pinned(_sound)
        self._fill = fleet.team.sharing(pinned(_fill), cells, lambda part: (part.start, part.stop))

    def turn(self, in_sight: np.ndarray | None) -> None:
        """After a move. With fading, a link that is not `in_sight[mount, seat]` is all scatter."""
        self._aim(
            self.rays, self._layout.mount, self._layout.azimuth_deg, self._lines.bearing_deg, self._fleet.seat_keys
        )
        if self._fading and in_sight is not None:
            self.rays.share[:] = in_sight[self._layout.mount] * np.float32(self._fading.steady_share)

    def apply(self, ues: Table, mean_gains: Singles, gains: Singles, changed: bool) -> None:
        """Fill the vectors, their mean power an antenna, and how much more all antennas heard at the last sounding."""
        fleet, fading = self._fleet, self._fading
        fades, times_s = (fading.fades, (fading.time_s, fading.age_s)) if fading else (None, (0.0, 0.0))
        if changed:
            self._fill(self.vectors, gains, mean_gains, self.rays, fades)
        self._sound(
            ues, fleet.occupants, fleet.routes, self.partners, mean_gains, self.rays, fades, self.antennas, times_s
        )


def _partners(layout: Layout) -> Ints:
    of_site = [np.flatnonzero(layout.site == site) for site in range(layout.sites)]
    partners = np.full((layout.sites, max(map(len, of_site))), NOBODY)
    for row, cells in zip(partners, of_site, strict=True):
        row[: len(cells)] = cells
    return partners[layout.site]


@inlined
def turned(real: Real, imaginary: Real, rays: Rays, cell: int, seat: int) -> tuple[Real, Real]:
    """The steady ray at the next antenna."""
    cosine, sine = rays.step[cell, 0, seat], rays.step[cell, 1, seat]
    return real * cosine - imaginary * sine, real * sine + imaginary * cosine


@kernel
def _aim_rays(rays: Rays, mount: Ints, azimuth_deg: Floats, bearing_deg: Singles, seat_keys: Ints) -> None:
    for cell in range(len(mount)):
        bearings_deg, boresight_deg = bearing_deg[mount[cell]], single(azimuth_deg[cell])
        for part in range(2):
            first, step, quarter = rays.first[cell, part], rays.step[cell, part], single(0.25 * (1 - part))
            for seat in range(len(seat_keys)):
                turns = single(0.5) * sine_of_turns((bearings_deg[seat] - boresight_deg) * single(1 / 360))
                step[seat] = sine_of_turns(turns + quarter)
            for seat in range(len(seat_keys)):
                first[seat] = sine_of_turns(uniform(random_bits(seat_keys[seat], _PHASES + cell)) + quarter)


@kernel
def _fill(
    first: int, end: int, vectors: Singles, gains: Singles, mean_gains: Singles, rays: Rays, fades: Fades | None
) -> None:
    antennas = vectors.shape[2] // 2
    for cell in range(first, end):
        for seat in range(gains.shape[1]):
            gain, share, total = mean_gains[cell, seat], rays.share[cell, seat], single(0)
            steady, spread = np.sqrt(gain * share), np.sqrt(gain * (single(1) - share))
            ray = steady * rays.first[cell, 0, seat], steady * rays.first[cell, 1, seat]
            for antenna in range(antennas):
                real, imaginary = ray
                if fades is not None:
                    scatter = field_at(fades, cell + antenna * len(gains), seat, fades.flown_m[seat])
                    real, imaginary = real + spread * scatter[0], imaginary + spread * scatter[1]
                vectors[cell, seat, 2 * antenna], vectors[cell, seat, 2 * antenna + 1] = real, imaginary
                total += real * real + imaginary * imaginary
                ray = turned(ray[0], ray[1], rays, cell, seat)
            if fades is not None:
                gains[cell, seat] = total / antennas


@kernel
def _sound(
    ues: Table,
    occupants: Ints,
    routes: Routes,
    partners: Ints,
    mean_gains: Singles,
    rays: Rays,
    fades: Fades | None,
    antennas: int,
    times_s: tuple[float, float],
) -> None:
    for seat, index in enumerate(occupants):
        if index == NOBODY:
            continue
        heard, then_m = 0.0, 0.0
        if fades is not None:
            then_m = sounded_at_m(fades, routes, index, seat, times_s[0], times_s[1])
        for cell in partners[ues[index].cell]:
            if cell != NOBODY:
                steady, spread = np.sqrt(rays.share[cell, seat]), np.sqrt(single(1) - rays.share[cell, seat])
                ray = steady * rays.first[cell, 0, seat], steady * rays.first[cell, 1, seat]
                for antenna in range(antennas):
                    real, imaginary = ray
                    if fades is not None:
                        scatter = field_at(fades, cell + antenna * len(mean_gains), seat, then_m)
                        real, imaginary = real + spread * scatter[0], imaginary + spread * scatter[1]
                    heard += mean_gains[cell, seat] * (real * real + imaginary * imaginary)
                    ray = turned(ray[0], ray[1], rays, cell, seat)
        ues[index].known_fade = heard / mean_gains[ues[index].cell, seat]
