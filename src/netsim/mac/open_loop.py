"""3GPP fractional power control (TS 36.213, 5.1.1.1)."""

import math

from netsim.arrays import Ints, Singles, Table
from netsim.state import MIN_POWER_MW, NOBODY, Ue
from powerctl._compiler import inlined, kernel


def unit_loss_mw(p0_dbm: float, resource_blocks: int) -> float:
    """P0 + 10·lg(resource blocks), as a power."""
    return resource_blocks * math.pow(10, p0_dbm / 10)


@inlined
def open_loop_mw(ue: Ue) -> float:
    """P = min(Pmax, P0 + 10·lg(resource blocks) + α·loss), where the loss includes the antennas' gains."""
    return min(max(ue.unit_loss_mw * math.pow(ue.serving_gain, -ue.alpha), MIN_POWER_MW), ue.max_power_mw)


@kernel
def follow_serving_gains(ues: Table, occupants: Ints, gains: Singles) -> None:
    for seat in range(len(occupants)):
        if occupants[seat] != NOBODY:
            ue = ues[occupants[seat]]
            ue.serving_gain = gains[ue.cell, seat]
            ue.open_loop_mw = open_loop_mw(ue)
