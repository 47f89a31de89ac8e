"""Chooses a slot's UEs, by what each would earn less what its interference would cost the other cells.

Cells take turns. Each picks the UE and power with the largest surplus at the others' current prices. A rate is
convex in the interference, so the price overstates the harm, and no turn lowers the weighted sum of rates.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from netsim.control.collector import Report
from netsim.numerics.arrays import Bools, Floats, Ints, Singles
from netsim.numerics.vector_math import Real
from powerctl.kernels import compiled, inlined, kernel

Named: TypeAlias = tuple[Ints, Floats, Floats, Floats]


class Market(NamedTuple):
    """By receiver."""

    row: Ints
    power_mw: Floats
    weight: Floats
    signal_mw: Floats  # times the SINR efficiency
    interference_mw: Floats
    price: Singles


@compiled
def choose_by_price(
    report: Report, weights: Floats, eligible: Bools, sinr_efficiency: float, rounds: int, louder: float
) -> Named:
    """For each receiver a row of the report, its weight as a share of all that were chosen, its power and its nats."""
    rows, power_mw = opening_bids(report, weights, eligible, louder)
    return bid_on(report, weights, eligible, sinr_efficiency, rounds, rows, power_mw)


@compiled
def opening_bids(report: Report, weights: Floats, eligible: Bools, louder: float) -> tuple[Ints, Floats]:
    """Each receiver's most promising UE, at `louder` times its open-loop power."""
    rows, power_mw = np.empty(len(report.noise_mw), np.int64), np.empty(len(report.noise_mw))
    for receiver in range(len(rows)):
        rows[receiver] = row = _most_promising(receiver, report, weights, eligible)
        power_mw[receiver] = min(louder * report.entries[row].open_loop_mw, report.entries[row].max_power_mw)
    return rows, power_mw


@compiled
def bid_on(
    report: Report,
    weights: Floats,
    eligible: Bools,
    sinr_efficiency: float,
    rounds: int,
    rows: Ints,
    opening_mw: Floats,
) -> Named:
    """As `choose_by_price`, from given UEs and powers."""
    receivers = len(report.noise_mw)
    market = Market(
        np.zeros(receivers, np.int64),
        np.zeros(receivers),
        np.zeros(receivers),
        np.zeros(receivers),
        report.noise_mw.copy(),
        np.zeros(receivers, np.float32),
    )
    for receiver in range(receivers):
        _take_seat(receiver, rows[receiver], opening_mw[receiver], market, report, weights, sinr_efficiency)
    for _ in range(rounds):
        for receiver in range(receivers):
            row, power_mw = _best_bid(receiver, market, report, weights, eligible, sinr_efficiency)
            _take_seat(receiver, row, power_mw, market, report, weights, sinr_efficiency)
    total = 0.0
    for receiver in range(receivers):
        total += market.weight[receiver]
    for receiver in range(receivers):
        market.weight[receiver] /= total
    nats = np.empty(receivers)
    for receiver in range(receivers):
        nats[receiver] = math.log(1 + market.signal_mw[receiver] / market.interference_mw[receiver])
    return market.row, market.weight, market.power_mw, nats


@kernel
def set_promise(report: Report) -> None:
    """Each entry's gain to its own cell, over those to all others."""
    for receiver in range(len(report.noise_mw)):
        for row in range(report.first_ue[receiver], report.first_ue[receiver + 1]):
            gains, total = report.gains[row], np.float32(0)
            for other in range(len(gains)):
                total += gains[other]
            report.entries[row].promise = gains[receiver] / max(total - gains[receiver], 1e-6 * total + 1e-30)


@inlined
def price_of(weight: Real, signal_mw: Real, interference_mw: Real) -> Real:
    """The weighted nats that a link loses to a further mW of interference."""
    return weight * signal_mw / (interference_mw * (interference_mw + signal_mw))


@inlined
def _most_promising(receiver: int, report: Report, weights: Floats, eligible: Bools) -> int:
    best, best_worth = 0, -1.0
    for row in range(report.first_ue[receiver], report.first_ue[receiver + 1]):
        worth = weights[row] * report.entries[row].promise
        if eligible[row] and worth > best_worth:
            best, best_worth = row, worth
    return best


@inlined
def _best_bid(
    receiver: int, market: Market, report: Report, weights: Floats, eligible: Bools, sinr_efficiency: float
) -> tuple[int, float]:
    price = market.price
    for other in range(len(price)):
        signal_mw, interference_mw = np.float32(market.signal_mw[other]), np.float32(market.interference_mw[other])
        price[other] = price_of(np.float32(market.weight[other]), signal_mw, interference_mw)
    price[receiver] = 0.0
    best, best_mw, best_surplus = 0, 0.0, -math.inf
    quietness = sinr_efficiency / market.interference_mw[receiver]
    for row in range(report.first_ue[receiver], report.first_ue[receiver + 1]):
        if not eligible[row]:
            continue
        gains, cost = report.gains[row], np.float32(1e-30)
        for other in range(len(price)):
            cost += gains[other] * price[other]
        sinr_per_mw = gains[receiver] * quietness
        if best_surplus > 0 and weights[row] * sinr_per_mw <= cost:  # it would not send at all
            continue
        power_mw = min(max(weights[row] / cost - 1 / sinr_per_mw, 0.0), report.entries[row].max_power_mw)
        if power_mw > 0:
            surplus = weights[row] * math.log(1 + power_mw * sinr_per_mw) - power_mw * cost
        else:  # below zero, and highest for the UE that comes nearest to paying its way
            surplus = weights[row] * sinr_per_mw / cost - 1
        if surplus > best_surplus:
            best, best_mw, best_surplus = row, float(power_mw), float(surplus)
    return best, best_mw


@inlined
def _take_seat(
    receiver: int,
    row: int,
    power_mw: float,
    market: Market,
    report: Report,
    weights: Floats,
    sinr_efficiency: float,
) -> None:
    if power_mw == 0 and market.power_mw[receiver] == 0:
        market.row[receiver], market.weight[receiver] = row, weights[row]
        return
    before, before_mw = report.gains[market.row[receiver]], market.power_mw[receiver]
    after, interference_mw = report.gains[row], market.interference_mw
    own_mw = interference_mw[receiver]
    for other in range(len(interference_mw)):
        changed_mw = interference_mw[other] + power_mw * after[other] - before_mw * before[other]
        interference_mw[other] = max(changed_mw, report.noise_mw[other])
    interference_mw[receiver] = own_mw
    market.row[receiver], market.power_mw[receiver], market.weight[receiver] = row, power_mw, weights[row]
    market.signal_mw[receiver] = sinr_efficiency * power_mw * after[receiver]
