"""Logs that are text, and no table: ArduPilot's .log, and the subtitles of DJI's videos."""

import itertools
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.importers.files.source import Source
from scenarios.importers.flights.autopilots import READ
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.log_records import (
    ARDUPILOT_MESSAGES,
    no_positions,
    point_out_losses,
)
from scenarios.importers.flights.tracks import flights_of
from scenarios.importers.tables.layout import Heading, renamed
from scenarios.importers.tables.splitting import Texts
from scenarios.importers.tables.table import Table, read_table

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_HEIGHT = rf"\s*[:=( ]\s*(?P<value>{_NUMBER}(?: ?ft)?)"
_CUE_FIELDS = {
    "cue": r"^\s*(?P<value>\d+:\d\d:\d\d(?:[.,]\d+)?)",
    "clock": r"(?P<value>\d{4}[-./]\d\d?[-./]\d\d?[ T]\d\d?:\d\d:\d\d[.,]\d+)",
    "latitude": rf"\blatitude\s*[:=]\s*(?P<value>{_NUMBER})",
    "longitude": rf"\blongt?itude\s*[:=]\s*(?P<value>{_NUMBER})",
    "first": rf"\b(?:GPS|RTK)\s*\(\s*(?P<value>{_NUMBER})\s*,",
    "second": rf"\b(?:GPS|RTK)\s*\([^,)]*,\s*(?P<value>{_NUMBER})",
    "rel_alt": rf"\brel_alt{_HEIGHT}",
    "H": rf"\bH{_HEIGHT}",
    "barometer": rf"\b(?:barometer|Hb){_HEIGHT}",
    "sea": rf"\b(?:abs_alt|altitude){_HEIGHT}",
}
_SPARED_BY = {"first": "latitude", "second": "latitude", "H": "rel_alt", "barometer": "rel_alt"}  # for speed
_CUES_AT_ONCE = 10_000


def read_ardupilot_text(source: Source, settings: FlightSettings) -> Flights:
    """A line FMT names the columns of each message, whose own lines then make a table."""
    for message in ARDUPILOT_MESSAGES:
        layout = re.search(rf'(?im)^"?FMT"? *([,;\t])[ "\d]+\1[ "\d]+\1[ "]*{message}[ "]*\1[ "\w]+\1(.+)', source.text)
        start = rf'"?{message}"? *{layout[1]}' if layout else ""
        if layout and len([*itertools.islice(re.finditer(f"(?i)\n{start}", source.text), 2)]) == 2:
            break
    else:
        raise no_positions(source, ARDUPILOT_MESSAGES)
    source.assume(f"the positions are those of its message {message}")
    separator, headers = layout[1], ("", *re.findall(r"\w+", layout[2]))
    # Other lines are emptied, so that rows keep their numbers.
    source.text = re.sub(f"(?i)\n(?!{start}).+", "\n", "\n" + source.text)[1:]
    if 0 < (last := source.text.rpartition("\n")[2]).count(separator) < len(headers) - 1:
        point_out_losses(source, cut=True, damaged=False)
        source.text = source.text.removesuffix(last)
    return flights_of(read_table(source, Heading(separator, renamed(source, headers), 0), READ), settings)


def read_subtitles(source: Source, settings: FlightSettings) -> Flights:
    """DJI's models each have their own layout, so every cue is searched for the fields of all."""
    source.noun = "subtitle"
    found = _cue_fields(source.text)
    if "first" in found and "second" in found and "latitude" not in found:
        # The Matrice's GPS(latitude, longitude, 0.0M) is told from the others' by its unit.
        latitude_first = re.search(r"(?i)GPS\s*\([^()]{1,60}M\s*\)", source.text[:20_000]) is not None
        first, second = (pc.max(pc.abs(found[name].cast(pa.float64()))).as_py() for name in ("first", "second"))
        latitude_first = second > 90 or (latitude_first and first <= 90)
        order = ("latitude", "longitude") if latitude_first else ("longitude", "latitude")
        source.assume(f"GPS(…) is taken as {order[0]}, then {order[1]}")
        found |= {order[0]: found["first"], order[1]: found["second"]}
    if not {"cue", "latitude", "longitude"} <= found.keys():
        raise source.error("these subtitles hold no positions as DJI writes them; export the flight as GPX or CSV")
    # A time-lapse or slow motion plays at another pace than it was flown.
    dated = "clock" in found and len(found["clock"].drop_null().unique()) > 1
    texts = {"time": found["clock" if dated else "cue"], "latitude": found["latitude"], "longitude": found["longitude"]}
    if heights := [found[name] for name in ("rel_alt", "H", "barometer") if name in found]:
        texts["rel_alt (m)"] = heights[0]
    if "sea" in found:
        texts["abs_alt (m)"] = found["sea"]
    if not heights and "sea" not in found:
        source.warn("the subtitles give no height that is known here; the group's height_m sets it")
    elif not heights and settings.ground_elevation_m is None and not settings.heights_above:
        source.warn(
            "the subtitles give no height above take-off, and a video may start in the air; "
            'set ground_elevation_m, or heights_above = "ground"'
        )
    columns = [column.fill_null("") for column in texts.values()]
    numbers = np.arange(len(columns[0])) + 1
    return flights_of(Table(source, renamed(source, tuple(texts)), columns.__getitem__, numbers), settings)


def _cue_fields(text: str) -> dict[str, Texts]:
    """For each field that some cue has, its text in every cue."""
    pieces: dict[str, list[Texts]] = {name: [] for name in _CUE_FIELDS}
    cues = _cues(text)
    while batch := [*itertools.islice(cues, _CUES_AT_ONCE)]:
        texts = pa.array(batch, pa.string())
        for name, pattern in _CUE_FIELDS.items():
            if name in _SPARED_BY and pieces[_SPARED_BY[name]][-1].null_count == 0:
                pieces[name].append(pa.nulls(len(texts), pa.string()))
            else:
                pieces[name].append(pc.struct_field(pc.extract_regex(texts, f"(?i){pattern}"), "value"))
    whole = {name: pa.concat_arrays(parts) for name, parts in pieces.items() if parts}
    return {name: values for name, values in whole.items() if values.null_count < len(values)}


def _cues(text: str) -> Iterator[str]:
    """Each from its line of times to the next one's."""
    starts = (text.rfind("\n", max(arrow.start() - 40, 0), arrow.start()) + 1 for arrow in re.finditer("-->", text))
    return (text[start : min(end, start + 2000)] for start, end in itertools.pairwise([*starts, len(text)]))
