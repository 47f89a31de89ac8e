"""A slot that its cell may give to any of its planned UEs, on fresher knowledge than the controller had.

Each is offered the power at which it would cost the other cells what the planned transmission does, at their prices.
"""

import numpy as np

from netsim.control.collector import Report
from netsim.numerics.arrays import Bools, Floats, Ints, Singles, Table
from netsim.state.rows import MIN_POWER_MW, MUTED
from powerctl.kernels import compiled, inlined


@compiled
def offer_slot(
    offers_mw: Singles, slot: Table, report: Report, rows: Ints, weights: Floats, allowed: Bools, least_sinr: float
) -> None:
    """Fill `offers_mw` by entry. `rows` and `weights` are the planned links', by receiver."""
    price = np.empty(len(rows), np.float32)
    for receiver, row in enumerate(rows):
        grant = slot[report.entries[row].place]
        signal_mw = grant.power_mw * report.gains[row, receiver]
        price[receiver] = weights[receiver] * signal_mw / (grant.interference_mw * (grant.interference_mw + signal_mw))
    for receiver, planned in enumerate(rows):
        grant = slot[report.entries[planned].place]
        if grant.ue == MUTED:
            continue
        own, price[receiver] = price[receiver], 0
        budget = grant.power_mw * _cost(report.gains[planned], price)
        for row in range(report.first_ue[receiver], report.first_ue[receiver + 1]):
            power_mw = min(budget / _cost(report.gains[row], price), report.entries[row].max_power_mw)
            useful = power_mw * report.gains[row, receiver] >= least_sinr * grant.interference_mw
            offers_mw[row] = power_mw if allowed[row] and useful and power_mw >= MIN_POWER_MW else 0.0
        grant.offered, price[receiver] = True, own


@inlined
def _cost(gains: Singles, price: Singles) -> float:
    cost = np.float32(1e-20)  # where nobody is harmed, all get the planned power
    for receiver in range(len(price)):
        cost += gains[receiver] * price[receiver]
    return float(cost)
