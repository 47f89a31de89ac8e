"""What each cell receives on a sub-band: at one antenna, and after combining several."""

import math
from typing import NamedTuple

import numpy as np

from netsim.mac.air import Air, Rules
from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.radio.combining import Combiner, steer, sum_covariance
from netsim.state.rows import NOBODY
from powerctl.kernels import inlined, kernel

_LEARNING_STEP = 0.05  # a transmission's weight in what a cell knows of how well it rejects interference


class Receivers(NamedTuple):
    vectors: Singles  # [cell, seat, 2 × antenna + (0 in phase, 1 in quadrature)]: the true ones
    partners: Ints  # [cell, number]: the cells whose antennas it decodes with, itself included; then NOBODY
    combiner: Combiner


@inlined
def add_interference(total_mw: Floats, power_mw: float, gains: Singles, own: int) -> None:
    """Its own cell's total is put back, and not subtracted from: the signal can be 1e12 times the rest."""
    own_mw = total_mw[own]
    for place in range(len(total_mw)):
        total_mw[place] += power_mw * gains[place]
    total_mw[own] = own_mw


@kernel
def interfere(subband: int, air: Air, rules: Rules) -> int:
    """Each cell's noise plus what it receives from the UEs that send to other cells. Returns how many send."""
    band, scratch, senders = air.band, air.scratch, 0
    totals_mw = scratch.total_mw
    totals_mw[:] = rules.noise_mw
    for index in range(len(air.cells)):
        if band.holder[subband, index] != NOBODY:
            seat, density_mw = air.ues[band.holder[subband, index]].seat, band.density_mw[subband, index]
            scratch.sender_seats[senders], scratch.sender_mw[senders] = seat, density_mw
            air.cells[index].sender = senders
            band.gain[subband, index] = air.gains[seat, index]
            add_interference(totals_mw, density_mw, air.gains[seat], index)
            senders += 1
    for index in range(len(air.cells)):
        cell = air.cells[index]
        band.interference_mw[subband, index] = total_mw = totals_mw[index]
        cell.interference_mw = (cell.interference_mw if subband else 0.0) + band.shares[subband] * total_mw
        cell.iot_product *= total_mw / rules.noise_mw
        if cell.iot_product > 1e200:
            cell.iot_product, cell.iot_db = cell.iot_product * 1e-200, cell.iot_db + 2000
    return senders


@kernel
def combine(subband: int, senders: int, air: Air, receivers: Receivers, rules: Rules) -> None:
    """Replace each sender's gain and interference with those behind its cell's combiner."""
    band, combiner = air.band, receivers.combiner
    for sender in range(senders):
        air.scratch.sender_mw[sender] = math.sqrt(air.scratch.sender_mw[sender])
    for index in range(len(air.cells)):
        if band.holder[subband, index] == NOBODY:
            continue
        cell, ue, size, strength = air.cells[index], air.ues[band.holder[subband, index]], 0, 0.0
        for partner in receivers.partners[index]:
            if partner != NOBODY:
                size += _gather(receivers.vectors[partner], senders, size, air, combiner)
        for antenna in range(size):
            own = complex(combiner.heard[2 * antenna, cell.sender], combiner.heard[2 * antenna + 1, cell.sender])
            combiner.own[antenna] = own = own * (1 / air.scratch.sender_mw[cell.sender])
            combiner.heard[2 * antenna, cell.sender] = combiner.heard[2 * antenna + 1, cell.sender] = 0.0
            strength += own.real * own.real + own.imag * own.imag
        sum_covariance(combiner, size, senders, rules.noise_mw)
        gain, interference_mw = steer(combiner, size)
        unrejected = interference_mw * strength / (gain * band.interference_mw[subband, index])
        ue.unrejected += _LEARNING_STEP * band.shares[subband] * (unrejected - ue.unrejected)
        band.gain[subband, index], band.interference_mw[subband, index] = gain, interference_mw


@inlined
def _gather(vectors: Singles, senders: int, first_antenna: int, air: Air, combiner: Combiner) -> int:
    seats, amplitude = air.scratch.sender_seats, air.scratch.sender_mw
    for part in range(np.uintp(vectors.shape[1])):
        heard = combiner.heard[2 * first_antenna + np.intp(part)]
        for sender in range(senders):
            heard[sender] = amplitude[sender] * vectors[seats[sender], part]
    return int(vectors.shape[1] // 2)
