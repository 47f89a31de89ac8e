"""A quick climb to the local optimum near a point, cheap enough to judge thousands of moves."""

import math
from typing import NamedTuple

import numpy as np

from powerctl.kernels import inlined, kernel
from powerctl.links import Floats, Links

# A change below this share of a link's power is not worth passing on to the receivers.
_NEGLIGIBLE = 3e-3


class Scaled(NamedTuple):
    """The problem with noise 1 and full power 1, so that the unit of power decides nothing. `direct` includes b."""

    cross: Floats
    direct: Floats
    weights: Floats
    lowest: Floats
    background: Floats
    """Noise plus interference with every link at its lowest."""


class Point(NamedTuple):
    share: Floats
    """Of each link's full power."""
    interference: Floats
    charges: Floats
    """How fast each link's weighted rate falls with its interference."""
    held: Floats
    """Above 0 for a link that a sweep must leave alone."""


def scaled(links: Links) -> Scaled:
    full = links.max_power
    cross = links.cross * full[:, None] / links.noise
    lowest = np.divide(links.min_power, full, out=np.zeros(len(full)), where=full > 0)
    return Scaled(
        cross,
        links.sinr_efficiency * links.direct * full / links.noise,
        links.weights / (links.weights.max() or 1.0),
        lowest,
        1.0 + lowest @ cross,
    )


@inlined
def _charge(weight: float, signal: float, interference: float) -> float:
    return weight * signal / (interference * (signal + interference))


@kernel
def measure(net: Scaled, point: Point) -> float:
    """Work out interference and charges afresh, which sheds rounding, and return Σ w·ln(1 + b·SINR)."""
    cross, direct, weights, lowest, background = net
    share, interference, charges, _ = point
    for i in range(len(share)):
        interference[i] = background[i]
    for j in range(len(share)):
        sent = share[j] - lowest[j]
        if sent > 0.0:
            for i in range(len(share)):
                interference[i] += sent * cross[j, i]
    for i in range(len(share)):
        charges[i] = _charge(weights[i], direct[i] * share[i], interference[i])
    total = 0.0
    for i in range(len(share)):
        sinr = direct[i] * share[i] / interference[i]
        total += weights[i] * (math.log(1.0 + sinr) if sinr > 1e-4 else sinr - 0.5 * sinr * sinr)
    return total


@kernel
def sweep(net: Scaled, point: Point, first: int) -> None:
    """Give each link in turn its best power against the tangent of the others' rates.

    Those rates are convex in its power, so the objective cannot fall. Unlike a GP, this switches links
    wholly off and on again in one step.
    """
    cross, direct, weights, lowest, _ = net
    share, interference, charges, held = point
    count = len(share)
    for turn in range(first, first + count):
        j = turn if turn < count else turn - count
        if held[j] > 0.0:
            continue
        price = 0.0
        for i in range(count):
            price += cross[j, i] * charges[i]
        wanted = lowest[j]
        if weights[j] * direct[j] > price * interference[j]:
            wanted = min(max(weights[j] / price - interference[j] / direct[j], wanted), 1.0)
        change = wanted - share[j]
        if abs(change) > _NEGLIGIBLE * wanted:
            share[j] = wanted
            for i in range(count):
                heard = interference[i] + change * cross[j, i]
                heard = heard if heard > 1.0 else 1.0
                interference[i] = heard
                charges[i] = _charge(weights[i], direct[i] * share[i], heard)
