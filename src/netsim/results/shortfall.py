"""The time for which UEs get less than their group's required rate."""

import numpy as np

from netsim.arrays import Floats
from netsim.network import Network

WINDOW_MS = 1000
# A UE that sent this much of what it had was not held back, however little that was.
_KEEPING_UP = 0.9


class Shortfall:
    """Judged second by second, whatever the trace's bin."""

    def __init__(self, network: Network) -> None:
        scenario, roster = network.scenario, network.fleet.roster
        self._ues = network.ues
        self._tti_s = scenario.radio.tti_ms / 1000
        self._required_mbps = np.array([scenario.groups[member.group].required_mbps for member in roster], dtype=float)
        self._lives_tti = np.array([(member.launch_tti, member.landing_tti) for member in roster]).reshape(-1, 2).T
        self._opened_tti = 0
        self._delivered_bits = np.zeros(len(roster))
        self._owed_bits = np.zeros(len(roster))  # offered until the window opened, less what was waiting then
        self.needed = not np.isnan(self._required_mbps).all()
        self.under_s: Floats = 0 * self._required_mbps  # NaN where no rate is required

    def turn_window(self, tti: int) -> None:
        ues = self._ues
        launch_tti, landing_tti = np.clip(self._lives_tti, self._opened_tti, tti)
        span_s = (landing_tti - launch_tti) * self._tti_s
        sent_bits = ues["delivered_bits"] - self._delivered_bits
        held_back = ues["full_buffer"] | (sent_bits < _KEEPING_UP * (ues["offered_bits"] - self._owed_bits))
        self.under_s += span_s * (held_back & (sent_bits < self._required_mbps * 1e6 * span_s))
        self._opened_tti = tti
        self._delivered_bits[:] = ues["delivered_bits"]
        self._owed_bits[:] = ues["offered_bits"] - ues["unsent_bits"]
