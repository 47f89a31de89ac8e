"""A slot that its cell may give to any of its planned UEs, on fresher knowledge than the controller had.

Each is offered the power at which it would cost the other cells what the planned transmission does, at their prices.
"""

from typing import NamedTuple

import numpy as np

from netsim.control.collector import Report
from netsim.control.rounded import Rounded, costs_of, padded_count
from netsim.mac.reception import add_interference
from netsim.numerics.arrays import Bools, Floats, Ints, Singles, Table
from netsim.state.rows import MIN_POWER_MW, MUTED
from powerctl.kernels import compiled, inlined


class Terms(NamedTuple):
    least_sinr: float  # below it, no block gets through
    subbands: int


@compiled
def offer_slot(
    offers: Singles,
    slot: Table,
    report: Report,
    gains: Singles,
    rounded: Rounded | None,
    rows: Ints,
    weights: Floats,
    allowed: Bools,
    terms: Terms,
) -> None:
    """Fill `offers` by entry. `rows` and `weights` are the planned links', and `gains` those behind their combiners."""
    price, interference_mw = np.zeros(padded_count(len(rows)), np.float32), report.noise_mw.copy()
    for receiver, row in enumerate(rows):
        grant = slot[report.entries[row].place]
        if grant.ue != MUTED:
            add_interference(interference_mw, grant.power_mw, gains[row], receiver)
    for receiver, row in enumerate(rows):
        signal_mw, heard_mw = slot[report.entries[row].place].power_mw * gains[row, receiver], interference_mw[receiver]
        price[receiver] = weights[receiver] * signal_mw / (heard_mw * (heard_mw + signal_mw))
    for receiver, planned in enumerate(rows):
        grant = slot[report.entries[planned].place]
        if grant.ue == MUTED:
            continue
        own, price[receiver] = price[receiver], 0
        budget = grant.power_mw * _cost(planned, gains, rounded, price)
        for row in range(report.first_ue[receiver], report.first_ue[receiver + 1]):
            density_mw = min(budget / _cost(row, gains, rounded, price), terms.subbands * report.entries[row].total_mw)
            sinr_per_mw = gains[row, receiver] / interference_mw[receiver]
            useful = allowed[row] and density_mw * sinr_per_mw >= terms.least_sinr and density_mw >= MIN_POWER_MW
            offers[row, 0], offers[row, 1] = density_mw * useful, sinr_per_mw / report.gains[row, receiver]
        grant.offered, price[receiver] = True, own


@inlined
def _cost(row: int, gains: Singles, rounded: Rounded | None, price: Singles) -> float:
    cost, own = np.float32(1e-20), gains[row]  # where nobody is harmed, all get the planned power
    if rounded is not None:
        return float(cost + costs_of(row, row, price, rounded.pairs)[0])
    for receiver in range(len(own)):
        cost += own[receiver] * price[receiver]
    return float(cost)
