"""Tables of tracks: a row a fix."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from netsim.numerics.arrays import Floats, Ints
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.flights import autopilots
from scenarios.importers.flights.fixes import Fixes, group_height_m, make_flights, sea_level_ground_m
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import squeezed, words
from scenarios.importers.tables.layout import find_heading
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.positions import has_pair
from scenarios.importers.tables.splitting import flags
from scenarios.importers.tables.table import Field, Table, read_table
from scenarios.importers.tables.times import is_clock, read_times

_OVER_START = r"\brel|rel\b|relative|home|take ?off|launch|ascent|\bosd"
_RELATIVE_HEIGHT = replace(columns.HEIGHT, hint=f"^(?=.*({columns.HEIGHT.hint})).*({_OVER_START})")


def read_track_table(source: Source, settings: FlightSettings) -> Flights:
    return flights_of(read_table(source, find_heading(source, columns.KNOWN), autopilots.READ), settings)


def flights_of(table: Table, settings: FlightSettings) -> Flights:
    source, (positions, by_autopilot) = table.source, autopilots.read_plainly(table)
    time_field = find_times(table)
    time_s = read_times(table, time_field) if time_field else None
    since_boot = by_autopilot and time_field and columns.TIME_S.units.get(time_field.unit, 1) < 1
    if since_boot and time_s is not None and (first_s := np.fmin.reduce(time_s)) > 0:
        source.assume("the earliest fix is at the start of the run")
        time_s = np.round(time_s - first_s, 6)
    altitude_m, ground_m = read_altitudes(table, settings, by_autopilot)
    names, ue = read_ues(table)
    if not time_field:
        _doubt_unused_times(table, settings)
        _doubt_the_order(table, ue)
    if table.unused:
        source.assume(f"columns not used: {quoted(*table.unused)}")
    used = set(table.headers) - set(table.unused)
    from_take_off = by_autopilot or any(map(_RELATIVE_HEIGHT.resembles, used))
    grounds_m = np.full(len(table), ground_m)
    fixes = Fixes(names, ue, table.lines, positions, time_s, altitude_m, grounds_m, from_take_off=from_take_off)
    return make_flights(source, fixes, settings)


def find_times(table: Table) -> Field | None:
    if field := table.find(columns.TIME_S):
        return field
    field = table.find(columns.DATE)
    return field if field and is_clock(table.texts(field.index)) else None


def _doubt_unused_times(table: Table, settings: FlightSettings) -> None:
    if doubtful := [header for header in table.unused if "time" in squeezed(header)]:
        raise table.source.error(
            f"{quoted(doubtful[0])} may hold the times; say so with {table.source.columns_key} = "
            f"{{time_s = {quoted(doubtful[0])}}}, or remove it"
        )
    if settings.speed_mps is None:
        table.doubt_unused(columns.TIME_S, "the path is flown at the default speed_mps")


def _doubt_the_order(table: Table, ue: Ints) -> None:
    """A sheet may have been sorted by another column. Numbers that repeat are a route that comes back."""
    for index, header in enumerate(table.headers):
        if columns.WAYPOINT_NUMBER.match(header):
            digits = pc.struct_field(pc.extract_regex(table.texts(index), r"(?P<number>\d+)"), "number")
            rows = np.argsort(ue, kind="stable")
            number = digits.cast("float64").to_numpy(zero_copy_only=False)[rows]
            falls = (np.diff(number) < 0) & (np.diff(ue[rows]) == 0)
            if falls.any() and len(np.unique(ue[rows] + 1j * number)) == len(rows):
                place = table.source.at(table.lines[rows[falls.argmax() + 1]])
                table.source.warn(
                    f"the rows are flown as listed, though {quoted(header)} falls in {place}; "
                    "sort them by it, or remove it"
                )


def read_altitudes(table: Table, settings: FlightSettings, by_autopilot: bool = False) -> tuple[Floats, float]:
    """The altitudes, and that of the ground on their scale. An autopilot's plain altitude is above the sea."""
    source, sea = table.source, columns.SEA_LEVEL_HEIGHT
    wants_sea = settings.heights_above == "sea" or settings.ground_elevation_m is not None
    # Beside degrees, a column "down" more likely holds a rate.
    local = has_pair(table.headers, columns.X, columns.Y) or any(map(columns.DOWN.match, source.columns))
    relative, absolute = [columns.HEIGHT, *[columns.DOWN] * local], [sea, columns.ALTITUDE]
    order = (*absolute, *relative) if wants_sea else (*relative, *absolute)
    for column in (*order, columns.ELEVATION):
        # "altitude (MSL)" and "height (MSL)" would pass for plain heights with a strange unit.
        if all(column is not sea and sea.match(header) for header in table.headers if column.match(header)):
            continue
        field = table.find(column)
        altitude_m = 0.0 + read_numbers(table, field) * (-1 if column is columns.DOWN else 1)
        if not field or np.isnan(altitude_m).all():
            continue
        header = quoted(table.headers[field.index])
        if not field.unit:
            source.assume(f"{header} names no unit, and is taken as metres")
        plain_is_sea = wants_sea or (by_autopilot and "agl" not in words(header))
        if settings.above_sea(column in (sea, columns.ELEVATION) or (column is columns.ALTITUDE and plain_is_sea)):
            return altitude_m, sea_level_ground_m(source, settings)
        if column is columns.ALTITUDE and not settings.heights_above:
            source.assume(f'{header} is taken as above the ground; if above the sea, set heights_above = "sea"')
        plain = column is columns.ALTITUDE or (squeezed(header) == "height" + field.unit and not table.is_named(column))
        if plain and not settings.heights_above:
            table.doubt_unused(_RELATIVE_HEIGHT, f"{header} is flown as the height above the ground")
        if settings.ground_elevation_m is not None:
            source.assume(f"ground_elevation_m is not used, as {header} is above the ground; see heights_above")
        return altitude_m, 0.0
    table.doubt_unused(columns.HEIGHT, "the group's height_m is flown")
    return np.full(len(table), group_height_m(source, settings)), 0.0


def read_ues(table: Table) -> tuple[list[str | None], Ints]:
    """The UEs' names in order of appearance, and each row's UE."""
    field = table.find(columns.UE) or table.find(columns.LABEL)
    if field:
        texts = table.texts(field.index)
        encoded = texts.dictionary_encode()
        empty = flags(pc.equal(texts, ""))
        uses = np.bincount(encoded.indices.to_numpy())
        names_fixes = field.column is columns.LABEL and (uses == 1).sum() > len(uses) / 2
        if not names_fixes and not empty.all():
            if empty.any():
                raise table.error(int(empty.argmax()), field.index, "names no UE; give every row its UE's name")
            if squeezed(table.headers[field.index]) != "ue":
                table.source.assume(f"{quoted(table.headers[field.index])} tells the UEs apart")
            return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)
    table.source.assume("no column names the UE, so all rows are one flight")
    return [None], np.zeros(len(table), dtype=np.int64)
