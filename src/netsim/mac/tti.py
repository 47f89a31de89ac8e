"""One TTI after another: admit, schedule, interfere, deliver, record."""

import math

from netsim.mac.air import Air, Grant, Rules
from netsim.mac.coded import Coded, send_block
from netsim.mac.reception import Receivers, combine, interfere
from netsim.mac.scheduling import count_if_empty, list_members, schedule
from netsim.numerics.histogram import bin_of
from netsim.state.rows import NOBODY, Ue
from netsim.traffic.queues import Queues, admit, expire, release_bits, take_bits
from powerctl.kernels import inlined, kernel


@kernel
def run_ttis(
    first_tti: int,
    end_tti: int,
    air: Air,
    queues: Queues,
    coded: Coded | None,
    receivers: Receivers | None,
    rules: Rules,
) -> tuple[int, bool]:
    """Returns the TTIs done, and whether it stopped because a script's packet has left its queue.

    A model that is off is None, and its code is then not compiled.
    """
    list_members(air)
    for tti in range(first_tti, end_tti):
        admit(tti, queues, air.ues)
        if rules.deadlines:
            expire(tti, queues, air.ues, air.occupants)
        if air.band.uplink[tti % len(air.band.uplink)]:
            schedule(tti, air, coded, rules)
            for subband in range(len(air.band.shares)):
                senders = interfere(subband, air, rules)
                if receivers is not None:
                    combine(subband, senders, air, receivers, rules)
            _deliver_all(tti, air, queues, coded, rules)
        else:
            for index in air.occupants:
                if index != NOBODY:
                    count_if_empty(air.ues[index])
        if queues.pool[0].to_settle:
            queues.pool[0].to_settle = False
            return tti + 1 - first_tti, True
    return end_tti - first_tti, False


@kernel
def _deliver_all(tti: int, air: Air, queues: Queues, coded: Coded | None, rules: Rules) -> None:
    for index in range(len(air.cells)):
        cell, bits = air.cells[index], 0
        for number in range(cell.grants):
            bits += _deliver(tti, index, air.band.grants[index, number], air, queues, coded, rules)
        cell.average_interference_mw += rules.averaging_step * (cell.interference_mw - cell.average_interference_mw)
        if cell.frame_slots > 0:
            age = bin_of(tti - cell.frame_start_tti)
            air.plan.by_age[age, 0] += 1
            air.plan.by_age[age, 1] += bits


@inlined
def _deliver(tti: int, index: int, grant: Grant, air: Air, queues: Queues, coded: Coded | None, rules: Rules) -> int:
    ue, band = air.ues[grant.ue], air.band
    blocks = band.edges[grant.end] - band.edges[grant.first]
    share, nats, sinr = blocks / band.edges[-1], 0.0, 0.0
    for subband in range(grant.first, grant.end):
        part, density_mw = band.shares[subband], band.density_mw[subband, index]
        signal_mw, interference_mw = density_mw * band.gain[subband, index], band.interference_mw[subband, index]
        sinr = signal_mw / interference_mw
        if coded is None or grant.end > grant.first + 1:
            nats += part * math.log(1 + (rules.sinr_efficiency if coded is None else 1.0) * sinr)
        ue.energy_mw_ttis += part * density_mw
        ue.bin_power_mw += part * density_mw
        ue.bin_signal_mw += part * signal_mw
        ue.bin_interference_mw += part * interference_mw
        ue.bin_sinr += part / share * sinr
    if coded is not None:
        # A block over several sub-bands is decoded at the one SINR that has the same capacity.
        sinr = math.expm1(nats / share) if grant.end > grant.first + 1 else sinr
        bits = send_block(tti, grant, blocks, sinr, ue, queues, coded)
    else:
        bits = _carry(tti, rules.bits_per_nat * nats, ue, queues)
    ue.last_turn_tti, ue.last_share = tti, share
    ue.average_bits += rules.averaging_step * bits
    ue.fair_bits += rules.fair_step * bits
    ue.sent_ttis += 1
    ue.sent_blocks += blocks
    return bits


@inlined
def _carry(tti: int, capacity_bits: float, ue: Ue, queues: Queues) -> int:
    """Whole bits keep the accounts exact; the fraction is kept for later."""
    capacity_bits += ue.spare_bits
    room_bits = int(capacity_bits)
    ue.spare_bits = capacity_bits - room_bits
    sent_bits = 0
    for index in range(ue.first_queue, ue.end_queue):
        bits = take_bits(room_bits - sent_bits, queues.rows[index], ue)
        release_bits(tti, bits, index, queues, ue)
        sent_bits += bits
    return sent_bits
