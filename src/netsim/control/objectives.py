"""What the controller aims at: whom each slot names, and how much each link's rate counts."""

from typing import NamedTuple, Protocol

import numpy as np

from netsim.arrays import Bools, Floats, Ints, Table
from netsim.config.scenario import Scenario
from netsim.control.accounts import Accounts
from netsim.control.frames import open_loop_interference_mw
from netsim.control.pricing import choose_by_price
from netsim.control.report import Report
from powerctl._compiler import compiled, kernel, pinned

# Crediting planned slots this much faster gives a frame more variety, for the cells to choose from.
_FLEXIBLE_STEP = 1.5


class Choice(NamedTuple):
    """One slot's links, by receiver."""

    row: Ints
    weights: Floats


class Objective(Protocol):
    def __init__(self, scenario: Scenario, accounts: Accounts) -> None: ...

    def begin_frame(self, update: int, report: Report, slots: int) -> None: ...

    def choose(self, allowed: Bools) -> Choice:
        """Name one of the allowed entries for each receiver."""

    def planned(self, choice: Choice, rates: Floats) -> None:
        """Learn the rates, in bit/s/Hz, that the slot's powers give."""


class SumRate:
    """The paper's objective: equal weights. A cell's UEs take turns, and the turns run on from frame to frame."""

    def __init__(self, scenario: Scenario, accounts: Accounts) -> None:
        self._last_named = np.full(len(accounts.rows), -1)
        self._slots_planned = 0

    def begin_frame(self, update: int, report: Report, slots: int) -> None:
        self._first_ue, self._ue = report.first_ue, report.entries["ue"]

    def choose(self, allowed: Bools) -> Choice:
        due = _longest_waiting(self._first_ue, allowed, self._last_named[self._ue], self._slots_planned)
        rows = due.nonzero()[0]
        rows = rows[rows.searchsorted(self._first_ue[:-1])]
        return Choice(rows, np.full(len(rows), 1 / len(rows)))

    def planned(self, choice: Choice, rates: Floats) -> None:
        self._last_named[self._ue[choice.row]] = self._slots_planned
        self._slots_planned += 1


class Fair:
    """Proportional fairness: a link weighs 1 / its UE's average rate, as delivered and as planned in this frame."""

    def __init__(self, scenario: Scenario, accounts: Accounts) -> None:
        self._radio, self._accounts, self._flexible = scenario.radio, accounts, scenario.controller.flexible
        self._choose = pinned(_choose_fairly)
        self._last_update = np.full(len(accounts.rows), -2)

    def begin_frame(self, update: int, report: Report, slots: int) -> None:
        self._update, self._report, self._ue = update, report, report.entries["ue"]
        self._step = 1 / (self._accounts.memory_ttis / self._accounts.period_ttis * slots + 1)
        self._step *= _FLEXIBLE_STEP if self._flexible else 1
        averages = self._accounts.rows["average_rate"]
        new = np.isnan(averages[self._ue])
        if new.any():
            averages[self._ue[new]] = self._open_loop_rates(report)[new]
        self._average = averages[self._ue] + 1e-6
        # Cells that choose see to it themselves that nobody is left out.
        self._last_named = np.full(len(self._ue), update) if self._flexible else self._last_update[self._ue]

    def choose(self, allowed: Bools) -> Choice:
        state = self._average, self._last_named, self._update
        return Choice(*self._choose(self._report, allowed, *state, self._radio.sinr_efficiency))

    def planned(self, choice: Choice, rates: Floats) -> None:
        _credit(self._average, choice.row, rates, self._step)
        self._last_named[choice.row] = self._last_update[self._ue[choice.row]] = self._update

    def _open_loop_rates(self, report: Report) -> Floats:
        """What each UE would average on open loop with equal turns: where a newcomer's average starts."""
        entries, sharing = report.entries, np.diff(report.first_ue)
        signal_mw = entries["open_loop_mw"] * report.cell_gains[np.arange(len(entries)), entries["place"]]
        sinr = self._radio.sinr_efficiency * signal_mw / open_loop_interference_mw(report)[entries["place"]]
        rates: Floats = self._radio.bandwidth_efficiency * np.log2(1 + sinr) / np.repeat(sharing, sharing)
        return rates


class Backlog:
    """Max-weight scheduling: a link weighs the bits that its UE has to send, less what earlier slots will carry."""

    def __init__(self, scenario: Scenario, accounts: Accounts) -> None:
        self._radio = scenario.radio
        self._period_bits = accounts.period_ttis * accounts.bits_per_unit_rate  # at 1 bit/s/Hz

    def begin_frame(self, update: int, report: Report, slots: int) -> None:
        self._report, self._slot_bits = report, self._period_bits / slots
        self._left_bits = self._demand_bits(report.entries)
        # Never quite nothing, so that the slots to spare are shared out too.
        self._least_bits = self._left_bits / 100

    def choose(self, allowed: Bools) -> Choice:
        weights = np.maximum(self._left_bits, self._least_bits)
        return Choice(*choose_by_price(self._report, weights, allowed, self._radio.sinr_efficiency))

    def planned(self, choice: Choice, rates: Floats) -> None:
        self._left_bits[choice.row] -= rates * self._slot_bits

    def _demand_bits(self, entries: Table) -> Floats:
        """A full buffer counts as the longest real queue, and as at least a period at 1 bit/s/Hz."""
        demand_bits = entries["demand_bits"]
        full = np.isinf(demand_bits)
        return np.where(full, demand_bits[~full].max(initial=self._period_bits), demand_bits)


@compiled
def _choose_fairly(
    report: Report, allowed: Bools, average: Floats, last_named: Ints, update: int, sinr_efficiency: float
) -> tuple[Ints, Floats]:
    # A UE that was left out of the last frame comes first.
    eligible = _longest_waiting(report.first_ue, allowed, last_named, update - 1)
    weights = np.empty(len(average))
    for row in range(len(average)):
        weights[row] = 1 / average[row]
    return choose_by_price(report, weights, eligible, sinr_efficiency)


@kernel
def _credit(average: Floats, rows: Ints, rates: Floats, step: float) -> None:
    for row in range(len(average)):
        average[row] *= 1 - step
    for receiver in range(len(rows)):
        average[rows[receiver]] += step * rates[receiver]


@compiled
def _longest_waiting(first_ue: Ints, allowed: Bools, last_named: Ints, recent: int) -> Bools:
    """In each cell, the allowed UEs named longest ago. All that were named at `recent` or since count alike."""
    due = np.zeros(len(last_named), np.bool_)
    for receiver in range(len(first_ue) - 1):
        oldest = recent
        for row in range(first_ue[receiver], first_ue[receiver + 1]):
            oldest = min(oldest, last_named[row]) if allowed[row] else oldest
        for row in range(first_ue[receiver], first_ue[receiver + 1]):
            due[row] = allowed[row] and min(last_named[row], recent) == oldest
    return due


OBJECTIVES: dict[str, type[Objective]] = {"sum-rate": SumRate, "fair": Fair, "backlog": Backlog}
