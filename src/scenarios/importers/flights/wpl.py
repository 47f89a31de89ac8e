"""QGC WPL missions and fences, as Mission Planner and MAVProxy save them."""

import itertools
import math
import re

from scenarios.importers.files.source import Source, quoted
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.mavlink import (
    POSITIONED_COMMANDS,
    SEA_LEVEL_FRAMES,
    VTOL_COMMANDS,
    Command,
    Item,
    Mission,
    check_position,
    find_firmware,
)
from scenarios.importers.flights.missions import MAX_STEPS, fly_mission
from scenarios.importers.geo.zones import Zone, circle, ring_of

_FIELDS = 12
# Whether the command keeps the vehicle in. The first parameter is a polygon's number of corners, or a circle's radius.
_FENCE_CORNERS = {5001: True, 5002: False}
_FENCE_CIRCLES = {5003: True, 5004: False}
_FENCES = _FENCE_CORNERS | _FENCE_CIRCLES


def read_wpl(source: Source, settings: FlightSettings) -> Flights:
    first, items = _home_and_items(source)
    if fence := _lone_fence(items):
        raise source.error(
            f"it holds a fence (command {fence.command}), and no mission; name it as a group's area or no_fly"
        )
    home, home_altitude_m = None, math.nan
    if first:
        check_position(source, first)
        home = (first.latitude, first.longitude) if first.has_position else None
        home_altitude_m = first.altitude_m or math.nan  # 0 is a placeholder
    vtol = any(item.command in VTOL_COMMANDS for item in items)
    source.assume(f"the file names no vehicle, and is flown as a {'VTOL aircraft' if vtol else 'rotorcraft'}")
    firmware = find_firmware(source, settings, None, "ardupilot")
    mission = Mission(
        tuple(items), home, home_altitude_m, "vtol" if vtol else "rotor", firmware, may_be_a_plane=not vtol
    )
    return fly_mission(source, mission, settings)


def is_only_a_wpl_fence(source: Source) -> bool:
    return _lone_fence(_home_and_items(source)[1]) is not None


def read_wpl_fence(source: Source) -> list[Zone]:
    zones, items = [], (item for item in _home_and_items(source)[1] if item.command in _FENCES)
    for item in items:
        size, corners = item.parameters[0], [item]
        if item.command in _FENCE_CORNERS:
            corners += itertools.islice(items, int(size) - 1 if size >= 1 else 0)
            if sum((each.command, each.parameters[0]) == (item.command, size) for each in corners) != size:
                problem = f"a polygon of {size:g} corners starts here, and the lines do not make it up"
                raise source.error(f"{problem}; save the fence again", item.place)
        if unplaced := next((each for each in corners if not each.has_position), None):
            raise source.error("this point of the fence has no position; correct it", unplaced.place)
        ring = ring_of(source, [(each.longitude, each.latitude) for each in corners], item.place)
        inside, is_round = _FENCES[item.command], item.command in _FENCE_CIRCLES
        zones.append(
            circle(source, ring[0], size, item.place, inside=inside) if is_round else Zone([ring], item.place, inside)
        )
    return zones


def _home_and_items(source: Source) -> tuple[Item | None, list[Item]]:
    if source.text.count("\n") > MAX_STEPS:
        raise source.error(f"it has more than the limit of {MAX_STEPS:,} lines; split the mission")
    lines = (line.partition("#")[0].replace('"', "").strip(" \t,;|") for line in source.text.split("\n"))
    items = [
        _item(source, line, f"line {number}")
        for number, line in enumerate(lines, start=1)
        if line and not line.upper().startswith("QGC")
    ]
    return (items[0], items[1:]) if items and _is_home(items[0]) else (None, items)


def _lone_fence(items: list[Item]) -> Item | None:
    """The first item of a fence that comes with no mission."""
    flies = any(item.command in POSITIONED_COMMANDS for item in items)
    return None if flies else next((item for item in items if item.command in _FENCES), None)


def _is_home(item: Item) -> bool:
    on_the_ground = item.frame in SEA_LEVEL_FRAMES or item.altitude_m == 0
    return item.number == 0 and item.command in (0, Command.WAYPOINT, Command.SET_HOME) and on_the_ground


def _item(source: Source, line: str, place: str) -> Item:
    fields = re.split(r"[\s;|]+", line) if re.search(r"\d[\s;|]+[-\d]", line) else line.split(",")
    if len(fields) != _FIELDS:
        raise source.error(f"it has {len(fields)} fields, not {_FIELDS}; save the mission again", place)
    values = [_number(source, field, place) for field in fields]
    number, _, frame, command, *parameters, latitude, longitude, altitude_m, goes_on = values
    if not all(value.is_integer() for value in (number, frame, command)):
        raise source.error("its index, frame and command must be whole numbers; save the mission again", place)
    if not goes_on and number:
        source.assume("items that wait for the operator (autocontinue is 0) go on at once")
    return Item(place, int(number), int(command), int(frame), tuple(parameters), latitude, longitude, altitude_m)


def _number(source: Source, text: str, place: str) -> float:
    try:
        if not abs(value := float(text.replace(",", "."))) > 1e12:
            return value
    except ValueError:
        pass
    raise source.error(f"{quoted(text)} is not a number that can be used; correct it", place)
