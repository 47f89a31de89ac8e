"""The controller's model of the cells' combiners. With their weights fixed, the gains make an ordinary problem."""

import math
from typing import NamedTuple

import numpy as np

from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.radio.array import AntennaRows, Rays, turned
from netsim.radio.combining import Combiner, make_combiner, power_of, sinr_per_mw, steer, sum_covariance
from netsim.state.rows import NOBODY
from powerctl.kernels import compiled, kernel

ROUNDS = 3  # of combiners for the powers, and then powers for the combiners


class Spatial(NamedTuple):
    """The reported links to the receivers' antennas, without fast fading."""

    vectors: Singles  # [receiver, 2 × antenna + (0 in phase, 1 in quadrature), entry]: the steady ray
    scatter: Singles  # [receiver, entry]: the rest of the power, as a mean over the antennas
    strength: Singles  # likewise, all of it, summed over the antennas
    sizes: Ints  # antennas, by receiver
    combiner: Combiner


def spatial_report(
    rows: AntennaRows, rejects: bool, seats: Ints, cells: Ints, receivers: Ints, cell_gains: Singles
) -> Spatial:
    """`receivers` are places among the cluster's `cells`, to which the entries in `seats` have `cell_gains`."""
    partners = rows.partners[cells[receivers]]
    places = np.where(partners == NOBODY, NOBODY, cells.searchsorted(partners))
    size = rows.antennas * partners.shape[1]
    vectors = np.zeros((len(receivers), 2 * size, len(seats)), np.float32)
    scatter, strength = np.zeros((2, len(receivers), len(seats)), np.float32)
    sizes = rows.antennas * (partners != NOBODY).sum(axis=1)
    spatial = Spatial(vectors, scatter, strength, sizes, make_combiner(rejects, size, len(receivers)))
    _fill(spatial, rows.rays, rows.antennas, seats, cells, places, cell_gains)
    return spatial


def blur(spatial: Spatial, error_db: float, rng: np.random.Generator) -> None:
    """Each antenna's phase is off by as many radians as the level is by nepers."""
    real, imaginary = spatial.vectors[:, 0::2], spatial.vectors[:, 1::2]
    error = rng.standard_normal(real.shape, dtype=np.float32) * np.float32(error_db * math.log(10) / 20)
    real[:], imaginary[:] = (
        real * np.cos(error) - imaginary * np.sin(error),
        real * np.sin(error) + imaginary * np.cos(error),
    )


@kernel
def _fill(spatial: Spatial, rays: Rays, antennas: int, seats: Ints, cells: Ints, places: Ints, gains: Singles) -> None:
    for receiver in range(len(places)):
        for number, place in enumerate(places[receiver]):
            for row in range(len(seats) if place != NOBODY else 0):
                cell, seat, gain = cells[place], seats[row], gains[row, place]
                steady = np.sqrt(gain * rays.share[cell, seat])
                ray = steady * rays.first[cell, 0, seat], steady * rays.first[cell, 1, seat]
                for antenna in range(number * antennas, (number + 1) * antennas):
                    spatial.vectors[receiver, 2 * antenna, row], spatial.vectors[receiver, 2 * antenna + 1, row] = ray
                    ray = turned(ray[0], ray[1], rays, cell, seat)
                spatial.scatter[receiver, row] += (
                    gain * (1 - rays.share[cell, seat]) * antennas / spatial.sizes[receiver]
                )
                spatial.strength[receiver, row] += gain * antennas


@compiled
def combined_gains(
    gains: Singles, spatial: Spatial, first_ue: Ints, noise_mw: Floats, rows: Ints, power_mw: Floats, everyone: bool
) -> None:
    """Fill `gains[entry, receiver]` behind the combiners for the UEs in `rows` at these powers.

    With `everyone` also for the other entries. To its own cell, each gets what gives the SINR of its own combiner.
    """
    combiner, amplitude = spatial.combiner, np.sqrt(power_mw)
    wanted = np.arange(len(gains)) if everyone else rows
    picked = np.empty((spatial.vectors.shape[1], len(rows)), np.float32)
    real, imaginary = np.empty(len(wanted), np.float32), np.empty(len(wanted), np.float32)
    for receiver, own in enumerate(rows):
        size, vectors, scatter = spatial.sizes[receiver], spatial.vectors[receiver], spatial.scatter[receiver]
        strength, white_mw = spatial.strength[receiver], noise_mw[receiver]
        for part in range(2 * size):
            for link in range(len(rows)):
                picked[part, link] = vectors[part, rows[link]]
                combiner.heard[part, link] = amplitude[link] * picked[part, link]
            combiner.heard[part, receiver] = 0.0
        for link in range(len(rows)):
            white_mw += power_mw[link] * scatter[rows[link]] * (link != receiver)
        sum_covariance(combiner, size, len(rows), white_mw)
        steady = _take_own(combiner, vectors, own, size) / strength[own]
        gain, _ = steer(combiner, size)
        _project(real, imaginary, vectors if everyone else picked, combiner, size)
        # As far as its own UE is scatter, the combiner points anywhere, and hears the others as one antenna does.
        interference_mw, anywhere = noise_mw[receiver], max(1 - steady, 0.0) / size
        for number, row in enumerate(wanted):
            heard = real[number] * real[number] + imaginary[number] * imaginary[number] + scatter[row]
            gains[row, receiver] = steady * heard + anywhere * strength[row]
        for link in range(len(rows) if everyone else 0):
            interference_mw += power_mw[link] * gains[rows[link], receiver] * (link != receiver)
        gains[own, receiver] = gain + size * scatter[own]
        for row in range(first_ue[receiver], first_ue[receiver + 1] if everyone else 0):
            if row != own:
                _take_own(combiner, vectors, row, size)
                gains[row, receiver] = sinr_per_mw(combiner, size) * interference_mw + size * scatter[row]


@kernel
def _take_own(combiner: Combiner, vectors: Singles, row: int, size: int) -> float:
    """Returns its power. A link that is all scatter gets a trace of a ray, as a combiner needs one."""
    total = 0.0
    for antenna in range(size):
        combiner.own[antenna] = complex(vectors[2 * antenna, row] + 1e-25, vectors[2 * antenna + 1, row])
        total += power_of(combiner.own[antenna])
    return total


@kernel
def _project(real: Singles, imaginary: Singles, vectors: Singles, combiner: Combiner, size: int) -> None:
    """wᴴh for each column."""
    real[:] = imaginary[:] = 0
    for antenna in range(size):
        cosine, sine = np.float32(combiner.weights[antenna].real), np.float32(combiner.weights[antenna].imag)
        in_phase, quadrature = vectors[2 * antenna], vectors[2 * antenna + 1]
        for column in range(len(real)):
            real[column] += cosine * in_phase[column] + sine * quadrature[column]
        for column in range(len(real)):
            imaginary[column] += cosine * quadrature[column] - sine * in_phase[column]
