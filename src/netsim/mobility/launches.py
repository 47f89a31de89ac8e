"""When a group's UEs launch, and how many to expect."""

import math
from typing import NamedTuple

import numpy as np

from netsim.config.mobility import Flight, Hover, Launch
from netsim.config.scenario import Scenario
from netsim.config.values import ends_of
from netsim.numerics.arrays import Floats
from netsim.numerics.poisson import PoissonPoints
from netsim.numerics.profile import Profile
from netsim.numerics.streams import stream

_INSTANTS_TRIED = 1001


class Expected(NamedTuple):
    at_once: int
    total: int


def launch_times_s(scenario: Scenario, name: str) -> Floats:
    """In order, and before the end of the run."""
    group, end_s = scenario.groups[name], scenario.duration_s
    launch, most = group.launch, group.most_launches
    if launch is None:
        return np.zeros(_fixed_count(scenario, name))
    if launch.times_s is not None:
        times_s = np.sort(launch.times_s)
    elif launch.per_s is not None:
        rate, points = Profile(launch.per_s), PoissonPoints(stream(scenario.seed, "launch", name))
        # Twice the limit and some more is sure to reach it, and spares drawing what would be cut.
        enough = math.inf if most is None else 2 * most + 100
        times_s = rate.time_s(points.before(min(rate.work_at(end_s), enough)))
    else:
        count = float(_launched_by(scenario, name, launch, np.array([end_s]))[0])
        times_s = launch.start_s + _interval_s(scenario, name, launch) * np.arange(count)
    return times_s[times_s < end_s][:most]


def expected_ues(scenario: Scenario) -> Expected:
    """About how many UEs are aloft at the busiest time, and in the whole run. Nothing is drawn.

    The first errs high: it adds up the groups' peaks, and takes every flight at its longest.
    """
    groups = [expected_in_group(scenario, name) for name in scenario.groups]
    return Expected(sum(group.at_once for group in groups), sum(group.total for group in groups))


def expected_in_group(scenario: Scenario, name: str) -> Expected:
    group, end_s = scenario.groups[name], scenario.duration_s
    launch, at_once, each = group.launch, 1, 1
    if isinstance(group.mobility, Flight):
        starts_s, ends_s = np.sort([track.time_s[[0, -1]] for track in scenario.inputs.flights[name]], axis=0).T
        aloft = np.arange(1, len(starts_s) + 1) - np.searchsorted(ends_s, starts_s, side="right")
        at_once, each, stay_s = int(aloft.max()), len(starts_s), _mission_s(scenario, name)
    elif launch is None:
        at_once = each = _fixed_count(scenario, name)
    else:
        stay_s = ends_of(launch.flight_s or end_s)[1]
    if launch is None:
        return Expected(at_once, each)
    total = math.ceil(_launched_by(scenario, name, launch, np.array([end_s]))[0])
    instants_s = np.minimum(np.append(np.linspace(0, end_s, _INSTANTS_TRIED), launch.times_s or ()), end_s)
    before, by = (_launched_by(scenario, name, launch, instants_s - ago_s) for ago_s in (stay_s, 0))
    return Expected(at_once * max(math.ceil(round((by - before).max(), 6)), min(total, 1)), each * total)


def _launched_by(scenario: Scenario, name: str, launch: Launch, time_s: Floats) -> Floats:
    """The mean number of launches up to and at these times."""
    time_s = np.minimum(time_s, scenario.duration_s * (1 - 1e-12))
    if launch.times_s is not None:
        count = np.searchsorted(np.sort(launch.times_s), time_s, side="right").astype(float)
    elif launch.per_s is not None:
        count = Profile(launch.per_s).work(np.maximum(time_s, 0))
    else:
        count = np.floor((time_s - launch.start_s) / _interval_s(scenario, name, launch)) + 1
    return np.asarray(np.clip(count, 0, scenario.groups[name].most_launches))


def _fixed_count(scenario: Scenario, name: str) -> int:
    group = scenario.groups[name]
    places = group.mobility.positions_m if isinstance(group.mobility, Hover) else None
    return len(places) if places else group.count


def _interval_s(scenario: Scenario, name: str, launch: Launch) -> float:
    return launch.every_s or max(_mission_s(scenario, name), scenario.radio.tti_ms / 1000)


def _mission_s(scenario: Scenario, name: str) -> float:
    tracks = scenario.inputs.flights[name]
    return float(max(track.time_s[-1] for track in tracks) - min(track.time_s[0] for track in tracks))
