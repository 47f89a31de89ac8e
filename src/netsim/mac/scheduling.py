"""Who sends in a TTI, and at what power: the plan where it holds, and the cell's own scheduler elsewhere."""

import math

from netsim.mac.air import MAX_RATE, ROUND_ROBIN, Air, Rules
from netsim.state import MIN_POWER_MW, MUTED, NOBODY, Cell, Ue
from powerctl._compiler import inlined, kernel

# Whom a cell's TTI is open to.
CLOSED, ANYONE, STRANGERS, STAND_INS = range(4)

_GOLDEN_RATIO, _ROOT_2 = (1 + math.sqrt(5)) / 2, math.sqrt(2)


@kernel
def schedule(tti: int, air: Air, rules: Rules) -> None:
    """Set each cell's `ue` and `power_mw`."""
    _count_waiting(tti, air, rules)
    for index in range(len(air.cells)):
        _follow_plan(tti, index, air)
    _fill_open_turns(air, rules)
    for index in range(len(air.cells)):
        cell = air.cells[index]
        if cell.ue != NOBODY and cell.open_to != CLOSED:
            cell.power_mw = _stand_in_mw(index, air) if cell.open_to == STAND_INS else air.ues[cell.ue].open_loop_mw


@inlined
def _count_waiting(tti: int, air: Air, rules: Rules) -> None:
    for cell in air.cells:
        cell.waiting = cell.strangers = 0
    for index in air.occupants:
        if index != NOBODY:
            ue = air.ues[index]
            # The small constant keeps an idle UE's average from decaying to zero.
            ue.average_bits = ue.average_bits * (1 - rules.averaging_step) + 1e-9
            ue.waiting = (ue.full_buffer or ue.unsent_bits > 0) and ue.ready_tti <= tti
            if ue.waiting:
                air.cells[ue.cell].waiting += 1
                air.cells[ue.cell].strangers += ue.planned_cell != ue.cell


@inlined
def _follow_plan(tti: int, index: int, air: Air) -> None:
    """Grant the slot as planned, or say whom it is open to."""
    cell = air.cells[index]
    cell.ue, cell.best_metric, cell.open_to = NOBODY, -math.inf, ANYONE
    if cell.frame_slots == 0:
        return
    cell.slot = (tti - cell.frame_start_tti) % cell.frame_slots
    slot = air.slots[cell.slot, index]
    if slot.ue == NOBODY:
        return
    # Strangers get their share of the TTIs. An irrational step keeps them from always taking the same slots.
    if cell.strangers > 0 and (tti * _GOLDEN_RATIO + index * _ROOT_2) % 1 * cell.waiting < cell.strangers:
        cell.open_to = STRANGERS
    elif slot.ue == MUTED:
        cell.open_to = CLOSED
    elif air.ues[slot.ue].waiting and air.ues[slot.ue].cell == index:
        cell.ue, cell.power_mw, cell.open_to = slot.ue, slot.power_mw, CLOSED
    else:
        cell.open_to = STAND_INS


@inlined
def _fill_open_turns(air: Air, rules: Rules) -> None:
    for index in air.occupants:
        if index != NOBODY and air.ues[index].waiting:
            ue = air.ues[index]
            cell = air.cells[ue.cell]
            if cell.open_to == CLOSED or (cell.open_to == STRANGERS and ue.planned_cell == ue.cell):
                continue
            metric = _metric(ue, cell, rules) if cell.waiting > 1 else 0.0
            if metric > cell.best_metric:
                cell.ue, cell.best_metric = index, metric


@inlined
def _metric(ue: Ue, cell: Cell, rules: Rules) -> float:
    if rules.scheduler == ROUND_ROBIN:
        return -float(ue.last_turn_tti)
    sinr = ue.open_loop_mw * ue.serving_gain / cell.average_interference_mw
    if rules.scheduler == MAX_RATE:
        return sinr
    return math.log(1 + rules.sinr_efficiency * sinr) / ue.average_bits


@inlined
def _stand_in_mw(index: int, air: Air) -> float:
    """The power at which the granted UE puts as much into the other cells as the planned one would have."""
    cell = air.cells[index]
    ue = air.ues[cell.ue]
    leak = 0.0
    for other in range(len(air.cells)):
        leak += air.gains[other, ue.seat] if other != index else 0.0
    power_mw: float = air.slots[cell.slot, index].leak_mw / leak if leak > 0 else math.inf
    return min(max(power_mw, MIN_POWER_MW), float(ue.max_power_mw))
