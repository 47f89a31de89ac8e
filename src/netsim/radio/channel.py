"""The gain from every UE to every cell."""

import numpy as np

from netsim.config.scenario import Scenario
from netsim.geometry.layout import Layout
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Singles, Table
from netsim.numerics.transposing import transpose
from netsim.radio.antenna import Antennas
from netsim.radio.array import AntennaRows
from netsim.radio.fading import Fading
from netsim.radio.gain_map import NO_PATH, MappedGains, map_of
from netsim.radio.pathloss import MODELS
from netsim.radio.pathloss.tr36777 import TwoStateLoss
from netsim.radio.sightlines import make_sightlines, survey, survey_wrapped
from netsim.radio.ue_beam import UeBeams
from powerctl.kernels import pinned


class Channel:
    """Gains are linear, with antennas and shadowing, and stored as `[cell, seat]`.

    `measured_gains` are what handover compares: as if the UE's beam pointed at each cell in turn.
    `mean_gains` have the beam on the serving cell; power control and the controller see them.
    `gains` are the true ones, with fast fading, as a mean over a cell's antennas.
    Where a model is off, its two arrays are one.
    """

    def __init__(self, scenario: Scenario, layout: Layout, fleet: Fleet) -> None:
        network, k_db, self.update_ms = scenario.network, scenario.channel.rician_k_db, scenario.channel.update_ms
        self._lines = make_sightlines(layout, fleet.seats)
        team, surveying = fleet.team, pinned(survey_wrapped if fleet.lattice else survey)
        lattice, lines = [fleet.lattice] if fleet.lattice else [], self._lines
        self._survey = team.sharing(
            surveying, len(lines.mounts), lambda part: (fleet.positions, lines.of(part), *lattice)
        )
        self._indoor_db = fleet.indoor_db if any(group.indoor for group in scenario.groups.values()) else None
        self.path_loss = MODELS[scenario.channel.model](
            scenario.channel, scenario.radio.carrier_ghz, fleet, self._lines
        )
        self._loss_db = np.zeros_like(self._lines.distance_m)
        self._antennas: Antennas | MappedGains = Antennas(network.antenna, layout, team, scenario.inputs.patterns)
        if scenario.channel.model == "map":
            self._antennas = MappedGains(map_of(scenario), layout, fleet.positions)
        antennas = [group.antenna for group in scenario.groups.values()]
        self._beams = UeBeams(antennas, layout, fleet, self._lines) if any(a.beamwidth_deg for a in antennas) else None
        combines = network.receiver.combines
        self._fading = (
            None if k_db is None else Fading(scenario.channel, scenario.radio, scenario.seed, fleet, combines)
        )
        self.antenna_rows = (
            AntennaRows(network.receiver, layout, fleet, self._lines, self._fading) if combines else None
        )
        self.measured_gains: Singles = np.zeros((len(layout), fleet.seats), dtype=np.float32)
        self.off_cells: list[int] = []
        self.unheard = np.zeros(fleet.seats, dtype=bool)  # by seat: a map gives it no path to any cell
        self.mean_gains = self.measured_gains.copy() if self._beams else self.measured_gains
        self.gains = self.mean_gains.copy() if self._fading else self.mean_gains
        self.gains_by_seat: Singles = np.zeros(self.gains.shape[::-1], np.float32)  # a sender's row lies in one piece
        self._turn_over = team.sharing(
            transpose, fleet.seats, lambda part: (self.gains_by_seat[part], part.start, self.gains)
        )
        self._changed = True

    def mean_gains_by_seat(self) -> Singles:
        if self.mean_gains is self.gains:
            return self.gains_by_seat
        transpose(by_seat := np.empty_like(self.gains_by_seat), 0, self.mean_gains)
        return by_seat

    def find_losses(self, tti: int) -> None:
        """Once after each move. It changes nothing that a TTI reads."""
        self._survey()
        self.path_loss.update(tti, self._loss_db)
        if self._indoor_db is not None:
            self._loss_db += self._indoor_db
        if self._beams:
            self._beams.add_peak_gain(self._loss_db)

    def find_gains(self, tti: int) -> None:
        """Bring `measured_gains` up to those losses. The others need `aim` as well."""
        self._receive()
        if isinstance(self._antennas, MappedGains):
            self.unheard = self.measured_gains.max(axis=0) <= np.float32(NO_PATH)
        if self._fading:
            self._fading.advance(tti)
        if self.antenna_rows:
            self.antenna_rows.turn(self.path_loss.in_sight() if isinstance(self.path_loss, TwoStateLoss) else None)

    def switch(self, cell: int, on: bool) -> None:
        (self.off_cells.remove if on else self.off_cells.append)(cell)
        self._receive()

    def _receive(self) -> None:
        self._changed = True
        self._antennas.receive(self._lines, self._loss_db, self.measured_gains)
        if self.off_cells:
            self.measured_gains[self.off_cells] = NO_PATH

    def aim(self, ues: Table) -> None:
        """Finish the gains, once each UE's serving cell is known. May be called again within an instant."""
        changed, self._changed = self._changed or self._beams is not None, False
        if self._beams:
            self._beams.point(ues, self.measured_gains, self.mean_gains)
        if finish := self.antenna_rows or self._fading:
            finish.apply(ues, self.mean_gains, self.gains, changed)
        if changed:
            self._turn_over()
