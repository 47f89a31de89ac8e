"""UEs that a script takes off their routes."""

import numpy as np
import simpy

from netsim.clock import Clock, Phase
from netsim.config.scenario import Scenario
from netsim.mobility.fleet import Fleet
from netsim.mobility.motion import diverted
from netsim.support.errors import InputError


class Steering:
    def __init__(self, fleet: Fleet, clock: Clock, scenario: Scenario) -> None:
        self._fleet, self._clock, self._radio = fleet, clock, scenario.radio
        self._map = scenario.inputs.gain_map
        self._arrivals: dict[int, simpy.Event] = {}  # by UE

    def fly_to(self, ue: int, place_m: tuple[float, float, float], speed_mps: float) -> simpy.Event:
        fleet, now = self._fleet, self._clock.now
        if self._map and (breach := self._map.breach(np.array([place_m]))):
            raise InputError(f"fly_to: {fleet.roster[ue].name} would leave the map at {breach}; give a place inside it")
        if ue in self._arrivals:
            _fire(self._arrivals[ue], False)
        fleet.routes, flight_s = diverted(fleet.routes, ue, now * self._radio.tti_ms / 1000, place_m, speed_mps)
        ttis, left_ttis = self._radio.ttis(1000 * flight_s), fleet.roster[ue].landing_tti - now
        self._arrivals[ue] = event = self._clock.event()
        self._clock.after(min(ttis, left_ttis), Phase.RECORD, _fire, event, ttis < left_ttis)
        return event


def _fire(event: simpy.Event, arrived: bool) -> None:
    if not event.triggered:
        event.succeed(arrived)
