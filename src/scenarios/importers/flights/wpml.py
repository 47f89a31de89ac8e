"""DJI's waypoint missions, which come in a KMZ. Each Folder is a route, and they are flown in turn."""

import math
from dataclasses import dataclass, field

import numpy as np

from netsim.numerics.arrays import Floats
from scenarios.importers.files.markup import parse_xml
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.waypoints import fly_waypoints
from scenarios.importers.geo.kml import coordinates
from scenarios.importers.geo.zones import checked_degrees
from scenarios.importers.tables.positions import Positions

_LARGEST = 65_535  # a waypoint's index
# What each executeHeightMode counts from, if that is not the ground.
_DATUMS = {"wgs84": "the ellipsoid", "egm96": "sea level"}
_DATUMS |= dict.fromkeys(("relativetostartpoint", "realtimefollowsurface", "abovegroundlevel"), "")


@dataclass(eq=False)
class _Element:
    """The mission, a route, a waypoint or a group of actions, with the texts of the tags in it."""

    source: Source
    line: int
    texts: dict[str, str] = field(default_factory=dict)
    parts: list["_Element"] = field(default_factory=list)  # routes, or waypoints
    groups: list["_Element"] = field(default_factory=list)
    hover_s: float = 0.0

    @property
    def place(self) -> str:
        return self.source.at(self.line)

    def number(self, tag: str, default: float = math.nan) -> float:
        if tag not in self.texts:
            return default
        try:
            if abs(value := float(self.texts[tag])) <= _LARGEST:
                return value
        except ValueError:
            pass
        raise self.source.error(f"{quoted(self.texts[tag])} is not a number that can be used; correct it", self.place)


def read_wpml(source: Source, settings: FlightSettings) -> Flights:
    mission = _parse(source)
    routes = [route for route in mission.parts if route.parts]
    for route in routes:
        for order, waypoint in enumerate(route.parts):
            waypoint.texts.setdefault("index", str(order))
        route.parts.sort(key=lambda waypoint: waypoint.number("index"))
    waypoints = [waypoint for route in routes for waypoint in route.parts]
    places = [coordinates(source, waypoint.texts.get("coordinates", ""), waypoint.place) for waypoint in waypoints]
    if not places or any(len(place) != 1 for place in places):
        raise source.error("it holds no list of single waypoints; export the mission from the controller")
    points = checked_degrees(source, np.concatenate(places), lambda row: waypoints[row].place)
    if len(routes) > 1:
        source.assume(f"its {len(routes)} routes are flown in turn, and joined at its globalTransitionalSpeed")
    return fly_waypoints(
        source,
        settings,
        np.array([waypoint.line for waypoint in waypoints]),
        Positions(points[:, 0], points[:, 1], True),
        np.concatenate([_heights_m(route, number, settings) for number, route in enumerate(routes, start=1)]),
        np.concatenate([_speeds_mps(route, mission, route is routes[-1]) for route in routes]),
        np.concatenate([_waits_s(route) for route in routes]),
    )


def _parse(source: Source) -> _Element:
    nest = [_Element(source, 1)]
    tags = ("Folder", "Placemark", "actionGroup", "startActionGroup")

    def opened(tag: str, _: dict[str, str], line: int) -> None:
        element = _Element(source, line)
        if tag == "Folder":
            nest[0].parts.append(element)
        elif len(nest) == 1:
            raise source.error(f"this {tag} is in no Folder; export the mission from the controller", element.place)
        else:
            (nest[-1].parts if tag == "Placemark" else nest[-1].groups).append(element)
        nest.append(element)

    def closed(tag: str, text: str, _: str) -> None:
        element = nest.pop() if tag in tags else nest[-1]
        element.texts[tag] = text
        if tag == "hoverTime":
            element.hover_s += max(0.0, element.number(tag))

    parse_xml(source, opened, closed, tags)
    return nest[0]


def _heights_m(route: _Element, number: int, settings: FlightSettings) -> Floats:
    source, mode = route.source, route.texts.get("executeHeightMode", "")
    if not mode:
        source.assume("heights with no executeHeightMode are taken as above the ground")
    elif mode.casefold() not in _DATUMS and not settings.heights_above:
        problem = f'{quoted(mode)} is no executeHeightMode that is known; set heights_above = "ground" or "sea"'
        raise source.error(problem, route.place)
    height_m: Floats = np.array([waypoint.number("executeHeight") for waypoint in route.parts])
    datum = _DATUMS.get(mode.casefold())
    if not settings.above_sea(bool(datum)):
        return height_m
    if settings.ground_elevation_m is None:
        raise source.error(
            f"the heights of route {number}{' (the first)' * (number == 1)} are above {datum or 'sea level'}; "
            "give the ground's as ground_elevation_m",
            route.place,
        )
    return height_m - settings.ground_elevation_m


def _speeds_mps(route: _Element, mission: _Element, is_last: bool) -> Floats:
    """On the leg that leaves each waypoint."""
    usual_mps = route.number("autoFlightSpeed", mission.number("autoFlightSpeed"))
    speeds_mps = [
        usual_mps if waypoint.number("useGlobalSpeed") == 1 else waypoint.number("waypointSpeed", 0) or usual_mps
        for waypoint in route.parts
    ]
    if not is_last:
        speeds_mps[-1] = mission.number("globalTransitionalSpeed", 0) or speeds_mps[-1]
    return np.array(speeds_mps)


def _waits_s(route: _Element) -> Floats:
    """A group acts at every waypoint of its range. With no range it acts at its own, or at the route's first."""
    indices = np.array([waypoint.number("index") for waypoint in route.parts])
    waits_s = np.array([waypoint.hover_s for waypoint in route.parts])
    for holder, own in ((route, indices[0]), *zip(route.parts, indices, strict=True)):
        for group in (group for group in holder.groups if group.hover_s):
            trigger = group.texts.get("actionTriggerType", "reachPoint")
            first = group.number("actionGroupStartIndex", own)
            last = group.number("actionGroupEndIndex", first)
            reached = slice(indices.searchsorted(first), indices.searchsorted(last, "right"))
            if trigger.casefold() != "reachpoint":
                route.source.warn(
                    f"a hover with the trigger {quoted(trigger)} is not flown, as DJI does not say where the aircraft "
                    "would stop; give it the trigger reachPoint"
                )
            elif not len(waits_s[reached]):
                problem = f"it hovers at waypoints {first:g} to {last:g}, which are not there; correct it"
                raise route.source.error(problem, group.place)
            else:
                waits_s[reached] += group.hover_s
    return waits_s
