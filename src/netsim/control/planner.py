"""From a report to a frame: one power-control problem a slot."""

import time
from typing import NamedTuple

import numpy as np

import powerctl
from netsim.arrays import Ints, Table
from netsim.config.scenario import Scenario
from netsim.control.objectives import OBJECTIVES, Objective
from netsim.control.report import Report
from netsim.control.solving import PowerControl, SlotSolver
from netsim.network import Network
from netsim.state import MIN_POWER_MW, MUTED, NOBODY, Slot


class Frame(NamedTuple):
    slots: Table  # [slot, receiver]
    cell: Ints  # by receiver
    known_ue: Ints
    known_in_cell: Ints


class Update(NamedTuple):
    """A row of the `updates` table."""

    time_s: float
    ues: int
    links: int
    slots: int
    iterations: int  # of all slots together
    objective: float  # the mean over the slots that were solved
    failures: int
    solve_ms: float


class Planner:
    def __init__(self, scenario: Scenario, ues: int, power_control: PowerControl | None) -> None:
        settings = scenario.controller
        self.updates: list[Update] = []
        self._radio = scenario.radio
        self._max_slots = min(settings.max_slots, scenario.ttis(settings.period_ms))
        self._objective: Objective = OBJECTIVES[settings.objective](scenario, ues)
        self._solver = SlotSolver(settings, power_control)

    def plan(self, tti: int, report: Report) -> Frame:
        began_s = time.perf_counter()
        sharing = np.diff(report.first_ue)
        slots = Slot.table((min(int(sharing.max(initial=0)), self._max_slots), len(sharing)))
        if len(slots):
            self._objective.begin_frame(report, len(slots))
        solved = [outcome for slot in slots if (outcome := self._plan_slot(report, slot))]
        self.updates.append(
            Update(
                time_s=round(tti * self._radio.tti_ms / 1000, 9),
                ues=len(report.ue),
                links=len(sharing),
                slots=len(slots),
                iterations=sum(iterations for iterations, _ in solved),
                objective=sum(objective for _, objective in solved) / len(solved) if solved else np.nan,
                failures=len(slots) - len(solved),
                solve_ms=(time.perf_counter() - began_s) * 1000,
            )
        )
        return Frame(slots, report.cell, report.ue, np.repeat(report.cell, sharing))

    def _plan_slot(self, report: Report, slot: Table) -> tuple[int, float] | None:
        """Fill the slot, and return the iterations and the objective. A failed solve leaves it to open loop."""
        choice = self._objective.choose()
        problem = powerctl.Problem(
            report.gains[choice.row],
            noise=report.noise_mw,
            max_power=report.max_power_mw[choice.row],
            weights=choice.weights,
            bandwidth_efficiency=self._radio.bandwidth_efficiency,
            sinr_efficiency=self._radio.sinr_efficiency,
        )
        # Never from the last plan: a link that starts muted stays muted.
        open_loop_mw = report.open_loop_mw[choice.row]
        powers = self._solver.solve(problem, open_loop_mw)
        if powers is None:
            self._objective.planned(choice, problem.rates(open_loop_mw))
            return None
        self._objective.planned(choice, powers.rates)
        slot["ue"] = np.where(powers.power_mw < MIN_POWER_MW, MUTED, report.ue[choice.row])
        slot["power_mw"] = powers.power_mw
        slot["leak_mw"] = powers.power_mw * report.leak[choice.row]
        return powers.iterations, float(choice.weights @ powers.rates)


def adopt(tti: int, network: Network, frame: Frame) -> None:
    """Put a frame in force. Cells that it leaves out go to open loop."""
    slots = network.air.slots[: len(frame.slots)]
    slots["ue"] = NOBODY
    slots[:, frame.cell] = frame.slots
    network.cells["frame_slots"] = len(frame.slots)
    network.cells["frame_start_tti"] = tti
    network.ues["planned_cell"] = NOBODY
    network.ues["planned_cell"][frame.known_ue] = frame.known_in_cell
