"""The user's own controller: what it is told, and how its answer becomes a frame."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netsim.config.scenario import Scenario
from netsim.control.collector import Report
from netsim.control.frames import Frame, frame_of_powers, frame_of_senders
from netsim.mac.network import Network
from netsim.mobility.motion import places_of
from netsim.numerics.arrays import Floats, Ints
from netsim.support.errors import InputError

_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class OwnReport:
    """All UEs that exist, in the order of `sim.ues()`. The arrays are the controller's to keep."""

    time_s: float
    ues: tuple[str, ...]
    cells: tuple[str, ...]
    serving: Ints  # a cell's number for each UE
    gains: Floats  # [ue, cell], linear
    noise_mw: Floats  # by cell, with the interference that no reported gain explains
    max_power_mw: Floats
    open_loop_mw: Floats
    queue_bits: Ints  # still to send; a full buffer queues 0
    average_mbps: Floats  # over controller.memory_s
    positions_m: Floats  # [ue, (x, y, height)]


OwnController: TypeAlias = Callable[[OwnReport], ArrayLike]


def own_report(tti: int, report: Report, network: Network) -> OwnReport:
    order, tti_s, fleet = report.entries["ue"].argsort(), network.scenario.radio.tti_ms / 1000, network.fleet
    entries = report.entries[order]
    present = entries["ue"].copy()
    ues, members = network.ues[present], [fleet.roster[ue] for ue in present.tolist()]
    radio, sent = network.scenario.radio, functools.cache(network.scenario.radio.uplink_ttis)
    # The running average starts from 0 at the launch.
    filled = 1 - (1 - network.rules.fair_step) ** np.array(
        [max(sent(tti) - sent(member.launch_tti), 1) for member in members]
    )
    return OwnReport(
        time_s=round(tti * tti_s, 9),
        ues=tuple(member.name for member in members),
        cells=tuple(network.layout.name[cell] for cell in report.cells.tolist()),
        serving=entries["place"].copy(),
        gains=report.cell_gains[order].astype(float),
        noise_mw=report.cell_noise_mw.copy(),
        max_power_mw=entries["max_power_mw"].copy(),
        open_loop_mw=entries["open_loop_mw"].copy(),
        queue_bits=ues["unsent_bits"].copy(),
        average_mbps=ues["fair_bits"] / filled * radio.uplink_share / tti_s / 1e6,
        positions_m=places_of(fleet.routes, present, tti * tti_s),
    )


def ask(controller: OwnController, tti: int, report: Report, network: Network) -> Frame:
    answer = controller(own_report(tti, report, network))
    # Against a fresh copy, as the controller may have changed its own.
    power_mw = _checked(answer, own_report(tti, report, network), network.scenario)
    by_entry = power_mw[..., report.entries["ue"].argsort().argsort()]
    return frame_of_powers(report, by_entry, totals=True) if by_entry.ndim == 1 else frame_of_senders(report, by_entry)


def _checked(answer: ArrayLike, told: OwnReport, scenario: Scenario) -> Floats:
    """As powers [ue], or as densities [slot, subband, ue]."""
    shares = np.diff(scenario.radio.subband_edges)[:, None] / scenario.radio.resource_blocks
    ues, opening = len(told.ues), f"the controller, at {told.time_s:g} s,"
    try:
        power_mw = np.asarray(answer)
    except ValueError:  # rows of unequal length
        power_mw = np.array(None)
    shape = power_mw.shape
    if (
        power_mw.dtype.kind not in "fiub"
        or shape[-1:] != (ues,)
        or shape[1:-1] not in ((), (len(shares),))
        or 0 in shape
    ):
        raise InputError(
            f"{opening} returned {type(answer).__name__} of shape {shape}; return powers in mW as [ue], [slot, ue] "
            f"or [slot, subband, ue], for {ues} UEs and radio.subbands = {len(shares)}"
        )
    total_mw = power_mw.sum(axis=1, keepdims=True) if len(shape) == 3 else power_mw
    for *_, ue in np.argwhere(~((power_mw >= 0) & (total_mw <= told.max_power_mw * (1 + _ROUNDING))))[:1]:
        raise InputError(
            f"{opening} gave {told.ues[ue]} a power that is NaN or out of range; "
            f"give mW from 0, and over all sub-bands at most its report.max_power_mw, {told.max_power_mw[ue]:.6g}"
        )
    power_mw = np.minimum(power_mw, told.max_power_mw)
    if len(shape) == 1:
        return np.asarray(power_mw)
    if len(power_mw) > scenario.controller.max_slots:
        raise InputError(f"{opening} returned {len(power_mw)} slots; raise controller.max_slots, or return fewer")
    power_mw = power_mw / shares if len(shape) == 3 else np.repeat(power_mw[:, None], len(shares), axis=1)
    for number, ue in np.argwhere((np.diff(np.sign(power_mw), axis=1, prepend=0) > 0).sum(axis=1) > 1)[:1]:
        raise InputError(
            f"{opening} leaves a gap between the sub-bands of {told.ues[ue]} in slot {number}; make them adjacent"
        )
    slot, subband, ue = power_mw.nonzero()
    senders = np.zeros((*power_mw.shape[:2], len(told.cells)), np.int64)
    np.add.at(senders, (slot, subband, told.serving[ue]), 1)
    for number, part, cell in np.argwhere(senders > 1)[:1]:
        one, other = np.flatnonzero((power_mw[number, part] > 0) & (told.serving == cell))[:2]
        raise InputError(
            f"{opening} lets both {told.ues[one]} and {told.ues[other]} send to {told.cells[cell]} in slot {number}; "
            "give all but one of a cell's UEs the power 0 in each place"
        )
    return np.asarray(power_mw)
