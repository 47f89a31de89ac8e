"""Shrinking, bounding and splitting one box of powers. No step loses a global optimum that beats the target."""

import math
from typing import NamedTuple

import numpy as np

from powerctl.exact.scaled import Scaled, hear, lift, objective
from powerctl.kernels import kernel
from powerctl.links import Floats
from powerctl.products import copy

EMPTY = -1.0

_PASSES = 2
_SWEEPS = 2
# A slope must clear 0 by this factor before its sign is trusted.
_CLEARLY = 1 + 1e-9


class Box(NamedTuple):
    """The corners, and room to work."""

    low: Floats
    high: Floats
    quiet: Floats
    """Noise plus interference at `low`."""
    loud: Floats
    """The same at `high`."""
    point: Floats
    """A promising point within."""
    received: Floats
    first: Floats
    second: Floats
    slopes: Floats
    table: Floats


def new_box(count: int) -> Box:
    return Box._make([*np.zeros((9, count)), np.zeros((count, count + 1))])


@kernel
def tighten(scaled: Scaled, box: Box, target: float, floored: bool) -> float:
    """Shrink the box, and bound the objective on what is left."""
    bound = math.inf
    for _ in range(_PASSES):
        if floored and not lift(scaled, scaled.loose_floors, box.low, box.high, box.table):
            return EMPTY
        hear(scaled, box.low, box.quiet)
        # The mixed-monotonic bound: each link sends its most, and hears the others' least.
        bound = min(bound, objective(scaled, box.high, box.quiet))
        if bound <= target or not _demand_rates(scaled, box, target) or not _follow_slopes(scaled, box):
            return EMPTY
        bound = min(bound, _concave_bound(scaled, box, target))
        if bound <= target:
            return EMPTY
    return bound


@kernel
def _demand_rates(scaled: Scaled, box: Box, target: float) -> bool:
    """Each link must meet its floor, and earn what the others cannot. That takes power, and limits the others'."""
    spare = objective(scaled, box.high, box.quiet) - target
    room = box.first
    for i in range(len(room)):
        signal, needed = scaled.direct[i] * box.high[i], scaled.loose_floors[i]
        if scaled.weights[i] > 0.0 and signal > 0.0:
            needed = max(needed, (1.0 + signal / box.quiet[i]) * math.exp(-spare / scaled.weights[i]) - 1.0)
        room[i], box.second[i] = math.inf, 0.0
        if needed > 0.0:
            room[i] = max(signal / needed * _CLEARLY - box.quiet[i], 0.0)
            box.second[i] = needed * box.quiet[i] / scaled.direct[i] / _CLEARLY
    at_limit = False
    for j in range(len(room)):
        for i in range(len(room)):
            if scaled.cross[j, i] * (box.high[j] - box.low[j]) > room[i]:
                box.high[j] = box.low[j] + room[i] / scaled.cross[j, i]
        box.low[j] = max(box.low[j], box.second[j])
        if box.low[j] > box.high[j]:
            return False
        at_limit |= box.high[j] >= 1.0
    # Raising all powers together lowers no SINR, so some optimum has a link at full power.
    return at_limit


@kernel
def _follow_slopes(scaled: Scaled, box: Box) -> bool:
    """Where the objective only rises or only falls with a power, an optimum has that power at its limit."""
    hear(scaled, box.low, box.quiet)
    hear(scaled, box.high, box.loud)
    least_price, most_price = box.first, box.second
    for i in range(len(box.low)):
        weak, strong = scaled.direct[i] * box.low[i], scaled.direct[i] * box.high[i]
        least_price[i] = scaled.weights[i] * weak / (box.loud[i] * (box.loud[i] + weak))
        most_price[i] = scaled.weights[i] * strong / (box.quiet[i] * (box.quiet[i] + strong))
    any_floor_binds = _any_floor_may_bind(scaled, box)
    for j in range(len(box.low)):
        least_paid = most_paid = 0.0
        for i in range(len(box.low)):
            least_paid += scaled.cross[j, i] * least_price[i]
            most_paid += scaled.cross[j, i] * most_price[i]
        gain, worth = scaled.direct[j], scaled.weights[j] * scaled.direct[j]
        if not any_floor_binds and worth > _CLEARLY * most_paid * (box.loud[j] + gain * box.high[j]):
            if box.high[j] < scaled.highest[j]:
                return False
            box.low[j] = box.high[j]
        elif _CLEARLY * worth < least_paid * (box.quiet[j] + gain * box.low[j]) and not _floor_may_bind(scaled, box, j):
            if box.low[j] > scaled.lowest[j]:
                return False
            box.high[j] = box.low[j]
    return True


@kernel
def _any_floor_may_bind(scaled: Scaled, box: Box) -> bool:
    found = False
    for i in range(len(box.low)):
        found |= _floor_may_bind(scaled, box, i)
    return found


@kernel
def _floor_may_bind(scaled: Scaled, box: Box, i: int) -> bool:
    return bool(scaled.floors[i] > 0.0 and scaled.direct[i] * box.low[i] <= scaled.floors[i] * box.loud[i])


