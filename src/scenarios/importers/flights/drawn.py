"""Flights from the lines or points of GPX, KML and GeoJSON."""

import numpy as np
import pyarrow as pa

from netsim.numerics.arrays import Floats, Ints
from scenarios.importers.files.source import Source, counted
from scenarios.importers.flights.fixes import HIGHEST_PLAN_M, Fixes, group_height_m, make_flights, sea_level_ground_m
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.tracks import flights_of
from scenarios.importers.geo.shapes import Line, Shapes
from scenarios.importers.geo.zones import checked_degrees
from scenarios.importers.tables import columns
from scenarios.importers.tables.positions import Positions
from scenarios.importers.tables.splitting import MAX_ROWS
from scenarios.importers.tables.table import Field, Table
from scenarios.importers.tables.times import read_times

_ALTITUDES_M = (-500, 30_000)


def flights_of_shapes(source: Source, shapes: Shapes, settings: FlightSettings) -> Flights:
    """A line is a flight. Without lines, the points are one."""
    if not shapes.lines:
        if shapes.zones and not shapes.points:
            raise source.error("it holds polygons and no line; name it as a group's area or no_fly")
        return flights_of(shapes.point_table(source), settings)
    shapes.point_out_others(source, "line")
    lines = [line for line in shapes.lines if line.times] or shapes.lines
    if len(lines) < len(shapes.lines):
        source.assume(f"not used: {counted(len(shapes.lines) - len(lines), 'line')} with no times, beside timed ones")
    sizes = [len(line.points) for line in lines]
    if sum(sizes) > MAX_ROWS:
        raise source.error(f"it has more than the limit of {MAX_ROWS:,} points; thin it out")
    places = np.concatenate([line.places for line in lines])
    points = checked_degrees(
        source, np.concatenate([line.points for line in lines]), lambda row: source.at(places[row])
    )
    if (bad := (points[:, 2] < _ALTITUDES_M[0]) | (points[:, 2] > _ALTITUDES_M[1])).any():
        raise source.error(
            f"an altitude of {points[bad.argmax(), 2]:g} m is out of range", source.at(places[bad.argmax()])
        )
    altitude_m, ground_m = _altitudes(source, lines, shapes.home_m, settings)
    nowhere = ~points[:, :2].any(axis=1)  # what a receiver writes before its first fix
    altitude_m[nowhere] = np.nan
    ue = np.repeat(np.cumsum([not line.joined for line in lines]) - 1, sizes)
    names, positions = _names([line for line in lines if not line.joined]), Positions(points[:, 0], points[:, 1], True)
    log = np.repeat(np.cumsum([not (line.joined or line.continues) for line in lines]), sizes)
    fixes = Fixes(
        names, ue, places, positions, _times_s(source, lines, places), altitude_m, ground_m.repeat(sizes), log
    )
    return make_flights(source, fixes, settings)


def _names(lines: list[Line]) -> list[str | None]:
    if len(lines) == 1:
        return [None]
    names = [line.name or "" for line in lines]
    plain = len(set(names)) == len(names) and all(names)
    return [name if plain else f"{name or 'flight'}-{number}" for number, name in enumerate(names)]


def _times_s(source: Source, lines: list[Line], places: Ints) -> Floats | None:
    if not lines[0].times:
        return None
    texts = pa.array([text for line in lines for text in line.times or ()], pa.string())
    return read_times(Table(source, ["time"], lambda _: texts, places), Field(columns.TIME_S, 0, ""))


def _altitudes(source: Source, lines: list[Line], home_m: float, settings: FlightSettings) -> tuple[Floats, Floats]:
    """For each point its altitude, and for each line that of the ground."""
    altitudes, grounds_m = [], []
    told = settings.heights_above is not None or settings.ground_elevation_m is not None
    for line in lines:
        altitude_m, ground_m = line.points[:, 2], 0.0
        known_m = altitude_m[np.isfinite(altitude_m) & line.points[:, :2].any(axis=1)]
        planned = line.datum == "sea or ground" and not line.times and known_m.max(initial=0) <= HIGHEST_PLAN_M
        if not known_m.any():
            altitude_m = np.full(len(altitude_m), group_height_m(source, settings))
        elif line.datum == "clamped" and not told:
            source.warn("a line has altitudes, but is clamped to the ground; they count only with heights_above")
            altitude_m = np.full(len(altitude_m), group_height_m(source, settings, "a line is clamped"))
        elif planned and not told:
            source.assume(
                'a low path with no times is taken as a plan, above the ground; else set heights_above = "sea"'
            )
        elif settings.above_sea(line.datum != "ground"):
            ground_m = sea_level_ground_m(source, settings, home_m)
        altitudes.append(altitude_m)
        grounds_m.append(ground_m)
    return np.concatenate(altitudes), np.array(grounds_m)
