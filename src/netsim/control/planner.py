"""From reports to frames: one power-control problem a slot."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import powerctl
from netsim.control.accounts import Accounts
from netsim.control.collector import Collector, Report, behind_antennas
from netsim.control.fair_frame import Effort, FairFrames
from netsim.control.floors import Floored, Turns, reserve_turns, with_floors
from netsim.control.frames import Frame, empty_frame, fill_slot, frame_of_powers, open_loop_interference_mw
from netsim.control.objectives import OBJECTIVES, Choice, Fair, SumRate
from netsim.control.offers import Terms, offer_slot
from netsim.control.places import Places
from netsim.control.powers import airtime_problem
from netsim.control.solving import PowerControl, SlotSolver
from netsim.control.spatial import ROUNDS, Spatial, combined_gains
from netsim.mac.network import Network
from netsim.numerics.arrays import Floats, Singles, Table
from powerctl.kernels import pinned

_LIMITED_SHARE = 0.25

# Signalling, without headers.
_BITS_A_GAIN = 16  # 9 name the cell, and 7 give the level, as in an LTE measurement report
_BITS_A_PHASE = 8  # for each further antenna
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
    def __init__(
        self, network: Network, accounts: Accounts, collector: Collector, power_control: PowerControl | None
    ) -> None:
        scenario, settings = network.scenario, network.scenario.controller
        self._collector, self._shares = collector, network.air.band.shares
        self._bits_a_gain = _BITS_A_GAIN + _BITS_A_PHASE * (
            scenario.network.receiver.antennas - (not scenario.network.receiver.joint)
        )
        self.updates: list[Update] = []
        self._radio = scenario.radio
        self._max_slots = min(settings.max_slots, max(scenario.radio.uplink_ttis(scenario.ttis(settings.period_ms)), 1))
        self._objective = OBJECTIVES[settings.objective](settings, scenario.radio, accounts)
        self._flexible = settings.offers_slots
        self._fill, self._offer = pinned(fill_slot), pinned(offer_slot)
        # Below half of what the lowest rate needs, even the smallest block takes more than two attempts.
        self._terms = Terms(float(network.coded.needed_sinr[0] / 2 * network.is_coded), len(self._shares))
        self._solver = SlotSolver(settings, power_control)
        radio, sweeps = scenario.radio, self._solver.sweeps
        effort = sweeps and Effort(radio.bandwidth_efficiency, radio.sinr_efficiency, *sweeps, self._terms)
        self._fair_frames = effort and FairFrames(effort, network.team)
        self._any_floors = scenario.floor_key is not None
        self._floors_for_all = settings.floor == "open-loop"
        self._slots_before: dict[int, int] = {}  # by a cluster's first cell
        self._objectives: list[float] = []
        self._knows_combiners = settings.scope == "frames"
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
                _count(
                    report, frames[-1], self._bits_a_gain if self._knows_combiners and not own else _BITS_A_GAIN, update
                )
        if self._objectives:
            update.objective = sum(self._objectives) / len(self._objectives)
        update.solve_ms = (time.perf_counter() - began_s) * 1000
        self.updates.append(update)
        return frames

    def _plan_powers(self, report: Report, update: Update) -> Frame:
        entries, spatial = report.entries, self._collector.spatial(report)
        report = report if spatial is None else behind_antennas(report, spatial)
        self._objective.begin_frame(len(self.updates), report, None, 1)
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
        return frame_of_powers(report, powers.power_mw, totals=False)

    def _plan_frame(self, report: Report, update: Update) -> Frame:
        free, objective = self._flexible and not self._any_floors, self._objective
        spatial, entries, sharing = self._collector.spatial(report), report.entries, np.diff(report.first_ue)
        # Cells that choose cut the band themselves. A named UE is better off with all of it, unless it lacks power.
        limited = self._any_floors and np.mean(entries["open_loop_density_mw"] > entries["total_mw"]) >= _LIMITED_SHARE
        parts = 1 if self._flexible and not limited else len(self._shares)
        if free and len(self._shares) > 1:
            entries["max_power_mw"] *= np.repeat(sharing, sharing).clip(max=len(self._shares))
        report = report if spatial is None else behind_antennas(report, spatial)
        fullest = int(sharing.max())
        places = fullest + (free and spatial is None) * fullest // 2  # more to choose from, where slots are cheap
        frame, usual_mw = (
            empty_frame(report, min(math.ceil(places / parts), self._max_slots), parts),
            open_loop_interference_mw(report),
        )
        objective.begin_frame(len(self.updates), report, spatial, len(frame.slots))
        if free and isinstance(objective, Fair) and self._fair_frames:
            iterations, values = self._fair_frames.plan(frame, report, spatial, usual_mw, objective)
        else:
            iterations, values = self._plan_place_by_place(frame, report, spatial, usual_mw, update)
        if free:
            # UEs outside the plan all rise alike. Raised cell by cell, the loud ones would drown the others.
            frame.slots["boost"] = frame.slots["boost"].max(axis=1, keepdims=True)
        solved = values[~np.isnan(values)].tolist()
        self._objectives += solved
        update.iterations += iterations
        update.failures += len(values) - len(solved)
        return frame

    def _plan_place_by_place(
        self, frame: Frame, report: Report, spatial: Spatial | None, usual_mw: Floats, update: Update
    ) -> tuple[int, Floats]:
        iterations, objectives, turns = 0, np.full(len(frame.slots), math.nan), self._turns(report, frame)
        places = Places(report, turns.allowed, turns.reserved, self._shares if frame.parts > 1 else np.ones(1))
        gains = report.gains if spatial is None else report.gains.copy()
        for number, slot in enumerate(frame.slots):
            allowed = places.open(number)
            choice = self._objective.choose(allowed)
            links = report.entries.take(choice.row)
            # Never from the last plan: a link that it muted would hardly come back.
            power_mw = links["open_loop_mw"].copy() if choice.start_mw is None or self._any_floors else choice.start_mw
            # Floors are taken from open loop, and so behind its combiners. Bids have met the combiners already.
            for _ in range(1 if spatial is None or self._any_floors or self._flexible else ROUNDS):
                if spatial is not None:
                    combined_gains(gains, spatial, report.first_ue, report.noise_mw, choice.row, power_mw, False)
                problem, start_mw, relaxed = self._problem(report, gains, choice, links, power_mw, turns)
                if (powers := self._solver.solve(problem, start_mw)) is None:
                    break
                power_mw, iterations = powers.power_mw.copy(), iterations + powers.iterations
            update.relaxed_floors += relaxed
            if powers is None:  # the place stays on open loop
                self._objective.planned(choice, problem.rates(links["open_loop_mw"]))
                continue
            if self._terms.least_sinr:
                power_mw = _without_hopeless_links(problem, power_mw, self._terms.least_sinr)
            rates = problem.rates(power_mw) if self._terms.least_sinr else powers.rates
            self._objective.planned(choice, rates)
            places.close(number, choice.row, power_mw)
            self._fill(slot, report, choice.row, power_mw, usual_mw)
            if self._flexible and problem.min_rate is None and frame.parts == 1:
                if spatial is not None:
                    combined_gains(gains, spatial, report.first_ue, report.noise_mw, choice.row, power_mw, True)
                self._offer(frame.offers[number], slot, report, gains, None, *choice[:2], allowed, self._terms)
            objectives[number] = choice.weights @ rates
        return iterations, objectives

    def _turns(self, report: Report, frame: Frame) -> Turns:
        places, entries = len(frame.slots), len(report.entries)
        in_runs = frame.parts > 1 and isinstance(self._objective, SumRate)  # its equal turns must be adjacent
        if not (self._any_floors or in_runs):
            return Turns(np.ones((places, entries), bool), np.zeros(entries, np.int64), np.zeros(entries))
        before = self._slots_before.get(report.cells[0], 0)
        self._slots_before[report.cells[0]] = before + places
        return reserve_turns(report, places, before, self._floors_for_all or in_runs)

    def _problem(
        self, report: Report, gains: Singles, choice: Choice, links: Table, start_mw: Floats, turns: Turns
    ) -> Floored:
        problem = powerctl.Problem(
            gains.take(choice.row, axis=0),
            noise=report.noise_mw,
            max_power=links["max_power_mw"],
            weights=choice.weights,
            bandwidth_efficiency=self._radio.bandwidth_efficiency,
            sinr_efficiency=self._radio.sinr_efficiency,
        )
        if self._any_floors:
            return with_floors(problem, links, turns.slot_min_rate[choice.row], self._floors_for_all)
        return Floored(problem, start_mw, 0)


def _without_hopeless_links(problem: powerctl.Problem, power_mw: Floats, least_sinr: float) -> Floats:
    """The problem's rate curve rewards an SINR at which no block gets through. Such links only interfere."""
    return np.where((problem.sinr(power_mw) < least_sinr) & (problem.min_power == 0), 0.0, power_mw)


def _count(report: Report, frame: Frame, bits_a_gain: int, update: Update) -> None:
    slots, offered_slots = len(frame.slots), int(frame.slots["offered"].any(axis=1).sum())
    ues, links, gains = len(report.entries), len(report.noise_mw), int(np.count_nonzero(report.cell_gains))
    update.ues += ues
    update.links += links
    update.slots = max(update.slots, len(frame.offers))
    update.reported_gains += gains
    grants = ues if report.entries["commanded_mw"][0] >= 0 else slots * links
    update.signalling_bits += bits_a_gain * gains + _BITS_A_UE * ues + _BITS_A_GRANT * grants
    update.signalling_bits += _BITS_AN_OFFER * offered_slots * (ues - links)
