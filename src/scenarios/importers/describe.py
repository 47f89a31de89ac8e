"""What is understood of a file, with no scenario around it."""

from pathlib import Path
from typing import Any

import numpy as np

from netsim.config.groups import Group
from netsim.config.values import ends_of
from netsim.inputs import Track
from scenarios.importers.flights import FlightSettings
from scenarios.importers.formats import NUMBER_TABLE, WANTED, detect
from scenarios.importers.gains import is_array_file, read_matrix
from scenarios.importers.geodesy import Origin
from scenarios.importers.source import open_source

_ENDLESS_S = 3600.0


def describe(path: Path) -> dict[str, Any]:
    """The file's `kind` and `format`, the facts of that kind, and the `assumptions`, all fit for JSON."""
    if is_array_file(path):
        return _gains(path)
    source = open_source(path)
    found = detect(source)
    if found is NUMBER_TABLE:
        return _gains(path)
    facts: dict[str, Any]
    if found.read_flights:
        flights = found.read_flights(source, FlightSettings(ends_of(Group().height_m)[0], _ENDLESS_S))
        facts = {"kind": "flight", "flights": [_flight(track) for track in flights.tracks()]}
        origin = flights.origin
    elif found.read_sites:
        sites = found.read_sites(source, {})
        facts = {"kind": "sites", "sites": sites.count, "cells": len(sites.cells.name)}
        origin = sites.origin
    else:
        raise source.error(
            f"this is {found.name}, which cannot be read as sites or flights; "
            f"for flights give {WANTED['flight']}, and for sites {WANTED['sites']}"
        )
    return facts | {"format": found.name, "origin": _degrees(origin), "assumptions": source.assumptions}


def _gains(path: Path) -> dict[str, Any]:
    matrix, assumptions = read_matrix(path)
    if (matrix < 0).any():
        assumptions.append("it has negative values, so `netsim solve` needs --db")
    assumptions.append("rows are transmitters and columns receivers; if not, `netsim solve` needs --transpose")
    return {
        "kind": "gains",
        "links": len(matrix),
        "format": "a gain matrix",
        "origin": None,
        "assumptions": assumptions,
    }


def _flight(track: Track) -> dict[str, Any]:
    return {
        "name": track.name,
        "points": len(track.time_s),
        "start_s": float(track.time_s[0]),
        "duration_s": float(track.time_s[-1] - track.time_s[0]),
        "length_m": float(np.hypot(np.diff(track.x_m), np.diff(track.y_m)).sum()),
        "max_height_m": float(track.height_m.max()),
    }


def _degrees(origin: Origin | None) -> list[float] | None:
    return [origin.latitude, origin.longitude] if origin else None
