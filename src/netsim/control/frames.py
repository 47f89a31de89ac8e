"""A frame as cells receive it: for each slot who sends, at what power, and against what interference."""

from typing import NamedTuple

import numpy as np

from netsim.control.collector import Report
from netsim.mac.air import Air
from netsim.mac.network import Network
from netsim.numerics.arrays import Floats, Ints, Singles, Table
from netsim.state.rows import MIN_POWER_MW, MUTED, NOBODY, Slot
from powerctl.kernels import compiled, kernel


class Frame(NamedTuple):
    slots: Table  # [slot, cell of the cluster]
    cells: Ints
    entries: Table  # the UEs that it knows
    offers_mw: Singles  # [slot, entry]


def empty_frame(report: Report, slots: int) -> Frame:
    offers_mw = np.zeros((slots, len(report.entries)), np.float32)
    return Frame(Slot.table((slots, len(report.cells))), report.cells, report.entries, offers_mw)


def frame_of_powers(report: Report, power_mw: Floats) -> Frame:
    """One slot that is left to the cells' schedulers. `power_mw` is by entry."""
    frame, entries = empty_frame(report, 1), report.entries
    entries["commanded_mw"] = np.where(
        entries["controlled"], power_mw * (power_mw >= MIN_POWER_MW), entries["open_loop_mw"]
    )
    planned_mw = _equal_turns_mw(entries["commanded_mw"].copy(), report)
    frame.slots["boost"] = np.maximum(planned_mw / open_loop_interference_mw(report), 1)
    return frame


def frame_of_senders(report: Report, power_mw: Floats) -> Frame:
    """From [slot, entry], with one sender a cell. Each slot is offered to its sender alone, so none stands in."""
    frame, usual_mw, first = empty_frame(report, len(power_mw)), open_loop_interference_mw(report), report.first_ue
    power_mw = np.where(report.entries["controlled"], power_mw, (power_mw > 0) * report.entries["open_loop_mw"])
    for slot, slot_mw in zip(frame.slots, power_mw, strict=True):
        rows = np.maximum(np.maximum.reduceat(np.arange(len(slot_mw)) * (slot_mw > 0), first[:-1]), first[:-1])
        fill_slot(slot, report, rows, slot_mw[rows], usual_mw)
    frame.slots["offered"], frame.offers_mw[:] = frame.slots["ue"] >= 0, power_mw
    return frame


def open_loop_interference_mw(report: Report) -> Floats:
    """What each of the cluster's cells would hear on average, if the reported UEs took equal turns on open loop."""
    return _equal_turns_mw(report.entries["open_loop_mw"].copy(), report)


def adopt(tti: int, network: Network, frames: list[Frame]) -> None:
    """Put frames in force. Without any, cells are on their own."""
    _forget_plans(tti, network.cells, network.ues)
    first_offer = 0
    for frame in frames:
        _adopt(frame, first_offer, network.air)
        first_offer += len(frame.entries)


@compiled
def _equal_turns_mw(power_mw: Floats, report: Report) -> Floats:
    total_mw, first_ue = report.cell_noise_mw.copy(), report.first_ue
    for receiver in range(len(first_ue) - 1):
        sharing = first_ue[receiver + 1] - first_ue[receiver]
        for row in range(first_ue[receiver], first_ue[receiver + 1]):
            _add_interference(total_mw, power_mw[row] / sharing, report.cell_gains[row], report.entries[row].place)
    return total_mw


@compiled
def fill_slot(slot: Table, report: Report, rows: Ints, power_mw: Floats, usual_mw: Floats) -> None:
    """`rows` and `power_mw` are by receiver. `usual_mw` is each cell's interference on open loop."""
    total_mw = report.cell_noise_mw.copy()
    for receiver, row in enumerate(rows):
        entry = report.entries[row]
        grant = slot[entry.place]
        grant.ue = MUTED if power_mw[receiver] < MIN_POWER_MW else entry.ue
        grant.power_mw, grant.leak_mw = power_mw[receiver], power_mw[receiver] * entry.leak
        if grant.ue != MUTED:
            _add_interference(total_mw, grant.power_mw, report.cell_gains[row], entry.place)
    for place in range(len(slot)):
        slot[place].interference_mw, slot[place].boost = total_mw[place], max(total_mw[place] / usual_mw[place], 1.0)


@kernel
def _add_interference(total_mw: Floats, power_mw: float, gains: Singles, own: int) -> None:
    own_mw = total_mw[own]
    for place in range(len(total_mw)):
        total_mw[place] += power_mw * gains[place]
    total_mw[own] = own_mw


@kernel
def _forget_plans(tti: int, cells: Table, ues: Table) -> None:
    for cell in cells:
        cell.frame_slots, cell.frame_start_tti = 0, tti
    for ue in ues:
        ue.planned_cell = NOBODY


@kernel
def _adopt(frame: Frame, first_offer: int, air: Air) -> None:
    for place, cell in enumerate(frame.cells):
        air.cells[cell].frame_slots = len(frame.slots)
        for slot in range(len(frame.slots)):
            air.slots[slot, cell] = frame.slots[slot, place]
    for row, entry in enumerate(frame.entries):
        offer, cell = first_offer + row, air.cells[entry.cell]
        if row == 0 or entry.cell != frame.entries[row - 1].cell:
            cell.first_offer = offer
        air.ues[entry.ue].planned_cell, air.ues[entry.ue].commanded_mw = entry.cell, entry.commanded_mw
        air.offered_ue[offer], cell.end_offer = entry.ue, offer + 1
        for slot in range(len(frame.slots)):
            air.offers_mw[slot, offer] = frame.offers_mw[slot, row]