@kernel
def _concave_bound(scaled: Scaled, box: Box, target: float) -> float:
    """A bound whose error falls with the square of the box's width. It also trims the box.

    A rate is ln(received) − ln(interference). The chord of the second term makes the sum concave, so that its
    tangent plane at any point lies above the objective. A few sweeps look for a point whose plane is low.
    """
    count, chords, prices, point, received = len(box.low), box.first, box.second, box.point, box.received
    hear(scaled, box.low, box.quiet)
    hear(scaled, box.high, box.loud)
    for i in range(count):
        spread = (box.loud[i] - box.quiet[i]) / box.quiet[i]
        chords[i] = scaled.weights[i] / box.quiet[i] * (math.log1p(spread) / spread if spread > 0.0 else 1.0)
        point[i] = min(max(point[i], box.low[i]), box.high[i])
    for j in range(count):
        price = 0.0
        for i in range(count):
            price += scaled.cross[j, i] * chords[i]
        prices[j] = price
    _receive(scaled, box)
    for _ in range(_SWEEPS):
        _sweep(scaled, box, prices)
    _receive(scaled, box)
    bound = 0.0
    for j in range(count):
        slope = scaled.weights[j] * scaled.direct[j] / received[j] - prices[j]
        for i in range(count):
            slope += scaled.weights[i] * scaled.cross[j, i] / received[i]
        box.slopes[j] = slope
        bound += scaled.weights[j] * math.log(received[j] / box.quiet[j]) - prices[j] * (point[j] - box.low[j])
        bound += slope * ((box.high[j] if slope > 0.0 else box.low[j]) - point[j])
    for j in range(count):
        if bound > target and box.slopes[j] > 0.0:
            box.low[j] = max(box.low[j], box.high[j] - (bound - target) / box.slopes[j])
        elif bound > target and box.slopes[j] < 0.0:
            box.high[j] = min(box.high[j], box.low[j] - (bound - target) / box.slopes[j])
    return bound


@kernel
def _receive(scaled: Scaled, box: Box) -> None:
    hear(scaled, box.point, box.received)
    for i in range(len(box.point)):
        box.received[i] += scaled.direct[i] * box.point[i]


@kernel
def _sweep(scaled: Scaled, box: Box, prices: Floats) -> None:
    """A Newton step for each power in turn, on the reciprocal of what it earns, which is nearly linear."""
    for j in range(len(prices)):
        if box.low[j] == box.high[j]:
            continue
        own = scaled.direct[j] / box.received[j]
        earned, curvature = scaled.weights[j] * own, scaled.weights[j] * own * own
        for i in range(len(prices)):
            share = scaled.cross[j, i] / box.received[i]
            earned += scaled.weights[i] * share
            curvature += scaled.weights[i] * share * share
        chosen = box.high[j]
        if prices[j] * curvature > 0.0:
            chosen = min(max(box.point[j] + earned * (earned / prices[j] - 1.0) / curvature, box.low[j]), chosen)
        step, box.point[j] = chosen - box.point[j], chosen
        if step != 0.0:
            box.received[j] += step * scaled.direct[j]
            for i in range(len(prices)):
                box.received[i] = max(box.received[i] + step * scaled.cross[j, i], 1.0)


@kernel
def candidate(scaled: Scaled, box: Box, floored: bool) -> float:
    """Move the box's point to meet the floors, and return its objective."""
    if floored and not lift(scaled, scaled.floors, box.point, scaled.highest, box.table):
        copy(box.low, box.point)
        if not lift(scaled, scaled.floors, box.point, scaled.highest, box.table):
            return EMPTY
    hear(scaled, box.point, box.received)
    return objective(scaled, box.point, box.received)


@kernel
def choose_split(scaled: Scaled, box: Box) -> tuple[int, float]:
    """The link whose range leaves most in doubt, and the power that halves that range in dB above the noise."""
    hear(scaled, box.low, box.quiet)
    hear(scaled, box.high, box.loud)
    hear(scaled, box.point, box.received)
    errors = box.first  # Of each chord at the box's point, for each unit of the interference that it spans.
    for i in range(len(errors)):
        spread = (box.loud[i] - box.quiet[i]) / box.quiet[i]
        rise = min(max(box.received[i] / box.quiet[i] - 1.0, 0.0), spread)
        errors[i] = 0.0
        if spread > 0.0:
            error = max(math.log1p(rise) - math.log1p(spread) * rise / spread, 0.0)
            errors[i] = scaled.weights[i] * error / (spread * box.quiet[i])
    # The chords know nothing of floors, so where one may bind, sheer width counts too.
    heed = 0.0
    for i in range(len(errors)):
        heed += scaled.weights[i] / len(errors)
    heed *= 1.0 if _any_floor_may_bind(scaled, box) else 1e-9
    link, most_doubt, middle = -1, 0.0, 0.0
    for j in range(len(errors)):
        width = box.high[j] - box.low[j]
        loudest = doubt = 0.0
        for i in range(len(errors)):
            loudest = max(loudest, width * scaled.cross[j, i] / box.quiet[i])
            doubt += width * scaled.cross[j, i] * errors[i]
        own = width * scaled.direct[j] / (box.quiet[j] + scaled.direct[j] * box.low[j])
        doubt += heed * math.log1p(max(loudest, own))
        split = box.low[j] + width / (1.0 + math.sqrt(1.0 + loudest))
        if doubt > most_doubt and box.low[j] < split < box.high[j]:
            link, most_doubt, middle = j, doubt, split
    return link, middle
