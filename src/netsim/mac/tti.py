"""One TTI after another: admit, schedule, interfere, deliver, record."""

import math

from netsim.mac.air import Air, Rules
from netsim.mac.lte import Lte, send_block
from netsim.mac.scheduling import schedule
from netsim.numerics.histogram import bin_of
from netsim.state.rows import NOBODY, Cell, Ue
from netsim.traffic.queues import Queues, admit, expire, release_bits, take_bits
from powerctl.kernels import inlined, kernel


@kernel
def run_ttis(first_tti: int, end_tti: int, air: Air, queues: Queues, lte: Lte, rules: Rules) -> tuple[int, bool]:
    for tti in range(first_tti, end_tti):
        admit(tti, queues, air.ues)
        if rules.deadlines:
            expire(tti, queues, air.ues, air.occupants)
        schedule(tti, air, rules)
        _interfere(air, rules)
        for index in range(len(air.cells)):
            cell = air.cells[index]
            bits = 0
            if cell.ue != NOBODY:
                ue = air.ues[cell.ue]
                sinr = cell.power_mw * air.gains[ue.cell, ue.seat] / cell.interference_mw
                if rules.lte:
                    bits = send_block(tti, _expected_sinr(index, air), sinr, lte.links[cell.ue], ue, queues, lte)
                else:
                    bits = _deliver(tti, sinr, ue, queues, rules)
                _record(tti, sinr, bits, ue, cell, rules)
            _record_interference(cell, rules)
            if cell.frame_slots > 0:
                age = bin_of(tti - cell.frame_start_tti)
                air.by_plan_age[age, 0] += 1
                air.by_plan_age[age, 1] += bits
        if queues.pool[0].to_settle:
            queues.pool[0].to_settle = False
            return tti + 1 - first_tti, True
    return end_tti - first_tti, False


@kernel
def _interfere(air: Air, rules: Rules) -> None:
    """Each cell's noise plus what it receives from the UEs that send to other cells."""
    seats, power_mw = air.sender_seats, air.sender_mw
    senders = _list_senders(air)
    for index in range(len(air.cells)):
        cell, gains = air.cells[index], air.gains[index]
        # Left out, not subtracted afterwards: the signal can be 1e12 times the rest.
        if cell.ue != NOBODY:
            power_mw[cell.sender] = 0.0
        total_mw = 0.0
        for sender in range(senders):
            total_mw += power_mw[sender] * gains[seats[sender]]
        if cell.ue != NOBODY:
            power_mw[cell.sender] = cell.power_mw
        cell.interference_mw = rules.noise_mw + total_mw


@inlined
def _list_senders(air: Air) -> int:
    """In order of seat, so that a large network's gains are fetched from memory in order."""
    for index in range(len(air.cells)):
        if air.cells[index].ue != NOBODY:
            air.granting_cell[air.ues[air.cells[index].ue].seat] = index
    senders = 0
    for seat in range(len(air.granting_cell)):
        if air.granting_cell[seat] != NOBODY:
            cell = air.cells[air.granting_cell[seat]]
            air.sender_seats[senders], air.sender_mw[senders], cell.sender = seat, cell.power_mw, senders
            air.granting_cell[seat] = NOBODY
            senders += 1
    return senders


@inlined
def _expected_sinr(index: int, air: Air) -> float:
    """What the cell knows beforehand: the planned interference, or else the average."""
    cell: Cell = air.cells[index]
    planned_mw: float = air.slots[cell.slot, index].interference_mw if cell.frame_slots > 0 else 0.0
    gain: float = air.ues[cell.ue].serving_gain
    return cell.power_mw * gain / (planned_mw if planned_mw > 0 else cell.average_interference_mw)


@inlined
def _deliver(tti: int, sinr: float, ue: Ue, queues: Queues, rules: Rules) -> int:
    """Carry a·log2(1 + b·SINR) bit/s/Hz. Whole bits keep the accounts exact; the fraction is kept for later."""
    capacity_bits = rules.bits_per_nat * math.log(1 + rules.sinr_efficiency * sinr) + ue.spare_bits
    room_bits = int(capacity_bits)
    ue.spare_bits = capacity_bits - room_bits
    sent_bits = 0
    for index in range(ue.first_queue, ue.end_queue):
        bits = take_bits(room_bits - sent_bits, queues.rows[index], ue)
        release_bits(tti, bits, index, queues, ue)
        sent_bits += bits
    return sent_bits


@inlined
def _record(tti: int, sinr: float, bits: int, ue: Ue, cell: Cell, rules: Rules) -> None:
    ue.last_turn_tti = tti
    ue.average_bits += rules.averaging_step * bits
    ue.fair_bits += rules.fair_step * bits
    ue.sent_ttis += 1
    ue.energy_mw_ttis += cell.power_mw
    ue.bin_sinr += sinr
    ue.bin_power_mw += cell.power_mw
    ue.bin_signal_mw += sinr * cell.interference_mw
    ue.bin_interference_mw += cell.interference_mw


@inlined
def _record_interference(cell: Cell, rules: Rules) -> None:
    cell.average_interference_mw += rules.averaging_step * (cell.interference_mw - cell.average_interference_mw)
    cell.iot_product *= cell.interference_mw / rules.noise_mw
    if cell.iot_product > 1e200:
        cell.iot_product, cell.iot_db = cell.iot_product * 1e-200, cell.iot_db + 2000
