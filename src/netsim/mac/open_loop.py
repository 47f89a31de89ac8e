"""3GPP fractional power control, with closed-loop corrections (TS 36.213, 5.1.1.1)."""

import math

import numpy as np

from netsim.config.radio import Radio
from netsim.numerics.arrays import Ints, Singles, Table
from netsim.state.rows import MIN_POWER_MW, NOBODY, Ue
from powerctl.kernels import inlined, kernel

# What the four TPC commands mean (Table 5.1.1.1-2).
_ACCUMULATED = 10 ** (np.array([-1, 0, 1, 3]) / 10)
_ABSOLUTE = 10 ** (np.array([-4, -1, 1, 4]) / 10)


def unit_loss_mw(p0_dbm: float, radio: Radio) -> float:
    """P0 + 10·lg(2^μ·resource blocks), as a power (TS 38.213, 7.1.1)."""
    return radio.resource_blocks * radio.subcarrier_khz / 15 * math.pow(10, p0_dbm / 10)


@inlined
def open_loop_density_mw(ue: Ue, gain: float) -> float:
    """P0 + 10·lg(resource blocks) + α·loss + f, where the loss includes the antennas' gains."""
    return max(ue.unit_loss_mw * math.pow(gain, -ue.alpha) * ue.closed_loop_factor, MIN_POWER_MW)


@kernel
def follow_serving_gains(ues: Table, chosen: Ints, mean_gains: Singles) -> None:
    """The cell goes by the fade that it last sounded, while the UE's power follows the mean."""
    for index in chosen:
        if index != NOBODY:
            ue = ues[index]
            ue.serving_gain = mean_gains[ue.cell, ue.seat] * ue.known_fade
            ue.open_loop_density_mw = open_loop_density_mw(ue, float(mean_gains[ue.cell, ue.seat]))
            ue.open_loop_mw = min(ue.open_loop_density_mw, ue.max_power_mw)


@inlined
def _last_grant_mw(ue: Ue) -> float:
    """Its power on as many blocks as it last held."""
    return min(max(ue.open_loop_density_mw * ue.last_share, MIN_POWER_MW), ue.max_power_mw)


@kernel
def obey(ue: Ue, command: int, accumulated: bool) -> None:
    """Apply a TPC command. Accumulated steps past either limit of power are ignored."""
    if not accumulated:
        ue.closed_loop_factor = _ABSOLUTE[command]
    elif _last_grant_mw(ue) < ue.max_power_mw if _ACCUMULATED[command] > 1 else _last_grant_mw(ue) > MIN_POWER_MW:
        ue.closed_loop_factor *= _ACCUMULATED[command]


@kernel
def send_commands(ues: Table, occupants: Ints, cells: Table, target_sinr: float, accumulated: bool) -> None:
    """Give each UE the command that brings it nearest to the target, against its cell's average interference."""
    factors = _ACCUMULATED if accumulated else _ABSOLUTE
    for index in occupants:
        if index != NOBODY:
            ue = ues[index]
            wanted = target_sinr * cells[ue.cell].average_interference_mw / (_last_grant_mw(ue) * ue.serving_gain)
            wanted *= ue.unrejected * ue.last_share
            wanted *= 1.0 if accumulated else ue.closed_loop_factor
            command = 0
            while command < 3 and wanted * wanted > factors[command] * factors[command + 1]:
                command += 1
            obey(ue, command, accumulated)
