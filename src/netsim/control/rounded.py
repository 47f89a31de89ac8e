"""The bidding of `pricing` for a large network, whose time goes into fetching gains: each is rounded to 16 bits.

That leaves it within 0.4%, or 0.02 dB. Only bids and offers use them: solves and TTIs have the gains as they are.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netsim.control.collector import Report
from netsim.control.pricing import Named, opening_bids, price_of
from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.numerics.vector_math import Real, log2, single
from powerctl.kernels import compiled, inlined

Pairs: TypeAlias = NDArray[np.uint32]

LEAST_RECEIVERS = 128
_LANES = 8  # rows are padded to whole vectors
_TINY = single(1e-30)
_LN_2 = single(math.log(2))


class Rounded(NamedTuple):
    """By entry."""

    pairs: Pairs  # column c holds the gains to receivers c and c + columns, with none to its own
    own_gain: Singles
    max_power_mw: Singles
    weight: Singles  # the rest is scratch
    cost: Singles  # of a mW
    power_mw: Singles
    surplus: Singles


class Market(NamedTuple):
    """By receiver."""

    noise_mw: Singles
    interference_mw: Singles
    signal_mw: Singles  # times the SINR efficiency
    weight: Singles
    price: Singles


@compiled
def round_gains(report: Report) -> Rounded:
    entries, receivers = report.gains.shape
    columns, space = padded_count(receivers) // 2, np.ones((6, entries + _LANES), single)
    pairs, padded = np.empty((entries, columns), np.uint32), np.zeros(2 * columns, single)
    rounded = Rounded(pairs, space[0], space[1], space[2], space[3], space[4], space[5])
    for receiver in range(receivers):
        for row in range(report.first_ue[receiver], report.first_ue[receiver + 1]):
            for other in range(receivers):
                padded[other] = report.gains[row, other]
            rounded.own_gain[row], padded[receiver] = padded[receiver], 0
            rounded.max_power_mw[row] = report.entries[row].max_power_mw
            for column in range(columns):
                pairs[row, column] = _pack(padded[column], padded[columns + column])
    return rounded


@compiled
def choose_by_rounded_price(
    report: Report, rounded: Rounded, weights: Floats, sinr_efficiency: float, rounds: int, louder: float
) -> Named:
    """As `choose_by_price`, with every UE eligible. Silent cells get a further turn, as the solve leaves them out."""
    rows, power_mw = opening_bids(report, weights, np.ones(len(weights), np.bool_), louder)
    for row in range(len(weights)):
        rounded.weight[row] = weights[row]
    space = np.zeros((5, 2 * rounded.pairs.shape[1]), single)
    market, held_mw = Market(space[0], space[1], space[2], space[3], space[4]), np.zeros(len(rows))
    for receiver in range(len(market.price)):
        market.interference_mw[receiver] = market.noise_mw[receiver] = report.noise_mw[min(receiver, len(rows) - 1)]
    for turn in range(rounds + 2):  # the first seats the opening bids
        for receiver in range(len(rows)):
            if turn > rounds and held_mw[receiver] > 0:
                continue
            row, bid_mw = rows[receiver], single(power_mw[receiver])
            if turn:
                quietness = single(sinr_efficiency) / _heard_mw(market, receiver)
                row = _best_bid(report.first_ue[receiver], report.first_ue[receiver + 1], quietness, market, rounded)
                bid_mw = rounded.power_mw[row]
            market.weight[receiver] = weights[row]
            market.signal_mw[receiver] = sinr_efficiency * bid_mw * rounded.own_gain[row]
            if bid_mw > 0 or held_mw[receiver] > 0:
                _replace(rounded.pairs[rows[receiver]], single(held_mw[receiver]), rounded.pairs[row], bid_mw, market)
            rows[receiver], held_mw[receiver] = row, bid_mw
    return _outcome(rows, held_mw, market)


@compiled
def _outcome(rows: Ints, power_mw: Floats, market: Market) -> Named:
    shares, nats, total = np.empty(len(rows)), np.empty(len(rows)), 0.0
    for weight in market.weight:
        total += weight
    for receiver in range(len(rows)):
        shares[receiver] = market.weight[receiver] / total
        nats[receiver] = math.log(1.0 + market.signal_mw[receiver] / _heard_mw(market, receiver))
    return rows, shares, power_mw, nats


@inlined
def padded_count(receivers: int) -> int:
    return 2 * _whole_vectors((receivers + 1) // 2)


@inlined
def _whole_vectors(count: int) -> int:
    return (count + _LANES - 1) // _LANES * _LANES


@inlined
def _pack(one: Real, other: Real) -> np.uint32:
    """The upper halves of two singles. That of `other` is rounded for the whole word, which then needs no mask."""
    low = np.uint32(single(one).view(np.uint32) + 0x8000) >> 16
    return np.uint32((single(max(other, _TINY)).view(np.uint32) + 0x8000 - low) >> 16 << 16 | low)


@inlined
def unpack(pair: np.uint32) -> tuple[Real, Real]:
    return np.uint32(pair << 16).view(single), np.uint32(pair).view(single)


@inlined
def _replace(before: Pairs, before_mw: Real, after: Pairs, after_mw: Real, market: Market) -> None:
    """One transmission by another."""
    low, high = market.interference_mw, market.interference_mw[len(after) :]
    for column in range(len(after)):
        old, new = unpack(before[column]), unpack(after[column])
        low[column] += after_mw * new[0] - before_mw * old[0]
        high[column] += after_mw * new[1] - before_mw * old[1]
    for other in range(len(market.price)):
        market.price[other] = price_of(market.weight[other], market.signal_mw[other], _heard_mw(market, other))


@inlined
def _heard_mw(market: Market, receiver: int) -> Real:
    """Rounding can leave less than the noise, once a loud UE has gone."""
    return max(market.interference_mw[receiver], market.noise_mw[receiver])


@inlined
def _best_bid(first: int, end: int, quietness: Real, market: Market, rounded: Rounded) -> int:
    for row in range(first, end, 2):
        following = min(row + 1, end - 1)
        rounded.cost[row], rounded.cost[following] = costs_of(row, following, market.price, rounded.pairs)
    for row in range(np.uintp(first), np.uintp(first + _whole_vectors(end - first))):
        weight, cost, sinr_per_mw = rounded.weight[row], rounded.cost[row], rounded.own_gain[row] * quietness
        wanted = weight * sinr_per_mw / cost - single(1)
        sinr = min(max(wanted, single(0)), rounded.max_power_mw[row] * sinr_per_mw)
        rounded.power_mw[row] = power_mw = sinr / max(sinr_per_mw, _TINY)
        rounded.surplus[row] = weight * _LN_2 * log2(single(1) + sinr) - power_mw * cost + min(wanted, single(0))
    best, most = first, rounded.surplus[first]
    for row in range(first, end):
        best, most = row if rounded.surplus[row] > most else best, max(rounded.surplus[row], most)
    return best


@inlined
def costs_of(one: int, other: int, price: Singles, pairs: Pairs) -> tuple[Real, Real]:
    """Of a mW from each of two entries. In four sums, none of which has to wait for another."""
    high_price = price[pairs.shape[1] :]
    a = b = c = d = _TINY
    for column in range(pairs.shape[1]):
        ones, others = unpack(pairs[one, column]), unpack(pairs[other, column])
        a, b = a + ones[0] * price[column], b + ones[1] * high_price[column]
        c, d = c + others[0] * price[column], d + others[1] * high_price[column]
    return a + b, c + d
