"""What cells know of each UE's recent traffic, and which UEs are worth a place in a plan."""

import math

import numpy as np

from netsim.config.controller import MIN_MEMORY_PERIODS
from netsim.mac.network import Network
from netsim.numerics.arrays import Ints, Row, Table
from netsim.state.rows import NOBODY, Ue
from netsim.traffic.queues import admit
from powerctl.kernels import compiled, inlined, kernel


class Account(Row):
    # The UE's totals at the last report.
    tti: int
    offered_bits: int
    delivered_bits: int
    sent_blocks: int
    energy_mw_ttis: float
    # Means since the report before that.
    arriving_bits: float  # a TTI
    power_mw: float  # over the uplink's TTIs, silent ones included
    average_rate: float = math.nan  # bit/s/Hz, over the controller's memory, once a plan has started it
    airtime: float  # resource blocks a TTI, likewise
    min_rate: float  # bit/s/Hz
    averaged_ttis: float  # how much time that average stands for


class Accounts:
    def __init__(self, network: Network) -> None:
        scenario, roster = network.scenario, network.fleet.roster
        settings, radio = scenario.controller, scenario.radio
        self.period_ttis = settings.period_ms / radio.tti_ms
        uplink_hz = radio.bandwidth_hz * radio.uplink_share
        self.rows = Account.table(
            len(roster),
            averaged_ttis=MIN_MEMORY_PERIODS * self.period_ttis,
            tti=[member.launch_tti for member in roster],
            min_rate=[scenario.groups[member.group].min_rate_mbps * 1e6 / uplink_hz for member in roster],
        )
        self.memory_ttis = settings.memory_ms / radio.tti_ms
        self.bits_per_unit_rate = uplink_hz * radio.tti_ms / 1000
        self._network = network
        self._busy_bits_per_nat = (
            settings.busy_share * self.period_ttis * network.rules.bits_per_nat * radio.uplink_share
        )

    def settle(self, tti: int) -> None:
        network = self._network
        admit(tti, network.traffic.queues, network.ues)
        _settle(
            tti,
            self.rows,
            network.ues,
            network.fleet.occupants,
            self.memory_ttis,
            self.bits_per_unit_rate,
            network.scenario.radio.uplink_share,
        )

    def busy_ues(self) -> Ints:
        """Those whose data would keep them busy for a good while, in order of cell.

        A plan holds for the whole period, so a short burst that it muted would wait far longer than it takes to send.
        """
        network = self._network
        return _busy_ues(
            self.rows, network.ues, network.fleet.occupants, network.cells, self.period_ttis, self._busy_bits_per_nat
        )


@inlined
def demand_bits(account: Account, ue: Ue, period_ttis: float) -> float:
    """What the UE has to send in the coming period, if data keeps arriving as it did in the last."""
    return math.inf if ue.full_buffer else ue.unsent_bits + account.arriving_bits * period_ttis


@kernel
def _settle(
    tti: int, accounts: Table, ues: Table, occupants: Ints, memory_ttis: float, unit_bits: float, uplink_share: float
) -> None:
    for index in occupants:
        if index == NOBODY:
            continue
        account, ue = accounts[index], ues[index]
        ttis = tti - account.tti
        if ttis > 0:
            rate = (ue.delivered_bits - account.delivered_bits) / ttis / unit_bits
            # A newcomer's average is only a guess, and must give way soon if the plan leaves it out.
            step = ttis / (ttis + account.averaged_ttis)
            account.average_rate += step * (rate - account.average_rate)
            account.airtime += step * ((ue.sent_blocks - account.sent_blocks) / ttis - account.airtime)
            account.averaged_ttis = min(account.averaged_ttis + ttis / 2, memory_ttis)
            account.arriving_bits = (ue.offered_bits - account.offered_bits) / ttis
            account.power_mw = (ue.energy_mw_ttis - account.energy_mw_ttis) / (ttis * uplink_share)
        account.tti, account.sent_blocks, account.energy_mw_ttis = tti, ue.sent_blocks, ue.energy_mw_ttis
        account.offered_bits, account.delivered_bits = ue.offered_bits, ue.delivered_bits


@compiled
def _busy_ues(
    accounts: Table, ues: Table, occupants: Ints, cells: Table, period_ttis: float, busy_bits_per_nat: float
) -> Ints:
    busy = np.empty(len(occupants), np.int64)
    next_place = np.zeros(len(cells) + 1, np.int64)
    found = 0
    for index in occupants:
        if index != NOBODY and (ues[index].full_buffer or ues[index].unsent_bits > 0):
            ue = ues[index]
            cell = cells[ue.cell]
            nats = math.log(1 + ue.open_loop_mw * ue.serving_gain / (cell.average_interference_mw * ue.unrejected))
            if demand_bits(accounts[index], ue, period_ttis) >= busy_bits_per_nat * nats / max(cell.waiting, 1):
                busy[found] = index
                found += 1
                next_place[ue.cell + 1] += 1
    for cell in range(len(cells)):
        next_place[cell + 1] += next_place[cell]
    in_order = np.empty(found, np.int64)
    for index in busy[:found]:
        in_order[next_place[ues[index].cell]] = index
        next_place[ues[index].cell] += 1
    return in_order
