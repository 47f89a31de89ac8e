"""Who sends in a TTI, and at what power: the plan where it holds, and the cell's own scheduler elsewhere."""

import math

from netsim.mac.air import MAX_RATE, ROUND_ROBIN, Air, Rules
from netsim.numerics.vector_math import log2
from netsim.state.rows import MIN_POWER_MW, MUTED, NEVER, NOBODY, Cell, Slot, Ue
from powerctl.kernels import inlined, kernel

# Whom a cell's TTI is open to.
CLOSED, ANYONE, URGENT, STRANGERS, STAND_INS = range(5)

_GOLDEN_RATIO, _ROOT_2 = (1 + math.sqrt(5)) / 2, math.sqrt(2)
_URGENT_SINR = 0.45  # enough for the second CQI. More would hasten commands a little, at a high cost to all else


@kernel
def schedule(tti: int, air: Air, rules: Rules) -> None:
    """Set each cell's `ue` and `power_mw`."""
    _count_waiting(tti, air, rules)
    open_cells = 0
    for index in range(len(air.cells)):
        _follow_plan(tti, index, air, rules)
        open_cells += air.cells[index].open_to != CLOSED
    if open_cells:
        _fill_open_turns(air, rules)
    for index in range(len(air.cells)):
        if air.cells[index].ue != NOBODY:
            air.cells[index].power_mw = _power_mw(index, air)


@inlined
def _count_waiting(tti: int, air: Air, rules: Rules) -> None:
    for cell in air.cells:
        cell.waiting = cell.strangers = cell.urgent = 0
    for index in air.occupants:
        if index != NOBODY:
            ue = air.ues[index]
            # The small constant keeps an idle UE's average from decaying to zero.
            ue.average_bits = ue.average_bits * (1 - rules.averaging_step) + 1e-9
            ue.fair_bits = ue.fair_bits * (1 - rules.fair_step) + 1e-9
            ue.waiting = (ue.full_buffer or ue.unsent_bits > 0 or ue.retry_tti <= tti) and ue.ready_tti <= tti
            if ue.waiting:
                cell = air.cells[ue.cell]
                cell.waiting += 1
                if ue.planned_cell != ue.cell:
                    cell.strangers += 1
                if rules.priorities:
                    ue.urgent = ue.urgent_bits > 0 or (ue.urgent_retry and ue.retry_tti <= tti)
                    cell.urgent += ue.urgent
            elif not ue.full_buffer and ue.unsent_bits == 0 and ue.retry_tti == NEVER:
                ue.empty_ttis += 1


@inlined
def _follow_plan(tti: int, index: int, air: Air, rules: Rules) -> None:
    """Grant the slot as planned, or say whom it is open to."""
    cell = air.cells[index]
    cell.ue, cell.best_metric, cell.open_to = NOBODY, -math.inf, URGENT if cell.urgent else ANYONE
    if cell.frame_slots == 0:
        return
    cell.slot = cell.slot + 1 if tti > cell.frame_start_tti and cell.slot + 1 < cell.frame_slots else 0
    slot = air.slots[cell.slot, index]
    if slot.ue == NOBODY or cell.urgent:
        return
    # Strangers get their share of the TTIs. An irrational step keeps them from always taking the same slots.
    if cell.strangers > 0 and (tti * _GOLDEN_RATIO + index * _ROOT_2) % 1 * cell.waiting < cell.strangers:
        cell.open_to = STRANGERS
    elif slot.ue == MUTED:
        cell.open_to = CLOSED
    elif slot.offered:
        _take_best_offer(index, slot, air, rules)
    elif air.ues[slot.ue].waiting and air.ues[slot.ue].cell == index:
        cell.ue, cell.power_mw, cell.open_to = slot.ue, slot.power_mw, CLOSED
    else:
        cell.open_to = STAND_INS


@inlined
def _take_best_offer(index: int, slot: Slot, air: Air, rules: Rules) -> None:
    """Proportional fairness at the offered powers. What no planned UE can use goes to the strangers."""
    cell, offers_mw = air.cells[index], air.offers_mw[air.cells[index].slot]
    quietness, best, best_metric = rules.sinr_efficiency / slot.interference_mw, 0, 0.0
    for offer in range(cell.first_offer, cell.end_offer):
        ue = air.ues[air.offered_ue[offer]]
        rate = log2(1 + offers_mw[offer] * ue.serving_gain * quietness)
        metric = rate / ue.fair_bits * (ue.waiting & (ue.cell == index))
        best, best_metric = offer if metric > best_metric else best, max(metric, best_metric)
    if best_metric > 0:
        cell.ue, cell.power_mw = air.offered_ue[best], offers_mw[best]
    cell.open_to = CLOSED if best_metric > 0 or cell.strangers == 0 else STRANGERS


@inlined
def _fill_open_turns(air: Air, rules: Rules) -> None:
    for index in air.occupants:
        if index != NOBODY and air.ues[index].waiting:
            ue = air.ues[index]
            cell = air.cells[ue.cell]
            if cell.open_to == CLOSED or (cell.open_to == STRANGERS and ue.planned_cell == ue.cell):
                continue
            if not ue.urgent if cell.open_to == URGENT else _own_mw(ue) == 0:
                continue
            metric = _metric(ue, cell, rules) if cell.waiting > 1 else 0.0
            if metric > cell.best_metric:
                cell.ue, cell.best_metric = index, metric


@inlined
def _metric(ue: Ue, cell: Cell, rules: Rules) -> float:
    if rules.scheduler == ROUND_ROBIN or cell.open_to == URGENT:
        return -float(ue.last_turn_tti)
    sinr = _own_mw(ue) * ue.serving_gain / cell.average_interference_mw
    if rules.scheduler == MAX_RATE:
        return sinr
    return math.log(1 + rules.sinr_efficiency * sinr) / ue.average_bits


@inlined
def _own_mw(ue: Ue) -> float:
    """Its power where its cell schedules."""
    return ue.commanded_mw if ue.commanded_mw >= 0 and ue.planned_cell == ue.cell else ue.open_loop_mw


@inlined
def _power_mw(index: int, air: Air) -> float:
    cell: Cell = air.cells[index]
    ue: Ue = air.ues[cell.ue]
    if cell.frame_slots == 0 or not ue.controlled:
        return ue.open_loop_mw
    slot: Slot = air.slots[cell.slot, index]
    if cell.open_to == CLOSED:
        return cell.power_mw
    if cell.open_to == STAND_INS:
        return min(max(slot.leak_mw / _leak(ue, air), MIN_POWER_MW), ue.max_power_mw)
    # On plain open loop, a UE that the plan does not know would drown in the plan's higher powers.
    boosted_mw = min(ue.open_loop_mw * slot.boost, ue.max_power_mw)
    if ue.commanded_mw > 0 and ue.planned_cell == ue.cell:
        return ue.commanded_mw
    if cell.open_to != URGENT or slot.interference_mw == 0:
        return boosted_mw
    # Loud and short: it then upsets fewer of the plan's slots than if it took many TTIs.
    clear_mw = _URGENT_SINR * slot.interference_mw / ue.serving_gain
    return max(boosted_mw, min(clear_mw, ue.max_power_mw), slot.power_mw if slot.ue == cell.ue else 0.0)


@inlined
def _leak(ue: Ue, air: Air) -> float:
    """The gains to all other cells together."""
    leak = 0.0
    for other in range(len(air.cells)):
        leak += air.mean_gains[other, ue.seat] if other != ue.cell else 0.0
    return leak + 1e-300
