"""QGroundControl .plan files."""

import math
from collections.abc import Iterator
from typing import Any

from scenarios.importers.files.markup import parse_json
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.flights.flights import Firmware, Flights, FlightSettings
from scenarios.importers.flights.mavlink import VTOL_COMMANDS, Item, Mission, Vehicle, find_firmware
from scenarios.importers.flights.missions import fly_mission
from scenarios.importers.geo.zones import Zone, circle, ring_of

_MEND = "save the plan again from QGroundControl"
_FIXED_WING_TYPE = 1
_VTOL_TYPES = range(19, 26)
_FIRMWARES: dict[str, Firmware] = {"3": "ardupilot", "12": "px4"}  # by MAV_AUTOPILOT


def read_plan(source: Source, settings: FlightSettings) -> Flights:
    mission = _member(source, parse_json(source), "mission", dict, "")
    entries = _member(source, mission, "items", list, "mission")
    items = [item for index, entry in enumerate(entries) for item in _items(source, entry, f"item {index + 1}")]
    home, home_altitude_m = _home(source, mission.get("plannedHomePosition"))
    hover_mps, cruise_mps = (_speed_mps(source, mission, name) for name in ("hoverSpeed", "cruiseSpeed"))
    firmware = find_firmware(source, settings, _FIRMWARES.get(str(mission.get("firmwareType"))), "px4")
    vehicle = _vehicle(mission.get("vehicleType"), firmware, items)
    planned = Mission(tuple(items), home, home_altitude_m, vehicle, firmware, hover_mps, cruise_mps)
    return fly_mission(source, planned, settings)


def is_only_a_fence(source: Source) -> bool:
    plan = parse_json(source)
    mission = plan.get("mission") if isinstance(plan, dict) else None
    return not (isinstance(mission, dict) and mission.get("items")) and bool(read_fence(source))


def read_fence(source: Source) -> list[Zone]:
    """Its positions are [latitude, longitude]."""
    plan = parse_json(source)
    fence = plan.get("geoFence", plan) if isinstance(plan, dict) else None
    if not isinstance(fence, dict):
        return []
    # The first version of the format had a single polygon.
    fence = {"polygons": [fence] if fence.get("polygon") else [], "circles": []} | fence
    zones = []
    for kind in ("polygon", "circle"):
        for number, entry in enumerate(_member(source, fence, f"{kind}s", list, "geoFence"), start=1):
            place = f"fence {kind} {number}"
            shape = _member(source, entry, kind, list if kind == "polygon" else dict, place)
            inside = bool(entry.get("inclusion", True))
            if kind == "polygon":
                zones.append(Zone([ring_of(source, shape, place, latitude_first=True)], place, inside))
            else:
                centre = ring_of(source, [shape.get("center")], place, latitude_first=True)[0]
                zones.append(circle(source, centre, shape.get("radius"), place, inside=inside))
    return zones


def _items(source: Source, entry: Any, place: str) -> Iterator[Item]:
    if _member(source, entry, "type", str, place) != "ComplexItem":
        yield _simple_item(source, entry, place)
        return
    pattern = entry.get("TransectStyleComplexItem")
    if not isinstance(pattern, dict) or not pattern.get("Items"):
        raise source.error(
            f"this {quoted(str(entry.get('complexItemType')))} item holds no points, as QGroundControl works them out "
            "on upload; download the mission from the vehicle and save that, or use waypoints",
            place,
        )
    for index, part in enumerate(_member(source, pattern, "Items", list, place)):
        yield _simple_item(source, part, f"{place}, part {index + 1}")


def _simple_item(source: Source, entry: Any, place: str) -> Item:
    values = _member(source, entry, "params", list, place)
    if len(values) == 4:  # older plans keep the position apart
        values = values + _member(source, entry, "coordinate", list, place)
    if len(values) != 7:
        raise source.error(f"it has {len(values)} parameters, not 7; {_MEND}", place)
    *parameters, latitude, longitude, altitude_m = (_number(source, value, place) for value in values)
    if entry.get("autoContinue") is False:
        source.assume("items that wait for the operator (autoContinue is false) go on at once")
    number = entry.get("doJumpId")
    command, frame = (_member(source, entry, name, int, place) for name in ("command", "frame"))
    return Item(
        place,
        number if isinstance(number, int) else None,
        command,
        frame,
        tuple(parameters),
        latitude,
        longitude,
        altitude_m,
    )


def _home(source: Source, position: Any) -> tuple[tuple[float, float] | None, float]:
    place = "plannedHomePosition"
    if position is None:
        return None, math.nan
    if not isinstance(position, list) or len(position) != 3:
        raise source.error(f"it is not [latitude, longitude, altitude]; {_MEND}", place)
    latitude, longitude, altitude_m = (_number(source, value, place) for value in position)
    if not abs(latitude) + abs(longitude) > 0:
        return None, math.nan
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise source.error(f"[{latitude:g}, {longitude:g}] is no position; give latitude and longitude", place)
    return (latitude, longitude), altitude_m


def _speed_mps(source: Source, mission: dict[str, Any], name: str) -> float | None:
    speed_mps = _number(source, mission.get(name), name)
    if math.isnan(speed_mps) or speed_mps == 0:
        return None
    if not 0.01 <= speed_mps <= 350:
        raise source.error(f"{speed_mps:g} m/s is out of range; give 0.01 to 350", name)
    return speed_mps


def _vehicle(kind: Any, firmware: Firmware, items: list[Item]) -> Vehicle:
    if kind == _FIXED_WING_TYPE:  # as which ArduPilot's VTOL aircraft report themselves, too
        return "vtol" if firmware == "ardupilot" and any(item.command in VTOL_COMMANDS for item in items) else "plane"
    return "vtol" if kind in _VTOL_TYPES else "rotor"


def _member(source: Source, parent: Any, name: str, kind: type, place: str) -> Any:
    if not isinstance(parent, dict) or not isinstance(parent.get(name), kind):
        raise source.error(f'"{name}" is missing or damaged; {_MEND}', place)
    return parent[name]


def _number(source: Source, value: Any, place: str) -> float:
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e12:
        raise source.error(f"{quoted(str(value))} is not a number that can be used; {_MEND}", place)
    return float(value)
