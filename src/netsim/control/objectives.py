"""What the controller aims at: whom each slot names, and how much each link's rate counts."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from netsim.config.controller import Controller
from netsim.config.radio import Radio
from netsim.control.accounts import Accounts
from netsim.control.collector import Report
from netsim.control.frames import open_loop_interference_mw
from netsim.control.pricing import Named, bid_on, choose_by_price, set_promise
from netsim.control.rounded import Rounded, choose_by_rounded_price
from netsim.control.spatial import Spatial, combined_gains
from netsim.numerics.arrays import Bools, Floats, Ints, Table
from powerctl.kernels import compiled, kernel, pinned

_ROUNDS = 3
# Bids from the open-loop powers take long to rise to where noise no longer matters.
_FLEXIBLE_ROUNDS, _FLEXIBLE_OPENING = 4, 10.0
_AWAY_WEIGHT = 0.01


class Choice(NamedTuple):
    """One slot's links, by receiver."""

    row: Ints
    weights: Floats
    start_mw: Floats | None = None  # for the solve, in place of open loop
    nats: Floats | None = None  # what the bids would carry


class Objective(Protocol):
    def __init__(self, settings: Controller, radio: Radio, accounts: Accounts) -> None: ...

    def begin_frame(self, update: int, report: Report, spatial: Spatial | None, slots: int) -> None: ...

    def weights(self) -> Floats:
        """What a unit of rate counts for each entry."""

    def choose(self, allowed: Bools) -> Choice:
        """Name one of the allowed entries for each receiver."""

    def planned(self, choice: Choice, rates: Floats) -> None:
        """Learn the rates, in bit/s/Hz, that the slot's powers give."""


class SumRate:
    """The paper's objective: equal weights. A cell's UEs take turns, and the turns run on from frame to frame."""

    def __init__(self, settings: Controller, radio: Radio, accounts: Accounts) -> None:
        self._last_named = np.full(len(accounts.rows), -1)
        self._slots_planned = 0

    def begin_frame(self, update: int, report: Report, spatial: Spatial | None, slots: int) -> None:
        self._first_ue, self._ue = report.first_ue, report.entries["ue"]

    def weights(self) -> Floats:
        return np.ones(len(self._ue))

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

    def __init__(self, settings: Controller, radio: Radio, accounts: Accounts) -> None:
        self._radio, self._accounts, self._flexible = radio, accounts, settings.flexible
        self._choose: Callable[..., Any] = pinned(choose_flexibly if self._flexible else _choose_fairly)
        self._set_promise = pinned(set_promise)
        self._last_update = np.full(len(accounts.rows), -2)

    def begin_frame(self, update: int, report: Report, spatial: Spatial | None, slots: int) -> None:
        self._update, self._report, self._spatial, self._ue = update, report, spatial, report.entries["ue"]
        self.step = 1 / (self._accounts.memory_ttis / self._accounts.period_ttis * slots + 1)
        self._set_promise(report)
        averages = self._accounts.rows["average_rate"]
        new = np.isnan(averages[self._ue])
        if new.any():
            averages[self._ue[new]] = self._open_loop_rates(report)[new]
        self.average = averages[self._ue] + 1e-6
        self._last_named = self._last_update[self._ue]

    def weights(self) -> Floats:
        return np.asarray(1 / self.average)

    def choose(self, allowed: Bools) -> Choice:
        if self._flexible:
            state: tuple[Any, ...] = (self._spatial, None, allowed, self.average)
        else:
            state = (allowed, self.average, self._last_named, self._update)
        return Choice(*self._choose(self._report, *state, self._radio.sinr_efficiency))

    def planned(self, choice: Choice, rates: Floats) -> None:
        # By the bids where there are any, so that no slot has to wait for the powers of the one before.
        earned = (rates, 1.0) if choice.nats is None else (choice.nats, self._radio.bandwidth_efficiency / math.log(2))
        credit(self.average, choice.row, *earned, self.step)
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

    def __init__(self, settings: Controller, radio: Radio, accounts: Accounts) -> None:
        self._radio = radio
        self._period_bits = accounts.period_ttis * accounts.bits_per_unit_rate  # at 1 bit/s/Hz

    def begin_frame(self, update: int, report: Report, spatial: Spatial | None, slots: int) -> None:
        self._report, self._slot_bits = report, self._period_bits / slots
        set_promise(report)
        self._left_bits = self._demand_bits(report.entries)
        # Never quite nothing, so that the slots to spare are shared out too.
        self._least_bits = self._left_bits / 100

    def weights(self) -> Floats:
        return np.asarray(np.maximum(self._left_bits, self._least_bits))

    def choose(self, allowed: Bools) -> Choice:
        return Choice(
            *choose_by_price(self._report, self.weights(), allowed, self._radio.sinr_efficiency, _ROUNDS, 1.0)[:2]
        )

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
    return choose_by_price(report, _inverse(average), eligible, sinr_efficiency, _ROUNDS, 1.0)[:2]


@compiled
def choose_flexibly(
    report: Report,
    spatial: Spatial | None,
    rounded: Rounded | None,
    allowed: Bools,
    average: Floats,
    sinr_efficiency: float,
) -> Named:
    """Cells that may choose see to it themselves that nobody is left out. Bids and combiners answer each other."""
    weights = _inverse(average)
    for row in range(len(weights)):
        weights[row] *= _AWAY_WEIGHT if report.entries[row].away else 1.0
    if rounded is not None:
        return choose_by_rounded_price(report, rounded, weights, sinr_efficiency, _FLEXIBLE_ROUNDS, _FLEXIBLE_OPENING)
    chosen = choose_by_price(report, weights, allowed, sinr_efficiency, _FLEXIBLE_ROUNDS, _FLEXIBLE_OPENING)
    if spatial is not None:
        gains, first_ue, noise_mw = report.gains.copy(), report.first_ue, report.noise_mw
        seen = Report(report.entries, first_ue, gains, noise_mw, report.cells, report.cell_gains, report.cell_noise_mw)
        for _ in range(_FLEXIBLE_ROUNDS):
            combined_gains(gains, spatial, first_ue, noise_mw, chosen[0], chosen[2], True)
            chosen = bid_on(seen, weights, allowed, sinr_efficiency, 1, chosen[0], chosen[2])
    return chosen


@compiled
def _inverse(values: Floats) -> Floats:
    inverse = np.empty(len(values))
    for row in range(len(values)):
        inverse[row] = 1 / values[row]
    return inverse


@kernel
def credit(average: Floats, rows: Ints, rates: Floats, unit: float, step: float) -> None:
    for row in range(len(average)):
        average[row] *= 1 - step
    for receiver in range(len(rows)):
        average[rows[receiver]] += step * unit * rates[receiver]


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
