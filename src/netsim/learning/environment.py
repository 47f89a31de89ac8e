"""The agent is the controller: a step shows it a report, takes its powers, and runs one period."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netsim.config.scenario import Scenario
from netsim.control.own import OwnReport
from netsim.geometry.layout import lay_out
from netsim.learning.observations import Observation, observation_space, observe
from netsim.mobility.roster import assign_seats, draw_roster
from netsim.numerics.arrays import Floats
from netsim.preflight.checks import check
from netsim.simulation import Simulation, coming_report, network_of
from netsim.support.errors import InputError
from powerctl.extras import needing_extra

with needing_extra("learn", "netsim.learning.UplinkEnv"):
    import gymnasium

Reward = Callable[[Floats, Observation], float]


class UplinkEnv(gymnasium.Env[Any, Any]):
    """An episode is a run of the scenario. An action gives each row's UE a share of its full power.

    A UE keeps one of `max_ues` rows from launch to landing. `reward(throughput_mbps, observation)` gets each
    row's rate during the step, and the observation at its end. The default is the sum of the rates.
    """

    def __init__(self, scenario: Scenario, *, reward: Reward | None = None, max_ues: int | None = None) -> None:
        check(scenario)
        settings = scenario.controller
        if not settings.enabled or settings.trigger.armed or settings.cluster_sites:
            raise InputError(
                "a step of UplinkEnv is one period of one controller; "
                "set controller.enabled = true, and leave out controller.trigger and controller.cluster_sites"
            )
        if max_ues is not None and not (isinstance(max_ues, int | np.integer) and max_ues >= 1):
            raise InputError(f"max_ues is {max_ues!r}; give an integer from 1")
        self._scenario, self._reward = scenario, reward
        self._rows = int(max_ues or _rows_for(scenario))
        self.action_space = gymnasium.spaces.Box(0, 1, (self._rows,), np.float32)
        self.observation_space = observation_space(self._rows, scenario.cells)
        self._sim: Simulation | None = None
        self._open = ExitStack()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start the run of this seed. Without one: first the scenario's, then seeds drawn from the last given."""
        self.close()
        if seed is None and self._np_random is None:
            seed = self._scenario.seed
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        scenario = self._scenario.model_copy(update={"seed": seed})
        sim = self._open.enter_context(Simulation(scenario, controller=self._agent))
        fleet = network_of(sim).fleet
        if (needed := int(fleet.seat.max(initial=0)) + 1) > self._rows:
            self.close()
            raise InputError(f"seed {seed} has {needed} UEs at once, for {self._rows} rows; raise max_ues")
        self._row_of = {member.name: int(seat) for member, seat in zip(fleet.roster, fleet.seat, strict=True)}
        self._sim, self._tti = sim, 0
        return self._look(sim)

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        sim, scenario = self._sim, self._scenario
        if sim is None:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        self._shares = self._checked(action)
        network = network_of(sim)
        end_tti, before_bits = scenario.ttis(scenario.duration_s * 1000), network.ues["delivered_bits"].copy()
        ttis = min(scenario.ttis(scenario.controller.period_ms), end_tti - self._tti)
        self._tti += ttis
        tti_s = scenario.radio.tti_ms / 1000
        sim.run(until_s=self._tti * tti_s)
        bits = network.ues["delivered_bits"] - before_bits
        throughput_mbps = np.bincount(network.fleet.seat, bits, self._rows) / (ttis * tti_s) / 1e6
        observation, info = self._look(sim)
        reward = throughput_mbps.sum() if self._reward is None else self._reward(throughput_mbps, observation)
        info["throughput_mbps"] = throughput_mbps
        if over := self._tti == end_tti:
            info["summary"] = sim.finish().summary
            self.close()
        return observation, float(reward), False, over, info

    def close(self) -> None:
        self._sim = None
        self._open.close()

    def _agent(self, report: OwnReport) -> Floats:
        power_mw: Floats = self._shares[[self._row_of[ue] for ue in report.ues]] * report.max_power_mw
        return power_mw

    def _look(self, sim: Simulation) -> tuple[Observation, dict[str, Any]]:
        report = coming_report(sim)
        rows = [self._row_of[ue] for ue in report.ues]
        names = [""] * self._rows
        for row, ue in zip(rows, report.ues, strict=True):
            names[row] = ue
        return observe(report, rows, self._rows), {"time_s": report.time_s, "ues": tuple(names)}

    def _checked(self, action: ArrayLike) -> Floats:
        shares = np.asarray(action)
        if shares.shape != (self._rows,) or shares.dtype.kind not in "fiub":
            raise InputError(f"the action has shape {shares.shape}; give a number for each of the {self._rows} rows")
        if not (sound := (shares >= 0) & (shares <= 1)).all():
            row = np.argmin(sound)
            raise InputError(f"action[{row}] is {shares[row]:g}; give a share of full power, from 0 to 1")
        return shares.astype(np.float64)


def _rows_for(scenario: Scenario) -> int:
    """The most UEs at once. Where launches may differ by seed, six deviations of a Poisson count are added."""
    roster = draw_roster(scenario, lay_out(scenario.network, scenario.inputs))
    most = int(assign_seats(roster).max(initial=0)) + 1
    return most + math.ceil(6 * math.sqrt(most)) * any(group.launch for group in scenario.groups.values())
