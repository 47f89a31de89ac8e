"""DJI's waypoint missions, which come in a KMZ."""

import math

import numpy as np

from scenarios.importers.files.markup import parse_xml
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.waypoints import fly_waypoints
from scenarios.importers.geo.kml import coordinates
from scenarios.importers.geo.zones import checked_degrees
from scenarios.importers.tables.positions import Positions


def read_wpml(source: Source, settings: FlightSettings) -> Flights:
    waypoints: list[dict[str, str]] = []
    lines: list[int] = []
    general: dict[str, str] = {}

    def opened(tag: str, _: dict[str, str], line: int) -> None:
        if tag == "Placemark":
            waypoints.append({})
            lines.append(line)

    def closed(tag: str, text: str, parent: str) -> None:
        row = general if parent == "Folder" or not waypoints else waypoints[-1]
        if tag == "hoverTime" and tag in row and lines:
            text = str(sum(_number(source, part, lines[-1], 0) for part in (row[tag], text)))
        row[tag] = text

    def number(tag: str, default: float = math.nan) -> np.ndarray:
        return np.array(
            [_number(source, row.get(tag), line, default) for row, line in zip(waypoints, lines, strict=True)]
        )

    parse_xml(source, opened, closed)
    places = [
        coordinates(source, row.get("coordinates", ""), source.at(line))
        for row, line in zip(waypoints, lines, strict=True)
    ]
    if not places or any(len(place) != 1 for place in places):
        raise source.error("it holds no list of single waypoints; export the mission from the controller")
    points, height_m = (
        checked_degrees(source, np.concatenate(places), lambda row: source.at(lines[row])),
        number("executeHeight"),
    )
    if settings.above_sea(general.get("executeHeightMode") == "WGS84"):
        if settings.ground_elevation_m is None:
            raise source.error("its heights are above the ellipsoid; give the ground's as ground_elevation_m")
        height_m -= settings.ground_elevation_m
    speed_mps = number("waypointSpeed", _number(source, general.get("autoFlightSpeed"), lines[0], math.nan))
    positions = Positions(points[:, 0], points[:, 1], True)
    return fly_waypoints(source, settings, np.array(lines), positions, height_m, speed_mps, number("hoverTime", 0))


def _number(source: Source, text: str | None, line: int, default: float) -> float:
    try:
        if text is None or abs(float(text)) <= 30_000:
            return default if text is None else float(text)
    except ValueError:
        pass
    raise source.error(f"{quoted(str(text))} is not a number that can be used; correct it", source.at(line))
