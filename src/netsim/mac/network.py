"""The simulated network: its parts, and the steps that the processes take with them."""

import math
from contextlib import AbstractContextManager

import numpy as np

from netsim.config.scenario import Scenario
from netsim.geometry.layout import lay_out
from netsim.mac.air import SCHEDULERS, Air, Band, Bid, Grant, Plan, Rules, Scratch
from netsim.mac.coded import Coded, abandon_blocks, make_coded
from netsim.mac.connections import Connections
from netsim.mac.open_loop import follow_serving_gains, send_commands, unit_loss_mw
from netsim.mac.reception import Receivers
from netsim.mac.tti import run_ttis
from netsim.mobility.fleet import Fleet
from netsim.mobility.roster import draw_roster
from netsim.numerics.arrays import Ints, Table
from netsim.numerics.histogram import BINS
from netsim.radio.channel import Channel
from netsim.radio.combining import make_combiner
from netsim.radio.gain_map import NO_PATH
from netsim.state.rows import NOBODY, Cell, Slot, Ue
from netsim.support.team import Team
from netsim.traffic.offer import Traffic
from netsim.traffic.queues import Queues, drop_all
from powerctl.compiling import compiling_ahead
from powerctl.kernels import pinned


class Network:
    def __init__(self, scenario: Scenario, team: Team | None = None) -> None:
        self.scenario, self.team = scenario, team or Team()
        self.layout = lay_out(scenario.network, scenario.inputs)
        self.fleet = Fleet(scenario, draw_roster(scenario, self.layout), self.team)
        self.channel = Channel(scenario, self.layout, self.fleet)
        self.traffic = Traffic(scenario, self.fleet.roster)
        sources = max(len(group.sources) for group in scenario.groups.values())
        self.coded = make_coded(scenario.radio, scenario.seed, self.fleet.roster, self.fleet.seats, sources)
        self.is_coded, self._run_ttis = scenario.radio.link != "shannon", pinned(run_ttis)
        cells = len(self.layout)
        self.ues = _make_ues(scenario, self.fleet, self.traffic)
        self.connections = Connections(
            scenario.handover, scenario.radio, self.fleet, self.channel, self.ues, self._change_cell
        )
        self.events = self.connections.events
        self.first_gains = np.zeros((len(self.ues), 2))  # at its launch: to the strongest cell, and to all others
        self.cells = Cell.table(cells, average_interference_mw=scenario.radio.noise_mw)
        self.rules = _make_rules(scenario, self.traffic.queues.rows)
        self.air = _make_air(scenario, self.ues, self.cells, self.fleet, self.channel)
        self._changed_ues: list[int] = []  # whose links have yet to follow their new cells
        # A script's packet can end a stretch of TTIs early, and the script may then change a route.
        self._may_fly_ahead = self.team.threads > 1 and "scripted" not in self.traffic.models
        self._receivers = None
        if rows := self.channel.antenna_rows:
            rejects = scenario.network.receiver.combining == "irc"
            combiner = make_combiner(rejects, rows.antennas * rows.partners.shape[1], cells)
            self._receivers = Receivers(rows.vectors, rows.partners, combiner)

    @property
    def _bundles(self) -> tuple[Air, Queues, Coded | None, Receivers | None, Rules]:
        """Not kept, as the queues are replaced when they grow."""
        return self.air, self.traffic.queues, self.coded if self.is_coded else None, self._receivers, self.rules

    def compiling_ahead(self) -> AbstractContextManager[None]:
        """The TTI takes as long to compile as all that comes before the first one."""
        return compiling_ahead(run_ttis, 0, 0, *self._bundles)

    def move(self, tti: int) -> None:
        for ue in self.fleet.landings.get(tti, ()):
            self._abandon_blocks(ue)
            drop_all(ue, self.traffic.queues, self.ues)
            self.ues["waiting"][ue] = False
            self.connections.detach(tti, ue)
        if tti != self.fleet.moved_tti:
            self._fly(tti)
        self.channel.find_gains(tti)
        for ue in self.fleet.launches.get(tti, ()):
            self.connections.attach(tti, ue)
        if launched := self.fleet.launches.get(tti):
            gains = self.channel.measured_gains[:, self.fleet.seat[launched]]
            gains[gains <= np.float32(NO_PATH)] = 0
            strongest, cell = gains.max(axis=0), gains.argmax(axis=0)
            gains[cell, np.arange(len(launched))] = 0
            self.first_gains[launched] = np.column_stack([strongest, gains.sum(axis=0, dtype=float)])
        if self.scenario.channel.model == "map":
            self._hold_back_unheard(tti)

    def _fly(self, tti: int) -> None:
        self.fleet.move(tti)
        self.channel.find_losses(tti)

    def _hold_back_unheard(self, tti: int) -> None:
        """A UE with no path to any cell cannot ask for a grant, so it takes no turn from the others."""
        ues, ready_tti = self.fleet.occupants, self.ues["ready_tti"]
        unheard = ues[(ues != NOBODY) & self.channel.unheard]
        ready_tti[unheard] = np.maximum(ready_tti[unheard], tti + self.fleet.ttis_to_next_move)

    def hand_over(self, tti: int) -> None:
        if tti % self.connections.rule.period_ttis == 0:
            self.connections.measure(tti)
        while self.connections.take_steps(tti):
            self._update_changed_links()

    def watch_links(self, tti: int) -> None:
        if self.connections.watch_links(tti):
            self._update_changed_links()

    def switch_cell(self, tti: int, cell: int, on: bool) -> None:
        if on == (cell in self.channel.off_cells):
            self.channel.switch(cell, on)
            self.connections.cell_switched(tti, cell, on)
            self.update_links(tti)

    def update_links(self, _tti: int) -> None:
        """Point the UEs' beams at their cells, and set their open-loop powers."""
        self._update_links_of(self.fleet.occupants)

    def _update_changed_links(self) -> None:
        self._update_links_of(np.array(self._changed_ues, np.int64))

    def _update_links_of(self, ues: Ints) -> None:
        self.channel.aim(self.ues)
        follow_serving_gains(self.ues, ues, self.channel.mean_gains)
        self._changed_ues.clear()

    def correct_powers(self, tti: int) -> None:
        settings, occupants = self.scenario.closed_loop, self.fleet.occupants
        target_sinr = 10 ** (settings.target_sinr_db / 10)
        send_commands(self.ues, occupants, self.cells, target_sinr, settings.mode == "accumulated")
        follow_serving_gains(self.ues, occupants, self.channel.mean_gains)

    def transmit(self, first_tti: int, end_tti: int) -> tuple[int, bool]:
        """Meanwhile, another thread makes the next move, where nothing can come between."""
        if not (self._may_fly_ahead and self.fleet.only_moves_at(end_tti)):
            return self._run_ttis(first_tti, end_tti, *self._bundles)
        flight = self.team.begin(self._fly, end_tti)
        outcome = self._run_ttis(first_tti, end_tti, *self._bundles)
        self.team.finish([flight])
        return outcome

    def _change_cell(self, ue: int) -> None:
        self._abandon_blocks(ue)
        self._changed_ues.append(ue)

    def _abandon_blocks(self, ue: int) -> None:
        if self.is_coded:
            abandon_blocks(ue, self.ues, self.traffic.queues, self.coded)


