"""The gain from every UE to every cell."""

import numpy as np

from netsim.arrays import Singles, Table
from netsim.config.scenario import Scenario
from netsim.geometry.layout import Layout
from netsim.mobility.fleet import Fleet
from netsim.radio.antenna import Antennas
from netsim.radio.pathloss import MODELS
from netsim.radio.sightlines import make_sightlines, survey


class Channel:
    """Gains are linear, with antennas and shadowing, and stored as `[cell, seat]`."""

    def __init__(self, scenario: Scenario, layout: Layout, fleet: Fleet) -> None:
        self._positions = fleet.positions
        self._lines = make_sightlines(layout, fleet.seats)
        self.path_loss = MODELS[scenario.channel.model](scenario, fleet, self._lines)
        self._loss_db = np.zeros_like(self._lines.distance_m)
        self._antennas = Antennas(scenario.network.antenna, layout)
        self.gains: Singles = np.zeros((len(layout), fleet.seats), dtype=np.float32)
        self.mean_gains = self.gains  # without fast fading: what power control and the controller see
        self.measured_gains = self.gains  # also without the UE's beam: what handover sees

    def aim(self, tti: int, ues: Table) -> None:
        """Finish the gains, once each UE's serving cell is known. May be called again within an instant."""

    def update(self, tti: int) -> None:
        survey(self._positions, self._lines)
        self.path_loss.update(tti, self._loss_db)
        self._antennas.receive(self._lines, self._loss_db, self.gains)
