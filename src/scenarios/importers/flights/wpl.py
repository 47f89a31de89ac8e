"""QGC WPL missions, as Mission Planner and MAVProxy save them."""

import math
import re

from scenarios.importers.files.source import Source, quoted
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.mavlink import SEA_LEVEL_FRAMES, Command, Item, Mission, check_position
from scenarios.importers.flights.missions import MAX_STEPS, fly_mission

_FIELDS = 12
_BY_VTOL = (Command.VTOL_TAKE_OFF, Command.VTOL_LAND, Command.VTOL_TRANSITION)


def read_wpl(source: Source, settings: FlightSettings) -> Flights:
    if source.text.count("\n") > MAX_STEPS:
        raise source.error(f"it has more than the limit of {MAX_STEPS:,} lines; split the mission")
    lines = ((number, line.partition("#")[0].strip()) for number, line in enumerate(source.text.split("\n"), start=1))
    items = [_item(source, line, f"line {number}") for number, line in lines if line and "QGC WPL" not in line]
    home, home_altitude_m = None, math.nan
    if items and _is_home(items[0]):
        first = items.pop(0)
        check_position(source, first)
        home = (first.latitude, first.longitude) if first.has_position else None
        home_altitude_m = first.altitude_m or math.nan  # 0 is a placeholder
    vtol = any(item.command in _BY_VTOL for item in items)
    source.assume(f"the file names no vehicle, and is flown as a {'VTOL aircraft' if vtol else 'rotorcraft'}")
    return fly_mission(source, Mission(tuple(items), home, home_altitude_m, "vtol" if vtol else "rotor"), settings)


def _is_home(item: Item) -> bool:
    on_the_ground = item.frame in SEA_LEVEL_FRAMES or item.altitude_m == 0
    return item.number == 0 and item.command in (0, Command.WAYPOINT, Command.SET_HOME) and on_the_ground


def _item(source: Source, line: str, place: str) -> Item:
    fields = re.split(r"[\s;]+", line) if re.search(r"[\d][\s;]+[-\d]", line) else line.split(",")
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
