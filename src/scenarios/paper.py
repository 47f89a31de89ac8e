"""The two cases of Cai, Kovács, Wigard and Mogensen, "A Centralized and Scalable Uplink Power Control
Algorithm in Low SINR Scenarios", on the antenna, channel and solver code of a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

import powerctl
from netsim.config.scenario import Scenario
from netsim.geometry.coverage import cell_polygons
from netsim.mac.network import Network
from netsim.numerics.arrays import Floats
from netsim.support.errors import InputError
from scenarios.loading.loader import load

PUBLISHED = {
    "case1": {"success_rate": 0.734, "am_gm_success_rate": 0.708},
    "case2": {"open_loop": 0.51, "with_floors": 0.64, "no_floors": 1.33, "muted_share": 0.40, "no_floors_gain": 3.12},
}
MUTED_BELOW = 0.05  # bit/s/Hz

_GAINS = [
    [0.4310, 0.0002, 0.2605, 0.0039],
    [0.0002, 0.3018, 0.0008, 0.0054],
    [0.0129, 0.0005, 0.4266, 0.1007],
    [0.0011, 0.0031, 0.0099, 0.0634],
]
# The exact methods' gap, and how near to the optimum a start must end to count as reaching it.
_GAP = 0.01
# The stopping test ends every climb; this limit is only a guard.
_MAX_ITERATIONS = 5000


@dataclass(frozen=True, eq=False)
class Case1:
    """Four links, solved exactly and from random starts. Objectives are in bit/s/Hz."""

    mapel: powerctl.Solution
    branch_and_bound: powerctl.Solution
    sgp_ends: Floats
    """The objective at which each start ends."""
    am_gm_ends: Floats

    @property
    def optimum(self) -> float:
        return max(self.mapel.objective, self.branch_and_bound.objective)

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "optimum": self.optimum,
            "mapel": self.mapel.objective,
            "branch_and_bound": self.branch_and_bound.objective,
            "upper_bound": self.branch_and_bound.upper_bound,
            "starts": len(self.sgp_ends),
            "success_rate": float(np.mean(self.sgp_ends >= self.optimum - _GAP)),
            "am_gm_success_rate": float(np.mean(self.am_gm_ends >= self.optimum - _GAP)),
        }


@dataclass(frozen=True, eq=False)
class Case2:
    """Drops of one UAV a cell. Rates are in bit/s/Hz, as `[drop, UAV]`."""

    rates: dict[str, Floats]
    """Under `open_loop`, `with_floors` and `no_floors`."""
    histories: dict[str, Floats]
    """The first drop's mean rate after each iteration, under `with_floors` and `no_floors`."""
    outlines_m: list[Floats]
    """Each cell's corners. Like the places below, a row holds x and y."""
    sites_m: Floats
    uavs_m: Floats
    """In the first drop."""

    @property
    def summary(self) -> dict[str, Any]:
        means = {scheme: float(rates.mean()) for scheme, rates in self.rates.items()}
        return {
            **means,
            "drops": len(self.rates["open_loop"]),
            "muted_share": float(np.mean(self.rates["no_floors"] < MUTED_BELOW)),
            "no_floors_gain": means["no_floors"] / means["open_loop"] - 1,
        }


def four_links() -> powerctl.Problem:
    """Case 1, in mW."""
    return powerctl.Problem(_GAINS, noise=1e-4, max_power=[0.7, 0.8, 0.9, 1.0], weights=[1 / 6, 1 / 6, 1 / 3, 1 / 3])


def case1(starts: int = 1000, seed: int = 1) -> Case1:
    """Both condensations climb from the same starts, each power uniform up to its limit."""
    _require_some("starts", starts)
    problem = four_links()
    powers = np.random.default_rng(seed).uniform(0, problem.max_power, (starts, len(_GAINS)))
    return Case1(
        mapel=powerctl.solve(problem, "mapel", tolerance=_GAP),
        branch_and_bound=powerctl.solve(problem, "branch-and-bound", tolerance=_GAP),
        sgp_ends=np.array([_climb(problem, start).objective for start in powers]),
        am_gm_ends=np.array([_climb(problem, start, "am-gm").objective for start in powers]),
    )


def case2(drops: int = 100, overrides: Mapping[str, Any] | None = None) -> Case2:
    """Each drop is the first instant of the `paper` preset, under the next seed. All its UAVs send at once.

    `overrides` changes the preset's keys, as in `scenarios.load`. Those of the controller play no part.
    """
    _require_some("drops", drops)
    scenario = load("paper", overrides)
    first = _drop(scenario)
    others = (_drop(load(scenario, {"seed": scenario.seed + number})) for number in range(1, drops))
    outcomes = [_control(first), *map(_control, others)]
    rates = {"open_loop": np.array([open_loop for open_loop, _ in outcomes])}
    histories = {scheme: solution.history for scheme, solution in outcomes[0][1].items()}
    for scheme in histories:
        rates[scheme] = np.array([solutions[scheme].rates for _, solutions in outcomes])
    layout, positions = first.layout, first.fleet.positions
    return Case2(
        rates,
        histories,
        outlines_m=[shapely.get_coordinates(cell) for cell in cell_polygons(layout, scenario.network)],
        sites_m=np.unique(np.column_stack([layout.x_m, layout.y_m]), axis=0),
        uavs_m=np.column_stack([positions.x_m, positions.y_m])[first.ues["seat"]],
    )


def _drop(scenario: Scenario) -> Network:
    network = Network(scenario)
    network.move(0)
    if scenario.handover.model != "none":
        network.hand_over(0)
    network.update_links(0)
    if len(network.fleet.launches.get(0, ())) < len(network.ues):
        raise InputError("a drop needs every UE from the start, and some launch later; leave out their launch times")
    return network


def _control(network: Network) -> tuple[Floats, dict[str, powerctl.Solution]]:
    """The rates under open loop, and Algorithm 1 from there with and without them as floors."""
    ues, radio = network.ues, network.scenario.radio

    def problem(floors: Floats | None = None) -> powerctl.Problem:
        return powerctl.Problem(
            network.channel.gains[np.ix_(ues["cell"], ues["seat"])].T,
            noise=radio.noise_mw,
            max_power=ues["max_power_mw"],
            min_rate=floors,
            bandwidth_efficiency=radio.bandwidth_efficiency,
            sinr_efficiency=radio.sinr_efficiency,
        )

    free, start = problem(), ues["open_loop_mw"]
    open_loop = free.rates(start)
    return open_loop, {"with_floors": _climb(problem(open_loop), start), "no_floors": _climb(free, start)}


def _climb(problem: powerctl.Problem, start: Floats, method: str = "sgp") -> powerctl.Solution:
    solution = powerctl.solve(problem, method, start, solver="newton", max_iterations=_MAX_ITERATIONS)
    if not solution.converged:
        raise powerctl.SolverError(f"method {method!r} had not converged after {_MAX_ITERATIONS} iterations")
    return solution


def _require_some(name: str, count: int) -> None:
    if count < 1:
        raise InputError(f"{name} is {count}; give 1 or more")
