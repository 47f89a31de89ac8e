"""Whom a cell's TTI is open to: the plan where it holds, and the cell's own scheduler elsewhere."""

import math

from netsim.mac.air import Air, Rules
from netsim.mac.coded import Coded
from netsim.mac.granting import (
    ANYONE,
    OFFERS,
    STAND_INS,
    STRANGERS,
    URGENT,
    grant_named,
    place_of,
    share_out,
    take_best_offer,
)
from netsim.state.rows import MUTED, NEVER, NOBODY, Cell, Ue
from powerctl.kernels import inlined, kernel

_GOLDEN_RATIO, _ROOT_2 = (1 + math.sqrt(5)) / 2, math.sqrt(2)


@kernel
def list_members(air: Air) -> None:
    """Each cell's UEs, in order of seat."""
    for cell in air.cells:
        cell.end_member = 0
    for index in air.occupants:
        if index != NOBODY:
            air.cells[air.ues[index].cell].end_member += 1
    listed = 0
    for cell in air.cells:
        cell.first_member, cell.end_member, listed = listed, listed, listed + cell.end_member
    for index in air.occupants:
        if index != NOBODY:
            cell = air.cells[air.ues[index].cell]
            air.scratch.members[cell.end_member] = index
            cell.end_member += 1


@kernel
def schedule(tti: int, air: Air, coded: Coded | None, rules: Rules) -> None:
    """Fill the band's grants, holders and densities."""
    air.band.holder[:] = NOBODY
    for index in range(len(air.cells)):
        cell = air.cells[index]
        _count_waiting(tti, index, air, rules)
        cell.grants, cell.slot = 0, cell.slot + 1 if cell.slot + 1 < cell.frame_slots else 0
        if cell.waiting:
            # An irrational step keeps a cell from always taking the same slots and sub-bands as another.
            cell.chance = (tti * _GOLDEN_RATIO + index * _ROOT_2) % 1
            _schedule_cell(tti, index, air, coded, rules)


@inlined
def count_if_empty(ue: Ue) -> None:
    ue.empty_ttis += not ue.full_buffer and ue.unsent_bits == 0 and ue.retry_tti == NEVER


@inlined
def _count_waiting(tti: int, index: int, air: Air, rules: Rules) -> None:
    cell, waiting, strangers, urgent = air.cells[index], 0, 0, 0
    for member in range(cell.first_member, cell.end_member):
        ue = air.ues[air.scratch.members[member]]
        # The small constant keeps an idle UE's average from decaying to zero.
        ue.average_bits = ue.average_bits * (1 - rules.averaging_step) + 1e-9
        ue.fair_bits = ue.fair_bits * (1 - rules.fair_step) + 1e-9
        ue.waiting = (ue.full_buffer or ue.unsent_bits > 0 or ue.retry_tti <= tti) and ue.ready_tti <= tti
        if ue.waiting:
            waiting += 1
            strangers += ue.planned_cell != index
            if rules.priorities:
                ue.urgent = ue.urgent_bits > 0 or (ue.urgent_retry and ue.retry_tti <= tti)
                urgent += ue.urgent
        else:
            count_if_empty(ue)
    cell.waiting, cell.strangers, cell.urgent = waiting, strangers, urgent


@inlined
def _schedule_cell(tti: int, index: int, air: Air, coded: Coded | None, rules: Rules) -> None:
    cell: Cell = air.cells[index]
    slot, end = air.plan.slots[place_of(cell, 0), index], len(air.band.shares)
    planned = cell.frame_slots > 0 and (cell.frame_parts > 1 or slot.ue != NOBODY)
    offered = planned and slot.offered
    # Those whom the plan did not foresee come first, from the top of the band. Strangers get their share of the TTIs.
    strangers_turn = cell.chance * cell.waiting < cell.strangers
    first = ANYONE if not planned else STRANGERS if strangers_turn else URGENT if cell.urgent else NOBODY
    for open_to in (first, OFFERS if offered else NOBODY, STRANGERS if offered and cell.strangers else NOBODY):
        if end == len(air.band.shares) == 1 and open_to == OFFERS:
            end -= take_best_offer(index, air, rules)
        elif end and open_to != NOBODY:
            end -= share_out(tti, index, open_to, 0, end, air, coded, rules)
    if end and planned and not offered:
        _follow_names(tti, index, end, air, coded, rules)


@kernel
def _share_gap(
    tti: int, index: int, open_to: int, first: int, end: int, air: Air, coded: Coded | None, rules: Rules
) -> None:
    """Apart, as it is rare: a call with these bundles costs as much as a cell's whole TTI."""
    share_out(tti, index, open_to, first, end, air, coded, rules)


@inlined
def _follow_names(tti: int, index: int, end: int, air: Air, coded: Coded | None, rules: Rules) -> None:
    """Named UEs first, so that none stands in for another and so loses its own place."""
    cell, slots, holder = air.cells[index], air.plan.slots, air.band.holder
    free = end
    for standing_in in range(2):
        first = 0 if free else end
        while first < end:
            slot, stop = slots[place_of(cell, first), index], first + 1
            while stop < end and slots[place_of(cell, stop), index].ue == slot.ue:
                stop += 1
            if not standing_in and slot.ue >= 0 and air.ues[slot.ue].waiting and air.ues[slot.ue].cell == index:
                grant_named(tti, index, first, stop, air, coded, rules)
            while first < stop and holder[first, index] != NOBODY:
                first, free = first + 1, free - 1
            if standing_in and first < stop and slot.ue != MUTED and not slot.strict:
                _share_gap(tti, index, ANYONE if slot.ue == NOBODY else STAND_INS, first, stop, air, coded, rules)
            first, free = stop, free - (stop - first) * (slot.ue == MUTED)
