"""The problem without units, and the least powers that reach given SINRs in it."""

import math
from typing import NamedTuple

import numpy as np

from powerctl.errors import SolverError
from powerctl.kernels import kernel
from powerctl.links import Floats
from powerctl.problem import Problem

# Products of two signal-to-noise ratios must stay finite.
_LOUDEST = 1e150
# Bounds also cover the answers that `solve` lets pass, which may miss this share of a floor.
_FLOORS_GIVE = 1e-6
_ROUNDING = 1e-8


class Scaled(NamedTuple):
    """Maximise Σ weights·ln(1 + SINR). Powers are shares of `max_power`, the noise is 1, and `direct` includes b."""

    cross: Floats
    direct: Floats
    weights: Floats
    lowest: Floats
    highest: Floats
    floors: Floats
    """The SINRs that a candidate must reach."""
    loose_floors: Floats
    """Slightly lower. Only what misses these may be ruled out."""


def scale(problem: Problem) -> Scaled:
    links = problem._links
    with np.errstate(over="ignore"):
        cross = links.cross * links.max_power[:, None] / links.noise
        direct = links.sinr_efficiency * links.direct * links.max_power / links.noise
    if not max(cross.max(), direct.max()) < _LOUDEST:
        raise SolverError("the exact methods would overflow; check that gains, noise and powers are linear")
    bits_per_nat = links.bandwidth_efficiency / math.log(2)
    floor_nats = np.zeros(len(direct)) if problem.min_rate is None else problem.min_rate / bits_per_nat
    lowest = np.divide(links.min_power, links.max_power, out=np.zeros(len(direct)), where=links.max_power > 0)
    of_use = (direct > 0) & ((links.weights > 0) | (floor_nats > 0))
    return Scaled(
        cross,
        direct,
        links.weights * bits_per_nat,
        lowest,
        np.where(of_use, 1.0, lowest),
        np.expm1(floor_nats * (1 - _ROUNDING)),
        np.expm1(floor_nats * (1 - _FLOORS_GIVE)),
    )


@kernel
def hear(scaled: Scaled, power: Floats, interference: Floats) -> None:
    """Noise plus interference at each receiver."""
    for i in range(len(power)):
        interference[i] = 1.0
    for j in range(len(power)):
        sent = power[j]
        if sent > 0.0:
            for i in range(len(power)):
                interference[i] += sent * scaled.cross[j, i]


@kernel
def objective(scaled: Scaled, power: Floats, interference: Floats) -> float:
    total = 0.0
    for i in range(len(power)):
        if power[i] > 0.0:
            total += scaled.weights[i] * math.log1p(scaled.direct[i] * power[i] / interference[i])
    return total


@kernel
def lift(scaled: Scaled, sinr: Floats, power: Floats, limit: Floats, table: Floats) -> bool:
    """Raise the powers as little as reaches these SINRs. False, with the powers unchanged, if that passes `limit`.

    Row i of `table` (N by N + 1) gives link i's rise in terms of the others' rises, then a constant. A link that
    falls short is eliminated from all rows; a pivot of 0 or less means a spectral radius of 1 or more.
    """
    count = len(power)
    for i in range(count):
        need = sinr[i] / scaled.direct[i] if sinr[i] > 0.0 else 0.0
        heard = 1.0
        for j in range(count):
            table[i, j] = need * scaled.cross[j, i]
            heard += power[j] * scaled.cross[j, i]
        table[i, count] = need * heard - power[i]
        table[i, i] = 0.0
    while True:
        short = -1
        for i in range(count):
            if power[i] + table[i, count] > limit[i]:
                return False
            if table[i, count] > 0.0 and table[i, i] >= 0.0:
                short = i
        if short < 0:
            break
        if table[short, short] >= 1.0:
            return False
        _eliminate(table, short)
    for i in range(count):
        power[i] += max(table[i, count], 0.0)
    return True


@kernel
def _eliminate(table: Floats, link: int) -> None:
    row = table[link]
    growth = 1.0 / (1.0 - row[link])
    row[link] = 0.0
    for j in range(len(row)):
        row[j] *= growth
    for i in range(len(table)):
        share = table[i, link]
        if share > 0.0:
            table[i, link] = 0.0
            for j in range(len(row)):
                table[i, j] += share * row[j]
    row[link] = -1.0  # Marks the link as done. No other row refers to it any more.
