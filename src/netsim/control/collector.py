"""What a controller collects. It plans from this alone."""

from typing import NamedTuple

import numpy as np

from netsim.control.accounts import Accounts, demand_bits
from netsim.control.clusters import cluster_cells
from netsim.control.spatial import Spatial, blur, spatial_report
from netsim.mac.network import Network
from netsim.numerics.arrays import Floats, Ints, Row, Singles, Table
from netsim.numerics.streams import stream
from netsim.state.rows import NOBODY, UNCOMMANDED
from powerctl.kernels import compiled, kernel

_LEAST_AIRTIME = 0.01


class Entry(Row):
    """A UE in a report."""

    ue: int
    cell: int
    place: int  # of that cell among the cluster's
    controlled: bool
    away: bool  # it cannot send for most of the period, as it is changing cell
    open_loop_mw: float
    max_power_mw: float
    open_loop_density_mw: float
    total_mw: float  # the UE's limit, where `max_power_mw` is that of a density
    commanded_mw: float = UNCOMMANDED  # filled in by a plan of powers
    commanded_density_mw: float
    airtime: float  # its recent share of its cell's
    promise: float  # filled in for the bids
    min_rate: float
    demand_bits: float
    leak: float  # the gains to all other cells, summed. Only the UE's cell uses it, for stand-ins.


class Report(NamedTuple):
    """One cluster's busy UEs, sorted by cell. The cells that have any are called receivers."""

    entries: Table
    first_ue: Ints  # receiver r serves the entries from first_ue[r] up to first_ue[r + 1]
    gains: Singles  # [entry, receiver]
    noise_mw: Floats  # by receiver, with the interference that no reported gain explains
    cells: Ints  # all of the cluster's
    cell_gains: Singles  # [entry, cell of the cluster]
    cell_noise_mw: Floats


def behind_antennas(report: Report, spatial: Spatial) -> Report:
    """Before the combiners are known: all antennas gather a UE's signal, and hear the others as one does."""
    gains = (spatial.strength / spatial.sizes[:, None]).T.astype(np.float32, order="C")
    rows, receivers = np.arange(len(gains)), np.repeat(np.arange(len(spatial.sizes)), np.diff(report.first_ue))
    gains[rows, receivers] = spatial.strength[receivers, rows]
    return report._replace(gains=gains)


class Collector:
    def __init__(self, network: Network, accounts: Accounts, everyone: bool) -> None:
        """It reports `everyone`, or only the busy UEs."""
        self._network, self._accounts, self._everyone = network, accounts, everyone
        self._settings = network.scenario.controller
        self._clusters = cluster_cells(network.layout, self._settings.cluster_sites)
        self._cluster_of = np.zeros(len(network.layout), dtype=np.int64)
        for number, cells in enumerate(self._clusters):
            self._cluster_of[cells] = number
        self._least_blocks = (
            _LEAST_AIRTIME * network.scenario.radio.resource_blocks * network.scenario.radio.uplink_share
        )
        self._errors = stream(network.scenario.seed, "measurement error")

    def collect(self, tti: int) -> list[Report]:
        self._accounts.settle(tti)
        busy = self._accounts.busy_ues()
        busy = busy[~self._network.channel.unheard[self._network.fleet.seat[busy]]]
        if self._everyone:
            present = self._network.fleet.present
            busy = present[self._network.ues["cell"][present].argsort(kind="stable")]
        if tti == 0:
            self._assume_equal_turns(busy)
        if len(self._clusters) == 1:
            return [self._report(tti, busy, self._clusters[0])]
        cluster = self._cluster_of[self._network.ues["cell"][busy]]
        return [self._report(tti, busy[cluster == number], cells) for number, cells in enumerate(self._clusters)]

    def spatial(self, report: Report) -> Spatial | None:
        """The report's links as vectors, where cells have several antennas."""
        network, entries, rows = self._network, report.entries, self._network.channel.antenna_rows
        if rows is None:
            return None
        rejects, receivers = (
            network.scenario.network.receiver.combining == "irc",
            entries["place"][report.first_ue[:-1]],
        )
        spatial = spatial_report(
            rows, rejects, network.fleet.seat[entries["ue"]], report.cells, receivers, report.cell_gains
        )
        if self._settings.measurement_error_db:
            blur(spatial, self._settings.measurement_error_db, self._errors)
        return spatial

    def _assume_equal_turns(self, busy: Ints) -> None:
        """At the start nobody has sent yet, so there is no interference to measure."""
        cell = self._network.ues["cell"][busy]
        self._accounts.rows["power_mw"][busy] = self._network.ues["open_loop_mw"][busy] / np.bincount(cell)[cell]

    def _report(self, tti: int, ue: Ints, cells: Ints) -> Report:
        network, accounts, true_gains = self._network, self._accounts.rows, self._network.channel.mean_gains_by_seat()
        entries = Entry.table(len(ue))
        first_ue = _enter(entries, ue, cells, network.ues, accounts, self._accounts.period_ttis, self._least_blocks)
        gains = np.empty((len(ue), len(cells)), np.float32)
        gather = network.team.sharing(_gather, len(ue), lambda part: (entries[part], gains[part]))
        gather(cells, network.ues, true_gains)
        entries["away"] = network.ues["ready_tti"][ue] > tti + self._accounts.period_ttis / 2
        noise_mw = _unplanned_mw(ue, cells, network.ues, network.fleet.occupants, accounts, true_gains)
        noise_mw += network.rules.noise_mw
        kept = self._settings.reported_cells
        if kept is not None and kept < len(network.cells):
            _keep_strongest(kept, entries, gains, noise_mw, network.ues, accounts, true_gains)
        if self._settings.measurement_error_db:
            errors = self._errors.standard_normal(gains.shape, dtype=np.float32)
            gains *= np.exp(errors * np.float32(self._settings.measurement_error_db * np.log(10) / 10))
        if len(first_ue) > len(cells):
            return Report(entries, first_ue, gains, noise_mw, cells, gains, noise_mw)
        receivers = entries["place"][first_ue[:-1]]
        return Report(entries, first_ue, gains.take(receivers, axis=1), noise_mw[receivers], cells, gains, noise_mw)


