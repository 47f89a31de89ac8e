"""The channel on a grid of places: what a run's UE would meet there, in line of sight and without shadowing."""

import numpy as np

from netsim.config.groups import Group
from netsim.config.mobility import Hover
from netsim.config.radio import Receiver
from netsim.config.scenario import Scenario
from netsim.geometry.layout import Layout
from netsim.mobility.fleet import Fleet
from netsim.mobility.roster import draw_roster
from netsim.numerics.arrays import Floats, Ints
from netsim.radio.channel import Channel

_PROBES = 512


def strongest_cells(
    scenario: Scenario, layout: Layout, x_m: Floats, y_m: Floats, height_m: float
) -> tuple[Ints, Floats]:
    """At each place the strongest cell, and its lead over the second in dB: NaN if there is no second."""
    plain = scenario.channel.model_copy(update={"shadowing": False, "line_of_sight": "always", "rician_k_db": None})
    probes = Group(height_m=height_m, mobility=Hover(positions_m=((0, 0),) * _PROBES))
    one = scenario.network.model_copy(update={"receiver": Receiver()})
    scenario = scenario.model_copy(update={"channel": plain, "groups": {"probes": probes}, "network": one})
    fleet = Fleet(scenario, draw_roster(scenario, layout))
    channel = Channel(scenario, layout, fleet)
    fleet.move(0)
    cell, lead_db = np.zeros(len(x_m), np.int64), np.full(len(x_m), np.nan)
    for first in range(0, len(x_m), _PROBES):
        places, count = slice(first, first + _PROBES), min(_PROBES, len(x_m) - first)
        fleet.positions.x_m[:count], fleet.positions.y_m[:count] = x_m[places], y_m[places]
        channel.find_losses(0)
        channel.find_gains(0)
        gains = channel.measured_gains[:, :count]
        cell[places] = gains.argmax(axis=0)
        if len(layout) > 1:
            second, best = np.partition(gains, -2, axis=0)[-2:]
            lead_db[places] = 10 * np.log10(best / second)
    return cell, lead_db
