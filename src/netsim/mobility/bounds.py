"""A group's flight area and no-fly zones: the ground that they leave, and what breaks them."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely

from netsim.config.groups import Group
from netsim.config.mobility import Flight, Hover, InCell, RandomWaypoint
from netsim.config.radio import Network
from netsim.config.scenario import Scenario
from netsim.geometry.coverage import Limit, cell_polygons, limits_of, network_area, open_to
from netsim.geometry.layout import Layout, lay_out
from netsim.geometry.wrap import lattice_of, torus_of
from netsim.mobility.launches import launch_times_s
from netsim.numerics.arrays import Floats
from netsim.support.errors import InputError

_MOST_DRAWS = 1000


def open_grounds(scenario: Scenario, layout: Layout, name: str) -> list[tuple[shapely.Geometry, int]]:
    """The grounds to which a group's UEs are dealt in turn, each with its cell, or -1."""
    group, limits = scenario.groups[name], limits_of(scenario, name)
    if isinstance(group.mobility, InCell):
        grounds = [(polygon, cell) for cell, polygon in enumerate(cell_polygons(layout, scenario.network))]
    else:
        grounds = [(limits[0][1] if group.area else network_area(layout, scenario.network), -1)]
    grounds = [(left, cell) for ground, cell in grounds if not (left := open_to(limits, ground)).is_empty]
    if not grounds and group.no_fly:
        raise InputError(f"groups.{name}.no_fly: no room is left to fly in; shrink the zones, or give a wider area")
    if not grounds:
        raise InputError(f"groups.{name}.area: it leaves no room to fly in; widen it, and for in-cell cover a cell")
    return grounds


def clear_of_sites(network: Network, layout: Layout, name: str, draw: Callable[[], Floats]) -> Floats:
    """The first place drawn that keeps `min_distance_m` from every site."""
    if not network.min_distance_m:
        return draw()
    sites_m = np.column_stack([layout.x_m, layout.y_m])[None]
    if network.wrap_around:
        sites_m = sites_m + (np.mgrid[-1:2, -1:2].reshape(2, -1).T @ lattice_of(torus_of(network)).repeats_m)[:, None]
    for _ in range(_MOST_DRAWS):
        if np.square(sites_m - (place := draw())).sum(axis=2).min() >= network.min_distance_m**2:
            return place
    raise InputError(f"network.min_distance_m: {network.min_distance_m:g} m leaves groups.{name} no room; lower it")


def check_bounds(scenario: Scenario) -> None:
    """Raise InputError for limits that a group cannot keep."""
    for name, group in scenario.groups.items():
        mobility = group.mobility
        if not group.limits or isinstance(mobility, Flight):
            continue
        if not (isinstance(mobility, Hover) and mobility.positions_m):
            open_grounds(scenario, lay_out(scenario.network, scenario.inputs), name)
            continue
        for x_m, y_m in mobility.positions_m:
            for breach in _breaches(limits_of(scenario, name), shapely.Point(x_m, y_m)):
                raise InputError(f"groups.{name}.mobility.positions_m: [{x_m:g}, {y_m:g}] lies {breach}; move it")


def flight_cautions(scenario: Scenario) -> list[str]:
    """What the user should know about launches and limits, in a sentence each."""
    found = []
    for name, group in scenario.groups.items():
        found += [f"groups.{name}: {sentence}" for sentence in _cautions(scenario, name, group)]
    return found


def _cautions(scenario: Scenario, name: str, group: Group) -> Iterator[str]:
    launch = group.launch
    if launch and (late := sum(time_s >= scenario.duration_s for time_s in launch.times_s or ())):
        yield f"{late} of launch.times_s lie at or after the end of the run, and are left out."
    if launch and launch.start_s >= scenario.duration_s:
        yield "launch.start_s lies at or after the end of the run, so nothing launches."
    if launch and not launch.times_s and len(launch_times_s(scenario, name)) == group.most_launches:
        yield f"launches stop at count = {group.count}; leave count out for no limit."
    limits = limits_of(scenario, name)
    if not limits:
        return
    if group.area and not limits[0][1].intersects(
        network_area(lay_out(scenario.network, scenario.inputs), scenario.network)
    ):
        yield "its area lies wholly outside the network's. x and y are metres from the network's middle."
    if scenario.network.wrap_around and isinstance(group.mobility, RandomWaypoint):
        yield "with an area or no_fly its routes do not wrap around, so its UEs do not load all cells alike."
    tracks = scenario.inputs.flights.get(name, ())
    paths = [shapely.make_valid(shapely.linestrings(np.column_stack([t.x_m, t.y_m]))) for t in tracks]
    breaches = [breach for path in paths for breach in _breaches(limits, path)]
    for breach in dict.fromkeys(breaches):
        yield f"{breaches.count(breach)} of the file's flights pass {breach}, and are flown as given."


def _breaches(limits: list[Limit], path: shapely.Geometry) -> Iterator[str]:
    """An edge may be touched."""
    if any(kind == "area" and not area.covers(path) for kind, area in limits):
        yield "outside its area"
    for number, zone in enumerate(zone for kind, zone in limits if kind == "no-fly"):
        if zone.intersects(path) and not zone.touches(path):
            yield f"inside no_fly.{number}"
