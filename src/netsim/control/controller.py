"""The controller as a whole: when it updates, and when it is out."""

import functools

import numpy as np

from netsim.control.accounts import Accounts
from netsim.control.collector import Collector, Report
from netsim.control.frames import Frame, adopt
from netsim.control.own import OwnController, OwnReport, ask, own_report
from netsim.control.planner import Planner
from netsim.control.solving import PowerControl
from netsim.mac.network import Network
from netsim.state.rows import NOBODY


class Controller:
    def __init__(self, network: Network, power_control: PowerControl | None, own: OwnController | None) -> None:
        scenario = network.scenario
        settings = scenario.controller
        self.period_ttis, self.delay_ttis = scenario.ttis(settings.period_ms), scenario.ttis(settings.delay_ms)
        self.outages_tti = [
            (scenario.ttis(start * 1000), scenario.ttis(end * 1000)) for start, end in settings.outages_s
        ]
        self._network, self._trigger = network, settings.trigger
        self._check_ttis = scenario.ttis(settings.trigger.check_ms) if settings.trigger.armed else self.period_ttis
        self._accounts = Accounts(network)
        self._collector = Collector(network, self._accounts, everyone=own is not None)
        self._planner = Planner(network, self._accounts, self._collector, power_control)
        self.updates = self._planner.updates
        self.requests = 0  # of a script, for an update at once
        self._own = own
        self._due_tti, self._requested_tti = 0, -1
        self._previewed: tuple[int, list[Report]] = (-1, [])
        self._known_cell = np.full(len(network.ues), NOBODY)
        self._known_gain = np.ones(len(network.ues))

    def request(self, tti: int) -> bool:
        """Whether it is heard: not during an outage, nor twice in an instant."""
        if tti == self._requested_tti or self._is_out(tti, tti):
            return False
        self.requests, self._requested_tti = self.requests + 1, tti
        return True

    def preview(self, tti: int) -> OwnReport:
        """What the user's controller, of the first cluster, will be told in this instant."""
        self._previewed = (tti, self._collect(tti))
        return own_report(tti, self._previewed[1][0], self._network)

    def cause_to_update(self, tti: int) -> str | None:
        if self._is_out(tti, tti):
            return None
        if tti == self._requested_tti:
            return "script"
        if tti >= self._due_tti:
            return "period"
        if self._trigger.ue_share is not None and self._changed_share() >= self._trigger.ue_share:
            return "ues"
        if self._trigger.gain_db is not None and self._drift_db() >= self._trigger.gain_db:
            return "gains"
        return None

    def ttis_to_next_look(self, tti: int) -> int:
        return min(self._check_ttis, self._due_tti - tti) if tti < self._due_tti else self._check_ttis

    def plan(self, tti: int, cause: str) -> list[Frame]:
        self._due_tti = tti + self.period_ttis
        own = None if self._own is None else functools.partial(ask, self._own, tti, network=self._network)
        frames = self._planner.plan(tti, self._collect(tti), cause, own)
        if self._trigger.armed:
            self._remember(frames)
        return frames

    def deliver(self, planned_tti: int, frames: list[Frame]) -> None:
        """A plan that meets an outage on its way is lost."""
        tti = planned_tti + self.delay_ttis
        if not self._is_out(planned_tti, tti):
            adopt(tti, self._network, frames)

    def drop_out(self, tti: int) -> None:
        adopt(tti, self._network, [])
        self._known_cell[:] = NOBODY

    def _collect(self, tti: int) -> list[Report]:
        return self._previewed[1] if self._previewed[0] == tti else self._collector.collect(tti)

    def _is_out(self, first_tti: int, last_tti: int) -> bool:
        return any(start <= last_tti and first_tti < end for start, end in self.outages_tti)

    def _remember(self, frames: list[Frame]) -> None:
        self._known_cell[:] = NOBODY
        for frame in frames:
            ue, cell = frame.entries["ue"], frame.entries["cell"]
            self._known_cell[ue] = cell
            self._known_gain[ue] = self._network.channel.mean_gains[cell, self._network.fleet.seat[ue]]

    def _changed_share(self) -> float:
        """Of the UEs that were planned or would be now: those that have come, gone or changed cell."""
        busy = self._accounts.busy_ues() if self._own is None else self._network.fleet.present
        now = np.full(len(self._known_cell), NOBODY)
        now[busy] = self._network.ues["cell"][busy]
        concerned = int(np.count_nonzero((now != NOBODY) | (self._known_cell != NOBODY)))
        return float(np.count_nonzero(now != self._known_cell) / max(concerned, 1))

    def _drift_db(self) -> float:
        fleet = self._network.fleet
        ue = np.flatnonzero(self._known_cell != NOBODY)
        ue = ue[fleet.occupants[fleet.seat[ue]] == ue]
        if not len(ue):
            return 0.0
        seat = fleet.seat[ue]
        change_db = 10 * np.log10(self._network.channel.mean_gains[self._known_cell[ue], seat] / self._known_gain[ue])
        return float(np.sqrt(np.mean(change_db**2)))
