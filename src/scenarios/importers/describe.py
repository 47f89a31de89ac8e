"""What is understood of a file, with no scenario around it."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from netsim.config.groups import Group
from netsim.config.inputs import Track
from netsim.config.mobility import Flight
from netsim.config.values import ends_of
from netsim.support.errors import InputError
from scenarios.importers.files.source import ColumnNames, Source
from scenarios.importers.fleet import is_fleet, read_fleet
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.last_look import looked_over
from scenarios.importers.formats import Format, Kind, as_kind, detect
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.geo.zones import area_km2, check_zones, middle_of
from scenarios.importers.network.gain_map import is_npz, read_gain_map
from scenarios.importers.network.gains import is_array_file, read_matrix
from scenarios.importers.network.msi import half_power_beam, read_msi
from scenarios.importers.network.sites import SiteFilter, Where
from scenarios.importers.opening import open_source
from scenarios.importers.traffic.rates import read_rate_trace

_ENDLESS_S = 3600.0

Facts = dict[str, Any]


def describe(
    path: Path,
    columns: ColumnNames | None = None,
    kind: Kind | None = None,
    flight: Flight | None = None,
    where: Where | None = None,
    variable: str | None = None,
) -> Facts:
    """The file's `kind` and `format`, the facts of that kind, its `assumptions` and `warnings`, all fit for JSON.

    `kind` stands for the key that would name the file in a scenario, and `flight` and `where` for the keys beside it.
    """
    settings = FlightSettings.of(flight or Flight(file=str(path)), ends_of(Group().height_m)[0], _ENDLESS_S)
    if kind == "map" or (kind is None and is_npz(path)):
        return _gain_map(path)
    if kind in (None, "flight") and is_fleet(path):
        source, flights = read_fleet(path, settings, columns or {}, together=False)
        return _described(Format("a fleet of files", "flight"), _flights(flights), source.assumptions, source.warnings)
    if kind == "gains" or (kind is None and (variable or is_array_file(path))):
        return _gains(path, variable)
    source = open_source(path, columns)
    try:
        found = Format("a rate trace", "rates") if kind == "rates" else detect(source, kind)
    except InputError as no_table:
        with contextlib.suppress(InputError):
            if kind is None:  # a matrix with labels
                return _gains(path)
        raise no_table from None
    if kind:
        found = as_kind(source, found, kind)
    elif found.kind == "gains":
        return _gains(path)
    facts = _facts(source, found, settings, SiteFilter(where or {}))
    return _described(found, facts, source.assumptions, source.warnings)


def _described(found: Format, facts: Facts, assumptions: list[str], warnings: Sequence[str] = ()) -> Facts:
    origin: Origin | None = facts.pop("origin", None)
    place = [origin.latitude, origin.longitude] if origin else None
    said = {"assumptions": assumptions, "warnings": list(warnings)}
    return {"kind": found.kind, **facts, "format": found.name, "origin": place, **said}


def _facts(source: Source, found: Format, settings: FlightSettings, keep: SiteFilter) -> Facts:
    if found.kind == "flight" and found.read_flights:
        return _flights(looked_over(source, found.read_flights(source, settings), settings))
    if found.kind == "sites" and found.read_sites:
        sites = found.read_sites(source, keep)
        cells = sites.cells(source)
        return {
            "sites": sites.count,
            "cells": len(cells.name),
            "rows": len(sites.pattern_files),
            "origin": sites.origin,
        }
    if found.kind == "area" and found.read_zones:
        zones = check_zones(source, found.read_zones(source))
        return {"area_km2": area_km2(source, zones), "polygons": len(zones), "origin": middle_of(zones)}
    if found.kind == "antenna":
        return _antenna(source)
    if found.kind == "rates":
        trace = read_rate_trace(source)
        duration_s, top_mbps = float(trace.time_s[-1]), float(trace.rate_mbps.max())
        return {"rows": len(trace.time_s), "duration_s": duration_s, "max_rate_mbps": top_mbps}
    raise source.error(
        f"this is {found.name}, which is no input file; give a mission, a log, a site list, an antenna pattern, "
        "an area, a rate trace or a gain matrix"
    )


def _antenna(source: Source) -> Facts:
    pattern = read_msi(source)
    azimuth_deg, width_deg = half_power_beam(pattern.horizontal_db)
    return {
        "gain_dbi": pattern.gain_dbi,
        "horizontal_beamwidth_deg": width_deg,
        "vertical_beamwidth_deg": half_power_beam(pattern.vertical_db, front_only=True)[1],
        "downtilt_deg": pattern.downtilt_deg,
        "peak_azimuth_deg": azimuth_deg,
    }


def _gains(path: Path, variable: str | None = None) -> Facts:
    matrix, assumptions = read_matrix(path, variable)
    if (matrix < 0).any():
        assumptions.append("it has negative values, so `netsim solve` needs --db")
    assumptions.append("rows are transmitters and columns receivers; if not, `netsim solve` needs --transpose")
    return _described(Format("a gain matrix", "gains"), {"links": len(matrix)}, assumptions)


def _gain_map(path: Path) -> Facts:
    source, found = read_gain_map(path)
    axes = {"x_m": found.x_m, "y_m": found.y_m, "height_m": found.height_m}
    spans = {name: {"from": float(axis[0]), "to": float(axis[-1]), "points": len(axis)} for name, axis in axes.items()}
    return _described(Format("a map of gains", "map"), {"cells": len(found.cells), "axes": spans}, source.assumptions)


def _flights(flights: Flights) -> Facts:
    return {"flights": [_flight(track) for track in flights.tracks()], "origin": flights.origin}


def _flight(track: Track) -> Facts:
    return {
        "name": track.name,
        "points": len(track.time_s),
        "start_s": float(track.time_s[0]),
        "duration_s": float(track.time_s[-1] - track.time_s[0]),
        "length_m": float(np.hypot(np.diff(track.x_m), np.diff(track.y_m)).sum()),
        "max_height_m": float(track.height_m.max()),
    }
