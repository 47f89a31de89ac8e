"""Every UE of a run, with its whole flight. All of it is decided before the first TTI."""

import functools
import heapq
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from netsim.config.groups import Group
from netsim.config.inputs import Track
from netsim.config.mobility import Flight, Hover, InCell
from netsim.config.scenario import Scenario
from netsim.config.values import ends_of
from netsim.geometry.airspace import Airspace
from netsim.geometry.layout import Layout
from netsim.geometry.wrap import lattice_of, torus_of
from netsim.mobility.bounds import clear_of_sites, open_grounds
from netsim.mobility.indoors import draw_indoors
from netsim.mobility.launches import launch_times_s
from netsim.mobility.roaming import hover, roam, roam_hexagon, roam_torus
from netsim.numerics.arrays import Ints
from netsim.numerics.streams import stream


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
    indoor_db: float = 0.0


def draw_roster(scenario: Scenario, layout: Layout) -> list[Member]:
    """The UEs that exist for at least one TTI of the run."""
    end_tti = scenario.ttis(scenario.duration_s * 1000)
    roster = []
    for name, group in scenario.groups.items():
        for number, (track, home_cell, indoor_db) in enumerate(_tracks(scenario, layout, name, group)):
            launch_tti = scenario.ttis(track.time_s[0] * 1000)
            landing_tti = min(scenario.ttis(track.time_s[-1] * 1000), end_tti)
            if launch_tti < landing_tti:
                ue = track.name or f"{name}-{number}"
                roster.append(Member(ue, name, number, track, launch_tti, landing_tti, home_cell, indoor_db))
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


def _tracks(scenario: Scenario, layout: Layout, name: str, group: Group) -> Iterator[tuple[Track, int, float]]:
    mobility = group.mobility
    if isinstance(mobility, Flight):
        yield from ((track, -1, 0.0) for track in _file_tracks(scenario, name))
        return
    places = mobility.positions_m if isinstance(mobility, Hover) else None
    on_torus = scenario.network.wrap_around and not (isinstance(mobility, InCell) or group.limits)
    grounds = [] if places or on_torus else open_grounds(scenario, layout, name)
    airspace = functools.cache(lambda turn: Airspace(grounds[turn][0]))
    clear = functools.partial(clear_of_sites, scenario.network, layout, name)
    spans = getattr(mobility, "speed_mps", None), group.height_m, group.launch and group.launch.flight_s
    ranged = any(isinstance(span, tuple) for span in spans)
    for number, start_s in enumerate(launch_times_s(scenario, name).tolist()):
        # A stream of their own, so that a range changes no waypoint.
        speed, height, stay = stream(scenario.seed, "ranges", name, number).random(3).tolist() if ranged else (0, 0, 0)
        speed_mps = 0.0 if isinstance(mobility, Hover) else _within(mobility.speed_mps, speed)
        end_s = start_s + (_within(group.launch.flight_s, stay) if group.launch and group.launch.flight_s else math.inf)
        height_m, indoor_db = _within(group.height_m, height), 0.0
        if group.indoor:
            floor_m, indoor_db = draw_indoors(
                group.indoor, scenario.radio.carrier_ghz, stream(scenario.seed, "indoor", name, number)
            )
            height_m = height_m if "height_m" in group.model_fields_set else floor_m
        flight = (height_m, start_s, min(end_s, scenario.duration_s))
        rng = stream(scenario.seed, "mobility", name, number)
        if places:
            track, cell = hover(np.array(places[number % len(places)]), *flight), -1
        elif on_torus and scenario.network.rings is not None:
            track, cell = roam_hexagon(lattice_of(torus_of(scenario.network)), rng, clear, speed_mps, *flight), -1
        elif on_torus:
            track, cell = roam_torus(torus_of(scenario.network), rng, clear, speed_mps, *flight), -1
        else:
            turn = number % len(grounds)
            track, cell = roam(airspace(turn), rng, clear, speed_mps, *flight), grounds[turn][1]
        yield _until(track, end_s) if end_s < track.time_s[-1] else track, cell, indoor_db


def _file_tracks(scenario: Scenario, name: str) -> Iterator[Track]:
    """The file's flights, or a copy of them all for each launch."""
    tracks = scenario.inputs.flights[name]
    if scenario.groups[name].launch is None:
        yield from tracks
        return
    first_s = min(track.time_s[0] for track in tracks)
    for copy, start_s in enumerate(launch_times_s(scenario, name).tolist()):
        for track in tracks:
            yield replace(track, time_s=track.time_s - first_s + start_s, name=track.name and f"{track.name}-{copy}")


def _within(value: float | tuple[float, float], share: float) -> float:
    low, high = ends_of(value)
    return low + share * (high - low)


def _until(track: Track, end_s: float) -> Track:
    """A track cut off at a time that it reaches."""
    kept = max(int(np.searchsorted(track.time_s, end_s)), 1)
    last = slice(kept - 1, kept + 1)
    x_m, y_m, height_m = (
        np.append(axis[:kept], np.interp(end_s, track.time_s[last], axis[last]))
        for axis in (track.x_m, track.y_m, track.height_m)
    )
    return Track(np.append(track.time_s[:kept], end_s), x_m, y_m, height_m)


def _with_unique_names(roster: list[Member]) -> list[Member]:
    uses = Counter(member.name for member in roster)
    return [
        replace(member, name=f"{member.name} ({member.group}-{member.number})") if uses[member.name] > 1 else member
        for member in roster
    ]
