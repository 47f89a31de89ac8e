"""What each UE gets second by second, whatever the trace's bin: starvation, and time under a required rate."""

import numpy as np

from netsim.mac.network import Network
from netsim.numerics.arrays import Floats, Singles

# A UE that sent this much of what it had was not held back, however little that was.
_KEEPING_UP = 0.9


class Seconds:
    def __init__(self, network: Network) -> None:
        scenario, roster = network.scenario, network.fleet.roster
        self._scenario, self._ues, self._group = scenario, network.ues, network.fleet.group
        self._required_mbps = np.array([scenario.groups[member.group].required_mbps for member in roster], dtype=float)
        self._lives_tti = np.array([(member.launch_tti, member.landing_tti) for member in roster]).reshape(-1, 2).T
        self._second, self._opened_tti = 0, 0
        self._before = network.ues.copy()
        self._waiting_mbps: list[list[Singles]] = [[np.zeros(0, np.float32)] for _ in scenario.groups]
        self.under_s: Floats = 0 * self._required_mbps  # NaN where no rate is required
        self.measured_under_s = self.under_s.copy()  # after the warm-up

    @property
    def end_tti(self) -> int:
        """Of the present second."""
        return self._scenario.ttis(1000 * (self._second + 1))

    def turn(self, tti: int) -> None:
        """Close the present second, or what the run's end leaves of it."""
        ues, before, tti_s = self._ues, self._before, self._scenario.radio.tti_ms / 1000
        first_tti, last_tti = np.clip(self._lives_tti, self._opened_tti, tti)
        sent_bits = ues["delivered_bits"] - before["delivered_bits"]
        had_bits = ues["offered_bits"] - before["offered_bits"] + before["unsent_bits"]
        held_back = ues["full_buffer"] | (sent_bits < _KEEPING_UP * had_bits)
        under = held_back & (sent_bits < self._required_mbps * 1e6 * ((last_tti - first_tti) * tti_s))
        self.under_s += under * (last_tti - first_tti) * tti_s
        self.measured_under_s += under * (last_tti - first_tti.clip(self._scenario.warmup_tti)).clip(0) * tti_s
        if tti == self.end_tti and self._opened_tti >= self._scenario.warmup_tti:
            ttis = tti - self._opened_tti
            waiting = (last_tti - first_tti == ttis) & (ues["empty_ttis"] == before["empty_ttis"])
            for group, kept in enumerate(self._waiting_mbps):
                kept.append((sent_bits[waiting & (self._group == group)] / (ttis * tti_s * 1e6)).astype(np.float32))
        self._second, self._opened_tti, before[:] = self._second + 1, tti, ues

    def waiting_mbps(self, groups: list[int]) -> Singles:
        """Of the whole seconds after the warm-up, in which a UE of these groups had data waiting throughout."""
        return np.concatenate([rates for group in groups for rates in self._waiting_mbps[group]])
