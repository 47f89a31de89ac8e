"""Every UE of a run, with its whole flight. All of it is decided before the first TTI."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from netsim.arrays import Ints
from netsim.config.groups import Group
from netsim.config.mobility import Flight, Hover, InCell
from netsim.config.scenario import Scenario
from netsim.geometry.airspace import Airspace
from netsim.geometry.coverage import cell_polygons, network_area
from netsim.geometry.layout import Layout
from netsim.inputs import Track
from netsim.mobility.roaming import hover, roam
from netsim.streams import stream


@dataclass(frozen=True, eq=False)
class Member:
    """A UE. It exists from `launch_tti` up to, but not in, `landing_tti`."""

    name: str
    group: str
    number: int  # within its group; with the group's name, it names the UE's random streams
    track: Track
    launch_tti: int
    landing_tti: int
    home_cell: int  # where it attaches at first; -1 for the strongest


def draw_roster(scenario: Scenario, layout: Layout) -> list[Member]:
    """The UEs that exist for at least one TTI of the run."""
    end_tti = scenario.ttis(scenario.duration_s * 1000)
    roster = []
    for name, group in scenario.groups.items():
        for number, (track, home_cell) in enumerate(_tracks(scenario, layout, name, group)):
            launch_tti = scenario.ttis(track.time_s[0] * 1000)
            landing_tti = min(scenario.ttis(track.time_s[-1] * 1000), end_tti)
            if launch_tti < landing_tti:
                ue = track.name or f"{name}-{number}"
                roster.append(Member(ue, name, number, track, launch_tti, landing_tti, home_cell))
    return _with_unique_names(roster)


def assign_seats(roster: list[Member]) -> Ints:
    """Each UE's column in the channel's matrices. One that lands frees its seat for a later launch."""
    seats = np.zeros(len(roster), dtype=np.int64)
    taken: list[tuple[int, int]] = []
    for ue in sorted(range(len(roster)), key=lambda ue: roster[ue].launch_tti):
        vacant = taken and taken[0][0] <= roster[ue].launch_tti
        seats[ue] = heapq.heappop(taken)[1] if vacant else len(taken)
        heapq.heappush(taken, (roster[ue].landing_tti, int(seats[ue])))
    return seats


def _tracks(scenario: Scenario, layout: Layout, name: str, group: Group) -> Iterator[tuple[Track, int]]:
    mobility, end_s = group.mobility, scenario.duration_s
    if isinstance(mobility, Flight):
        yield from ((track, -1) for track in scenario.inputs.flights[name])
        return
    if isinstance(mobility, Hover) and mobility.positions_m:
        yield from ((hover(np.array(place), group.height_m, 0, end_s), -1) for place in mobility.positions_m)
        return
    in_cell = isinstance(mobility, InCell)
    areas = cell_polygons(layout, scenario.network) if in_cell else [network_area(layout, scenario.network)]
    airspaces = [Airspace(area) for area in areas[: group.count]]
    speed_mps = 0.0 if isinstance(mobility, Hover) else mobility.speed_mps
    for number in range(group.count):
        rng = stream(scenario.seed, "mobility", name, number)
        turn = number % len(areas)
        yield roam(airspaces[turn], rng, speed_mps, group.height_m, 0, end_s), turn if in_cell else -1


def _with_unique_names(roster: list[Member]) -> list[Member]:
    uses = Counter(member.name for member in roster)
    return [
        replace(member, name=f"{member.name} ({member.group}-{member.number})") if uses[member.name] > 1 else member
        for member in roster
    ]
