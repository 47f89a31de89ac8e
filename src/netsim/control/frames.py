"""A frame as cells receive it: for each slot who sends, at what power, and against what interference."""

from typing import NamedTuple

import numpy as np

from netsim.control.collector import Report
from netsim.mac.air import Air
from netsim.mac.network import Network
from netsim.mac.reception import add_interference
from netsim.numerics.arrays import Floats, Ints, Singles, Table
from netsim.state.rows import MIN_POWER_MW, MUTED, NOBODY, Slot
from powerctl.kernels import compiled, kernel


class Frame(NamedTuple):
    slots: Table  # [place, cell of the cluster]
    parts: int  # places in a slot
    cells: Ints
    entries: Table  # the UEs that it knows
    offers: Singles  # [slot, entry, 2], as in `Plan`


def empty_frame(report: Report, slots: int, parts: int = 1) -> Frame:
    offers = np.zeros((slots, len(report.entries), 2), np.float32)
    return Frame(Slot.table((slots * parts, len(report.cells))), parts, report.cells, report.entries, offers)


def frame_of_powers(report: Report, power_mw: Floats, totals: bool) -> Frame:
    """One slot that is left to the cells' schedulers. `power_mw` is by entry: `totals`, or else densities."""
    frame, entries = empty_frame(report, 1), report.entries
    power_mw = np.where(entries["controlled"], power_mw * (power_mw >= MIN_POWER_MW), entries["open_loop_mw"])
    entries["commanded_mw"] = power_mw if totals else entries["total_mw"]
    entries["commanded_density_mw"] = np.where(totals | (power_mw >= entries["total_mw"]), np.inf, power_mw)
    frame.slots["boost"] = np.maximum(_equal_turns_mw(power_mw, report) / open_loop_interference_mw(report), 1)
    return frame


def frame_of_senders(report: Report, density_mw: Floats) -> Frame:
    """From [slot, sub-band, entry], with at most one sender a cell in each place."""
    frame, usual_mw, first = (
        empty_frame(report, *density_mw.shape[:2]),
        open_loop_interference_mw(report),
        report.first_ue[:-1],
    )
    density_mw = np.where(report.entries["controlled"], density_mw, (density_mw > 0) * report.entries["open_loop_mw"])
    for place, place_mw in zip(frame.slots, density_mw.reshape(len(frame.slots), -1), strict=True):
        rows = np.maximum(np.maximum.reduceat(np.arange(len(place_mw)) * (place_mw > 0), first), first)
        fill_slot(place, report, rows, place_mw[rows], usual_mw)
    frame.slots["strict"] = frame.slots["ue"] >= 0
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
            add_interference(total_mw, power_mw[row] / sharing, report.cell_gains[row], report.entries[row].place)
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
            add_interference(total_mw, grant.power_mw, report.cell_gains[row], entry.place)
    for place in range(len(slot)):
        slot[place].interference_mw, slot[place].boost = total_mw[place], max(total_mw[place] / usual_mw[place], 1.0)


@kernel
def _forget_plans(tti: int, cells: Table, ues: Table) -> None:
    for cell in cells:
        cell.frame_slots, cell.frame_parts, cell.slot, cell.frame_start_tti = 0, 1, -1, tti
    for ue in ues:
        ue.planned_cell = NOBODY


@kernel
def _adopt(frame: Frame, first_offer: int, air: Air) -> None:
    for place, cell in enumerate(frame.cells):
        air.cells[cell].frame_slots, air.cells[cell].frame_parts = len(frame.offers), frame.parts
        for slot in range(len(frame.slots)):
            air.plan.slots[slot, cell] = frame.slots[slot, place]
    for row, entry in enumerate(frame.entries):
        offer, cell = first_offer + row, air.cells[entry.cell]
        if row == 0 or entry.cell != frame.entries[row - 1].cell:
            cell.first_offer = offer
        ue = air.ues[entry.ue]
        ue.planned_cell, ue.commanded_mw, ue.commanded_density_mw = (
            entry.cell,
            entry.commanded_mw,
            entry.commanded_density_mw,
        )
        air.plan.offered_ue[offer], cell.end_offer = entry.ue, offer + 1
        for slot in range(len(frame.offers)):
            for part in range(2):
                air.plan.offers[slot, offer, part] = frame.offers[slot, row, part]