@compiled
def _enter(
    entries: Table,
    chosen: Ints,
    cells: Ints,
    ues: Table,
    accounts: Table,
    period_ttis: float,
    least_airtime: float,
) -> Ints:
    """Fill the entries. Returns where each receiver's begin."""
    first_ue = np.empty(len(cells) + 1, np.int64)
    receivers = place = 0
    for row, index in enumerate(chosen):
        entry, ue, account = entries[row], ues[index], accounts[index]
        if row == 0 or ue.cell != entries[row - 1].cell:
            first_ue[receivers] = row
            receivers += 1
        while cells[place] != ue.cell:
            place += 1
        entry.ue, entry.cell, entry.place, entry.controlled = index, ue.cell, place, ue.controlled
        entry.open_loop_mw, entry.min_rate = ue.open_loop_mw, account.min_rate
        entry.max_power_mw = ue.max_power_mw if ue.controlled else ue.open_loop_mw
        entry.open_loop_density_mw, entry.total_mw = ue.open_loop_density_mw, ue.max_power_mw
        entry.airtime = max(account.airtime, least_airtime)
        entry.demand_bits = demand_bits(account, ue, period_ttis)
    first_ue[receivers] = len(chosen)
    for receiver in range(receivers):
        own, total = entries[first_ue[receiver] : first_ue[receiver + 1]], 0.0
        for entry in own:
            total += entry.airtime
        for entry in own:
            entry.airtime /= total
    return first_ue[: receivers + 1]


@kernel
def _gather(entries: Table, gains: Singles, cells: Ints, ues: Table, true_gains: Singles) -> None:
    for row, entry in enumerate(entries):
        own, leak = true_gains[ues[entry.ue].seat], 0.0
        for other in range(len(own)):
            leak += own[other] * (other != entry.cell)
        entry.leak = leak
        if len(cells) == len(own):
            for cell in range(len(own)):
                gains[row, cell] = own[cell]
        else:
            for column in range(len(cells)):
                gains[row, column] = own[np.uintp(cells[column])]


@compiled
def _unplanned_mw(chosen: Ints, cells: Ints, ues: Table, occupants: Ints, accounts: Table, gains: Singles) -> Floats:
    """The mean interference from the UEs outside the report, at the powers that they have lately used."""
    reported = np.zeros(len(occupants), np.bool_)
    for index in chosen:
        reported[ues[index].seat] = True
    interference_mw = np.zeros(len(cells))
    for seat, index in enumerate(occupants):
        if index != NOBODY and not reported[seat] and accounts[index].power_mw > 0:
            for place, cell in enumerate(cells):
                if cell != ues[index].cell:
                    interference_mw[place] += accounts[index].power_mw * gains[seat, cell]
    return interference_mw


def _keep_strongest(
    kept: int, entries: Table, gains: Singles, noise_mw: Floats, ues: Table, accounts: Table, true_gains: Singles
) -> None:
    """Zero the gains that a UE does not report. What they carry is measured as interference."""
    rows = np.arange(len(entries))
    ranked = true_gains[ues["seat"][entries["ue"]]]
    ranked[rows, entries["cell"]] = np.inf
    unreported = gains < np.partition(ranked, -kept, axis=1)[:, [-kept]]
    unreported[rows, entries["place"]] = False
    noise_mw += accounts["power_mw"][entries["ue"]] @ (gains * unreported)
    gains[unreported] = 0
