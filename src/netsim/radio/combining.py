"""Maximum-ratio and interference-rejection combining, for the cells and for the controller's model of them."""

import math
from typing import NamedTuple

import numpy as np

from netsim.numerics.arrays import Complexes, Floats
from powerctl.kernels import inlined, kernel


class Combiner(NamedTuple):
    """Room for the work on one receiver."""

    rejects: bool  # IRC, and not MRC
    heard: Floats  # [2 × antenna + (0 in phase, 1 in quadrature), interferer]: √p·h
    own: Complexes  # h
    covariance: Complexes  # R, its lower half. For IRC, `steer` leaves its Cholesky factor there.
    weights: Complexes  # w, of length 1


def make_combiner(rejects: bool, antennas: int, senders: int) -> Combiner:
    own, weights = np.zeros((2, antennas), complex)
    return Combiner(rejects, np.zeros((2 * antennas, senders)), own, np.zeros((antennas, antennas), complex), weights)


@kernel
def sum_covariance(combiner: Combiner, size: int, senders: int, noise_mw: float) -> None:
    """R = N·I + Σ p·h·hᴴ."""
    heard = combiner.heard
    for row in range(size):
        for column in range(row + 1):
            a, b, c, d = heard[2 * row], heard[2 * row + 1], heard[2 * column], heard[2 * column + 1]
            real = imaginary = 0.0
            for sender in range(senders):
                real += a[sender] * c[sender] + b[sender] * d[sender]
                imaginary += b[sender] * c[sender] - a[sender] * d[sender]
            combiner.covariance[row, column] = complex(real + noise_mw * (row == column), imaginary)


@kernel
def steer(combiner: Combiner, size: int) -> tuple[float, float]:
    """Set the weights: R⁻¹h or h. Returns the gain |wᴴh|² and the interference wᴴRw."""
    if combiner.rejects:
        _factor(combiner.covariance, size)
    quality = sinr_per_mw(combiner, size)
    weights, lower = combiner.weights, combiner.covariance
    if combiner.rejects:
        for row in range(size - 1, -1, -1):
            for later in range(row + 1, size):
                weights[row] -= lower[later, row].conjugate() * weights[later]
            weights[row] *= 1 / lower[row, row].real
    length, aligned = 1e-300, 0j
    for antenna in range(size):
        length += power_of(weights[antenna])
        aligned += weights[antenna].conjugate() * combiner.own[antenna]
    for antenna in range(size):
        weights[antenna] *= 1 / math.sqrt(length)
    gain = power_of(aligned) / length
    return gain, gain / quality


@inlined
def sinr_per_mw(combiner: Combiner, size: int) -> float:
    """hᴴR⁻¹h, from the factor of R; or |h|⁴ / hᴴRh. It leaves the first step of `steer` in the weights."""
    own, matrix, weights = combiner.own, combiner.covariance, combiner.weights
    strength = spread = 0.0
    for row in range(size):
        earlier = 0j
        for column in range(row):
            earlier += matrix[row, column] * weights[column]
        weights[row] = (own[row] - earlier) * (1 / matrix[row, row].real) if combiner.rejects else own[row]
        strength += power_of(weights[row])
        spread += matrix[row, row].real * power_of(own[row]) + 2 * (own[row].conjugate() * earlier).real
    return strength if combiner.rejects else strength * strength / spread


@inlined
def power_of(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inlined
def _factor(matrix: Complexes, size: int) -> None:
    for row in range(size):
        for column in range(row + 1):
            rest = matrix[row, column]
            for earlier in range(column):
                rest -= matrix[row, earlier] * matrix[column, earlier].conjugate()
            if column < row:
                matrix[row, column] = rest * (1 / matrix[column, column].real)
            else:  # rounding can take a pivot below zero where an interferer is 1e15 times the noise
                matrix[row, row] = math.sqrt(max(rest.real, 1e-15 * matrix[row, row].real))