def _make_ues(scenario: Scenario, fleet: Fleet, traffic: Traffic) -> Table:
    groups = [scenario.groups[member.group] for member in fleet.roster]
    p0_dbm, alpha, radio = scenario.open_loop.p0_dbm, scenario.open_loop.alpha, scenario.radio
    queues = traffic.queues.rows
    bounds = np.searchsorted(queues["ue"], np.arange(len(groups) + 1))
    return Ue.table(
        len(groups),
        seat=fleet.seat,
        max_power_mw=[10 ** (group.max_power_dbm / 10) for group in groups],
        controlled=[group.controlled for group in groups],
        unit_loss_mw=[unit_loss_mw(p0_dbm if group.p0_dbm is None else group.p0_dbm, radio) for group in groups],
        alpha=[alpha if group.alpha is None else group.alpha for group in groups],
        first_queue=bounds[:-1],
        end_queue=bounds[1:],
        full_buffer=np.bincount(queues["ue"], queues["full_buffer"], len(groups)) > 0,
    )


def _make_air(scenario: Scenario, ues: Table, cells: Table, fleet: Fleet, channel: Channel) -> Air:
    radio, slots, seats, count = scenario.radio, scenario.controller.max_slots, fleet.seats, len(cells)
    plan = Plan(
        slots=Slot.table((slots * radio.subbands, count)),
        offers=np.zeros((slots, seats, 2), np.float32),
        offered_ue=np.zeros(seats, np.int64),
        by_age=np.zeros((BINS, 2), np.int64),
    )
    edges, shape = np.array(radio.subband_edges), (radio.subbands, count)
    grants, holder = Grant.table((count, radio.subbands)), np.full(shape, NOBODY)
    band = Band(edges, np.diff(edges) / edges[-1], np.array(radio.uplink), grants, holder, *np.zeros((3, *shape)))
    scratch = Scratch(
        np.zeros(seats, np.int64), Bid.table(seats + 1), np.zeros(count), np.zeros(count, np.uint32), np.zeros(count)
    )
    return Air(ues, cells, fleet.occupants, channel.gains_by_seat, channel.mean_gains, plan, band, scratch)


def _make_rules(scenario: Scenario, queues: Table) -> Rules:
    radio = scenario.radio
    return Rules(
        scheduler=SCHEDULERS.index(scenario.scheduler.model),
        averaging_step=1 / max(scenario.ttis(scenario.scheduler.memory_ms) * radio.uplink_share, 1),
        fair_step=1 / max(scenario.ttis(scenario.controller.memory_s * 1000) * radio.uplink_share, 1),
        noise_mw=radio.noise_mw,
        bits_per_nat=radio.bandwidth_efficiency * radio.bandwidth_hz * radio.tti_ms / 1000 / math.log(2),
        sinr_efficiency=radio.sinr_efficiency,
        priorities=bool(queues["priority"].any()),
        deadlines=bool(queues["deadline_ttis"].any()),
    )
