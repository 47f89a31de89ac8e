"""From reports to frames: one power-control problem a slot."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import powerctl
from netsim.config.scenario import Scenario
from netsim.control.accounts import Accounts
from netsim.control.collector import Report
from netsim.control.fair_frame import Effort, plan_fair_frame
from netsim.control.floors import Floored, reserve_turns, with_floors
from netsim.control.frames import Frame, empty_frame, fill_slot, frame_of_powers, open_loop_interference_mw
from netsim.control.objectives import OBJECTIVES, Choice, Fair
from netsim.control.offers import offer_slot
from netsim.control.powers import airtime_problem
from netsim.control.solving import PowerControl, Powers, SlotSolver
from netsim.mac.lte import LEAST_USEFUL_SINR
from netsim.numerics.arrays import Bools, Floats, Table
from powerctl.kernels import pinned

# Signalling, without headers.
_BITS_A_GAIN = 16  # 9 name the cell, and 7 give the level, as in an LTE measurement report
_BITS_A_UE = 24  # 16 name it, and 8 give its buffer
_BITS_A_GRANT = 24  # 16 name the UE, and 8 give its power
_BITS_AN_OFFER = 8  # its power, in the order of the report


@dataclass(slots=True)
class Update:
    """A row of the `updates` table. With clusters, `slots` is the longest frame, and the other counts are sums."""

    time_s: float
    cause: str
    ues: int = 0
    links: int = 0
    slots: int = 0
    iterations: int = 0  # of all slots together
    objective: float = math.nan  # the mean over the slots that were solved
    failures: int = 0
    relaxed_floors: int = 0
    reported_gains: int = 0
    signalling_bits: int = 0
    solve_ms: float = 0.0


class Planner:
    def __init__(self, scenario: Scenario, accounts: Accounts, power_control: PowerControl | None) -> None:
        settings = scenario.controller
        self.updates: list[Update] = []
        self._radio = scenario.radio
        self._max_slots = min(settings.max_slots, scenario.ttis(settings.period_ms))
        self._objective = OBJECTIVES[settings.objective](settings, scenario.radio, accounts)
        self._flexible = settings.offers_slots
        self._fill, self._offer, self._plan_at_once = pinned(fill_slot), pinned(offer_slot), pinned(plan_fair_frame)
        self._least_sinr = LEAST_USEFUL_SINR if scenario.radio.link == "lte" else 0.0
        self._solver = SlotSolver(settings, power_control)
        self._any_floors = scenario.floor_key is not None
        self._floors_for_all = settings.floor == "open-loop"
        self._slots_before: dict[int, int] = {}  # by a cluster's first cell
        self._objectives: list[float] = []
        self._built_in = self._plan_powers if settings.scope == "powers" else self._plan_frame

    def plan(self, tti: int, reports: list[Report], cause: str, own: Callable[[Report], Frame] | None) -> list[Frame]:
        """`own` takes the place of the built-in planning."""
        began_s = time.perf_counter()
        update = Update(round(tti * self._radio.tti_ms / 1000, 9), cause)
        self._objectives.clear()
        frames = []
        for report in reports:
            if len(report.entries):
                frames.append(own(report) if own else self._built_in(report, update))
                _count(report, frames[-1], not own, update)
        if self._objectives:
            update.objective = sum(self._objectives) / len(self._objectives)
        update.solve_ms = (time.perf_counter() - began_s) * 1000
        self.updates.append(update)
        return frames

    def _plan_powers(self, report: Report, update: Update) -> Frame:
        entries = report.entries
        self._objective.begin_frame(len(self.updates), report, 1)
        problem = airtime_problem(report, self._objective.weights(), self._radio)
        start_mw: Floats | None = problem.max_power
        if self._any_floors:
            min_rate = entries["min_rate"] / entries["airtime"]
            problem, start_mw, relaxed = with_floors(problem, entries, min_rate, self._floors_for_all)
            update.relaxed_floors += relaxed
        powers = self._solver.solve(problem, start_mw)
        if powers is None:
            update.failures += 1
            return empty_frame(report, 1)
        update.iterations += powers.iterations
        self._objectives.append(float(problem.weights @ powers.rates))
        return frame_of_powers(report, powers.power_mw)

    def _plan_frame(self, report: Report, update: Update) -> Frame:
        free, objective, radio = self._flexible and not self._any_floors, self._objective, self._radio
        fullest = int((report.first_ue[1:] - report.first_ue[:-1]).max())
        length = min(fullest + free * fullest // 2, self._max_slots)  # more slots give cells more to choose from
        frame, usual_mw = empty_frame(report, length), open_loop_interference_mw(report)
        objective.begin_frame(len(self.updates), report, length)
        if free and isinstance(objective, Fair) and self._solver.sweeps:
            effort = Effort(radio.bandwidth_efficiency, radio.sinr_efficiency, self._least_sinr, *self._solver.sweeps)
            iterations, values = self._plan_at_once(frame, report, usual_mw, objective.average, objective.step, effort)
        else:
            iterations, values = self._plan_slot_by_slot(frame, report, usual_mw, update)
        if free:
            # UEs outside the plan all rise alike. Raised cell by cell, the loud ones would drown the others.
            frame.slots["boost"] = frame.slots["boost"].max(axis=1, keepdims=True)
        solved = values[~np.isnan(values)].tolist()
        self._objectives += solved
        update.iterations += iterations
        update.failures += length - len(solved)
        return frame

    def _plan_slot_by_slot(self, frame: Frame, report: Report, usual_mw: Floats, update: Update) -> tuple[int, Floats]:
        iterations, objectives = 0, np.full(len(frame.slots), math.nan)
        allowed, min_rate = self._turns(report, len(frame.slots))
        for number, slot in enumerate(frame.slots):
            choice = self._objective.choose(allowed[number])
            links = report.entries.take(choice.row)
            problem, start_mw, relaxed = self._problem(report, choice, links, min_rate)
            update.relaxed_floors += relaxed
            powers = self._solver.solve(problem, start_mw)
            if powers is None:  # the slot stays on open loop
                self._objective.planned(choice, problem.rates(links["open_loop_mw"]))
                continue
            if self._least_sinr:
                powers = _without_hopeless_links(problem, powers)
            self._objective.planned(choice, powers.rates)
            self._fill(slot, report, choice.row, powers.power_mw.copy(), usual_mw)
            if self._flexible and problem.min_rate is None:
                self._offer(frame.offers_mw[number], slot, report, *choice[:2], allowed[number], self._least_sinr)
            iterations, objectives[number] = iterations + powers.iterations, choice.weights @ powers.rates
        return iterations, objectives

    def _turns(self, report: Report, slots: int) -> tuple[Bools, Floats | None]:
        if not self._any_floors:
            return np.ones((slots, len(report.entries)), dtype=bool), None
        before = self._slots_before.get(report.cells[0], 0)
        self._slots_before[report.cells[0]] = before + slots
        return reserve_turns(report, slots, before, self._floors_for_all)

    def _problem(self, report: Report, choice: Choice, links: Table, min_rate: Floats | None) -> Floored:
        problem = powerctl.Problem(
            report.gains.take(choice.row, axis=0),
            noise=report.noise_mw,
            max_power=links["max_power_mw"],
            weights=choice.weights,
            bandwidth_efficiency=self._radio.bandwidth_efficiency,
            sinr_efficiency=self._radio.sinr_efficiency,
        )
        if min_rate is not None:
            return with_floors(problem, links, min_rate[choice.row], self._floors_for_all)
        # Never from the last plan: a link that it muted would hardly come back.
        return Floored(problem, links["open_loop_mw"] if choice.start_mw is None else choice.start_mw, 0)


def _without_hopeless_links(problem: powerctl.Problem, powers: Powers) -> Powers:
    """The problem's rate curve rewards an SINR at which no LTE block gets through. Such links only interfere."""
    hopeless = (problem.sinr(powers.power_mw) < LEAST_USEFUL_SINR) & (problem.min_power == 0)
    power_mw = np.where(hopeless, 0.0, powers.power_mw)
    return Powers(power_mw, problem.rates(power_mw), powers.iterations)


def _count(report: Report, frame: Frame, flexible: bool, update: Update) -> None:
    slots, offered_slots = len(frame.slots), int(frame.slots["offered"].any(axis=1).sum())
    ues, links, gains = len(report.entries), len(report.noise_mw), int(np.count_nonzero(report.cell_gains))
    update.ues += ues
    update.links += links
    update.slots = max(update.slots, slots)
    update.reported_gains += gains
    grants = ues if report.entries["commanded_mw"][0] >= 0 else slots * links
    update.signalling_bits += _BITS_A_GAIN * gains + _BITS_A_UE * ues + _BITS_A_GRANT * grants
    update.signalling_bits += _BITS_AN_OFFER * flexible * offered_slots * (ues - links)
