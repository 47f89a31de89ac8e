"""What the controller aims at: whom each slot names, and how much each link's rate counts."""

from typing import NamedTuple, Protocol

import numpy as np

from netsim.arrays import Bools, Floats, Ints
from netsim.config.scenario import Scenario
from netsim.control.pricing import choose_by_price
from netsim.control.report import Report
from powerctl._compiler import compiled

# With a shorter memory the plan flips between two halves of the fleet.
_MIN_MEMORY_FRAMES = 5


class Choice(NamedTuple):
    """One slot's links, by receiver."""

    row: Ints
    weights: Floats


class Objective(Protocol):
    def begin_frame(self, report: Report, slots: int) -> None: ...

    def choose(self) -> Choice: ...

    def planned(self, choice: Choice, rates: Floats) -> None:
        """Learn the rates, in bit/s/Hz, that the slot's powers give."""


class SumRate:
    """The paper's objective: equal weights. A cell's UEs take turns, and the turns run on from frame to frame."""

    def __init__(self, scenario: Scenario, ues: int) -> None:
        self._last_named = np.full(ues, -1)
        self._slots_planned = 0

    def begin_frame(self, report: Report, slots: int) -> None:
        self._report = report

    def choose(self) -> Choice:
        report = self._report
        due = _longest_waiting(report.first_ue, self._last_named[report.ue], self._slots_planned)
        rows = np.flatnonzero(due)
        rows = rows[np.searchsorted(rows, report.first_ue[:-1])]
        return Choice(rows, np.full(len(rows), 1 / len(rows)))

    def planned(self, choice: Choice, rates: Floats) -> None:
        self._last_named[self._report.ue[choice.row]] = self._slots_planned
        self._slots_planned += 1


class Fair:
    """Proportional fairness: a link weighs 1 / the average rate that the plans have given its UE."""

    def __init__(self, scenario: Scenario, ues: int) -> None:
        self._radio = scenario.radio
        self._memory_frames = max(
            scenario.controller.memory_s * 1000 / scenario.controller.period_ms, _MIN_MEMORY_FRAMES
        )
        self._average = np.full(ues, np.nan)
        self._last_frame = np.full(ues, -1)
        self._frame = 0

    def begin_frame(self, report: Report, slots: int) -> None:
        self._report = report
        self._frame += 1
        self._step = 1 / (self._memory_frames * slots + 1)
        new = np.isnan(self._average[report.ue])
        if new.any():
            self._average[report.ue[new]] = self._open_loop_rates(report)[new]

    def choose(self) -> Choice:
        report = self._report
        weights = 1 / self._average[report.ue]
        # A UE that was left out of the last frame comes first.
        eligible = _longest_waiting(report.first_ue, self._last_frame[report.ue], self._frame - 1)
        rows = choose_by_price(report, weights, eligible, self._radio.sinr_efficiency)
        chosen = weights[rows]
        return Choice(rows, chosen / chosen.sum())

    def planned(self, choice: Choice, rates: Floats) -> None:
        ue = self._report.ue
        self._average[ue] = self._average[ue] * (1 - self._step) + 1e-12
        self._average[ue[choice.row]] += self._step * rates
        self._last_frame[ue[choice.row]] = self._frame

    def _open_loop_rates(self, report: Report) -> Floats:
        """What each UE would average on open loop with equal turns: where a newcomer's average starts."""
        sharing = np.diff(report.first_ue)
        receiver = np.repeat(np.arange(len(sharing)), sharing)
        rows = np.arange(len(receiver))
        received_mw = report.gains * report.open_loop_mw[:, None].astype(np.float32)
        signal_mw = received_mw[rows, receiver]
        received_mw[rows, receiver] = 0
        interference_mw = report.noise_mw + np.einsum("ur,u->r", received_mw, 1 / sharing[receiver])
        sinr = self._radio.sinr_efficiency * signal_mw / interference_mw[receiver]
        rates: Floats = self._radio.bandwidth_efficiency * np.log2(1 + sinr) / sharing[receiver] + 1e-12
        return rates


@compiled
def _longest_waiting(first_ue: Ints, last_named: Ints, recent: int) -> Bools:
    """In each cell, the UEs named longest ago. All that were named at `recent` or since count alike."""
    due = np.zeros(len(last_named), np.bool_)
    for receiver in range(len(first_ue) - 1):
        oldest = recent
        for row in range(first_ue[receiver], first_ue[receiver + 1]):
            oldest = min(oldest, last_named[row])
        for row in range(first_ue[receiver], first_ue[receiver + 1]):
            due[row] = min(last_named[row], recent) == oldest
    return due


OBJECTIVES: dict[str, type[SumRate | Fair]] = {"sum-rate": SumRate, "fair": Fair}
