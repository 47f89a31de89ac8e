"""What given powers achieve: interference, SINR and rates."""

import math

import numpy as np

from powerctl.kernels import compiled, inlined, kernel
from powerctl.links import Floats, Indices, Links
from powerctl.logarithm import log1p
from powerctl.products import copy, spread


@compiled
def all_rows(count: int) -> Indices:
    rows = np.empty(count, np.intp)
    for j in range(count):
        rows[j] = j
    return rows


@inlined
def interfere(links: Links, rows: Indices, power: Floats, interference: Floats) -> None:
    """Noise plus interference at each receiver, from the transmitters in `rows`."""
    copy(links.noise, interference)
    spread(links.cross, rows, power, interference)


@inlined
def rate(links: Links, sinr: float) -> float:
    """a·log2(1 + b·SINR), in bit/s/Hz."""
    return links.bandwidth_efficiency / math.log(2.0) * log1p(links.sinr_efficiency * sinr)


@kernel
def weighted_rate(links: Links, power: Floats, interference: Floats) -> float:
    total = 0.0
    for i in range(len(power)):
        total += links.weights[i] * rate(links, links.direct[i] * power[i] / interference[i])
    return total


@compiled
def evaluate(links: Links, power: Floats, sinr: Floats, rates: Floats) -> float:
    """Fill in each link's SINR and rate, and return the objective."""
    interference = np.empty(len(power))
    interfere(links, all_rows(len(power)), power, interference)
    for i in range(len(power)):
        sinr[i] = links.direct[i] * power[i] / interference[i]
        rates[i] = rate(links, sinr[i])
    # In a loop that also stores, the order of the sum would depend on where the arrays happen to lie.
    total = 0.0
    for i in range(len(power)):
        total += links.weights[i] * rates[i]
    return total
