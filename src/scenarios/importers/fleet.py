"""Flights from a file, or from all the files of a folder or a pattern."""

import glob
import hashlib
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from netsim.support.errors import InputError
from scenarios.importers.files.source import ColumnNames, Source, counted, quoted
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.last_look import looked_over
from scenarios.importers.flights.placement import FARTHEST_M
from scenarios.importers.formats import detect, read_flights
from scenarios.importers.opening import open_source

MOST_FILES = 10_000
# What lies beside logs, and is no flight. Any other file that cannot be read is an error.
_BYSTANDERS = re.compile(
    r"(?i)^(readme|notes|licen[cs]e|thumbs\.db|desktop\.ini)|\.(md|toml|pdf|png|jpe?g|mp4|mov|docx?|py)$"
)


def is_fleet(path: Path) -> bool:
    return path.is_dir() or (not path.exists() and glob.has_magic(str(path)))


def read_fleet(path: Path, settings: FlightSettings, columns: ColumnNames, together: bool) -> tuple[Source, Flights]:
    """`together` lets files from far apart all start at one place, for a network that is nowhere on Earth."""
    if not is_fleet(path):
        source = open_source(path, columns)
        return source, read_flights(source, settings)
    fleet, parts, digests = Source(str(path), "", ""), [], []
    said: dict[tuple[str, bool], list[str]] = {}
    for file in _files(path, fleet):
        source = open_source(file, columns)
        found = detect(source, "flight")
        digests.append(f"{file.name} {source.sha256}")
        if found.read_flights and found.kind == "flight":
            parts.append((file, looked_over(source, found.read_flights(source, settings), settings)))
        else:
            source.assumptions[:] = [f"skipped, as it is {found.name} and no flight"]
        for assumption in source.assumptions:
            said.setdefault((assumption, assumption in source.warnings), []).append(file.name)
    if not parts:
        raise fleet.error("no file there holds a flight; name a folder of missions or logs")
    fleet.sha256 = hashlib.sha256("\n".join(digests).encode(errors="replace")).hexdigest()
    for (text, is_warning), names in said.items():
        (fleet.warn if is_warning else fleet.assume)(f"{quoted(*names[:3])}{' and others' * (len(names) > 3)}: {text}")
    fleet.assume(f"{counted(len(parts), 'file')} make the fleet; each has its own clock, which starts with the run")
    return fleet, _merged(fleet, parts, together)


def _files(path: Path, fleet: Source) -> list[Path]:
    found = path.iterdir() if path.is_dir() else map(Path, glob.iglob(_pattern(path), recursive=True))
    files = []
    for file in found:
        if not file.name.startswith((".", "~$")):
            files.append(file)
        if len(files) > MOST_FILES:
            raise fleet.error(f"it names more than the limit of {MOST_FILES:,} files; narrow it")
    if not files:
        raise InputError(f"{path}: no file is there; check the folder and the pattern")
    files.sort(
        key=lambda file: [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", file.as_posix())]
    )
    if others := [file.name for file in files if file.is_dir() or _BYSTANDERS.search(file.name)]:
        fleet.assume(f"skipped {quoted(*others)}")
    return [file for file in files if file.name not in others]


def _pattern(path: Path) -> str:
    """The folders that exist are taken as they are spelled, even with brackets in their names."""
    folder = next((parent for parent in path.parents if parent.is_dir()), Path())
    return str(Path(glob.escape(str(folder)), path.relative_to(folder)))


def _merged(fleet: Source, parts: list[tuple[Path, Flights]], together: bool) -> Flights:
    origin, moved = parts[0][1].origin, []
    for file, flights in parts:
        if (flights.origin is None) != (origin is None):
            raise fleet.error(
                f"of {quoted(parts[0][0].name, file.name)}, one is in degrees and one in metres; part them"
            )
        if origin and flights.origin:
            if together and np.hypot(*origin.locate(flights.origin.latitude, flights.origin.longitude)) > FARTHEST_M:
                fleet.assume(f"files that start over {FARTHEST_M / 1000:g} km from the first are moved to its start")
            else:
                x_m, y_m = origin.to_metres(*flights.origin.to_degrees(flights.x_m, flights.y_m))
                flights = replace(flights, x_m=x_m, y_m=y_m)
        moved.append(flights)
    root = os.path.commonpath([file for file, _ in parts])
    stems = [file.stem for file, _ in parts]
    labels = stems if len(set(stems)) == len(stems) else [file.relative_to(root).as_posix() for file, _ in parts]
    names = [
        label if len(flights.names) == 1 else f"{label}-{name}"
        for label, flights in zip(labels, moved, strict=True)
        for name in flights.names
    ]
    offsets = np.cumsum([0, *(len(flights.time_s) for flights in moved)])
    starts = np.concatenate([flights.starts + offset for flights, offset in zip(moved, offsets, strict=False)])
    time_s, x_m, y_m, height_m = (
        np.concatenate([getattr(flights, axis) for flights in moved]) for axis in ("time_s", "x_m", "y_m", "height_m")
    )
    return Flights(tuple(names), starts, time_s, x_m, y_m, height_m, origin)
