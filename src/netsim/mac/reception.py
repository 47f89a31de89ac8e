"""What each cell receives on a sub-band: at one antenna, and after combining several."""

import math
from typing import NamedTuple

import numpy as np

from netsim.mac.air import Air, Rules
from netsim.numerics.arrays import Ints, Singles
from netsim.radio.combining import Combiner, steer, sum_covariance
from netsim.state.rows import NOBODY
from powerctl.kernels import inlined, kernel

_LEARNING_STEP = 0.05  # a transmission's weight in what a cell knows of how well it rejects interference


class Receivers(NamedTuple):
    vectors: Singles  # [cell, seat, 2 × antenna + (0 in phase, 1 in quadrature)]: the true ones
    partners: Ints  # [cell, number]: the cells whose antennas it decodes with, itself included; then NOBODY
    combiner: Combiner


@kernel
def interfere(subband: int, air: Air, rules: Rules) -> int:
    """Each cell's noise plus what it receives from the UEs that send to other cells. Returns how many send."""
    seats, density_mw, band = air.scratch.sender_seats, air.scratch.sender_mw, air.band
    senders = _list_senders(subband, air)
    for index in range(len(air.cells)):
        cell, gains, sends = air.cells[index], air.gains[index], band.holder[subband, index] != NOBODY
        # Left out, not subtracted afterwards: the signal can be 1e12 times the rest.
        if sends:
            density_mw[cell.sender], band.gain[subband, index] = 0.0, gains[seats[cell.sender]]
        total_mw = 0.0
        for sender in range(senders):
            total_mw += density_mw[sender] * gains[seats[sender]]
        if sends:
            density_mw[cell.sender] = band.density_mw[subband, index]
        band.interference_mw[subband, index] = total_mw = rules.noise_mw + total_mw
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


@inlined
def _list_senders(subband: int, air: Air) -> int:
    """In order of seat, so that a large network's gains are fetched from memory in order."""
    scratch, holder = air.scratch, air.band.holder[subband]
    for index in range(len(holder)):
        if holder[index] != NOBODY:
            scratch.granting_cell[air.ues[holder[index]].seat] = index
    senders = 0
    for seat in range(len(scratch.granting_cell)):
        index = scratch.granting_cell[seat]
        if index != NOBODY:
            scratch.sender_seats[senders], scratch.sender_mw[senders] = seat, air.band.density_mw[subband, index]
            air.cells[index].sender, scratch.granting_cell[seat] = senders, NOBODY
            senders += 1
    return senders
