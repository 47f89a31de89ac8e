"""Tables of tracks: a row a fix."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from netsim.arrays import Floats, Ints
from scenarios.importers import columns
from scenarios.importers.cells import flags
from scenarios.importers.flights import CLIMB_MPS, DEFAULT_SPEED_MPS, DESCENT_MPS, Flights, FlightSettings
from scenarios.importers.geodesy import Origin
from scenarios.importers.headers import squeezed
from scenarios.importers.numbers import read_numbers
from scenarios.importers.positions import read_positions
from scenarios.importers.source import Source, counted, quoted
from scenarios.importers.table import Table, find_heading
from scenarios.importers.times import read_times

_DEEPEST_M = -10.0  # a log may sink a little under its take-off point
_SAME_INSTANT_M = 50.0  # a log that stamps whole seconds moves this far at most within one
_FASTEST_MPS = 350.0


def read_track_table(source: Source, settings: FlightSettings) -> Flights:
    table = Table(source, find_heading(source, columns.KNOWN))
    positions = read_positions(table)
    time_field = table.find(columns.TIME_S)
    time_s = read_times(table, time_field) if time_field else np.arange(len(table), dtype=float)
    height_m, above_sea = _heights(table, settings)
    names, ue = _ues(table)
    if not time_field and (doubtful := [header for header in table.unused if "time" in squeezed(header)]):
        raise source.error(f"{quoted(doubtful[0])} may hold the times; name it time_s, or remove it")
    if table.unused:
        source.assume(f"columns not used: {quoted(*table.unused)}")

    lines = table.lines
    incomplete = np.isnan(time_s) | np.isnan(height_m)
    table.skip(incomplete, "with no time or no height")
    rows = np.flatnonzero(~incomplete)
    x_m, y_m, origin = positions.east, positions.north, None
    if positions.geographic:
        first = rows[time_s[rows].argmin()]
        origin = Origin(float(positions.north[first]), float(positions.east[first]))
        x_m, y_m = origin.to_metres(positions.north, positions.east)

    rows = _in_order(source, rows, ue, time_s, lines, named=names != [None])
    rows = _without_repeats(source, rows, ue, time_s, (x_m, y_m, height_m), lines)
    rows = _without_lone_fixes(source, rows, ue, lines)
    starts = np.flatnonzero(np.diff(ue[rows], prepend=-1))
    named = tuple(names[number] for number in ue[rows[starts]].tolist())
    flights = Flights(named, starts, time_s[rows], x_m[rows], y_m[rows], height_m[rows], origin)
    flights = _above_ground(source, flights, above_sea, lines[rows])
    if time_field and settings.speed_mps is None:
        _point_out_leaps(source, flights, lines[rows])
        return flights
    return _at_speed(source, flights, settings.speed_mps or DEFAULT_SPEED_MPS, timed=bool(time_field))


def _heights(table: Table, settings: FlightSettings) -> tuple[Floats, bool]:
    """The heights, and whether they are above sea level."""
    for column in (columns.HEIGHT, columns.SEA_LEVEL_HEIGHT, columns.ALTITUDE):
        # "altitude (MSL)" and "height (MSL)" would pass for plain heights with a strange unit.
        rivals = () if column is columns.SEA_LEVEL_HEIGHT else (columns.SEA_LEVEL_HEIGHT,)
        headers = [header for header in table.headers if column.match(header)]
        if all(any(rival.match(header) for rival in rivals) for header in headers):
            continue
        field = table.find(column)
        height_m = read_numbers(table, field)
        if field and not np.isnan(height_m).all():
            header = quoted(table.headers[field.index])
            if column is columns.ALTITUDE:
                table.source.assume(f"{header} is taken as above the ground; if above the sea, name it altitude_msl")
            if not field.unit:
                table.source.assume(f"{header} names no unit, and is taken as metres")
            return height_m, column is columns.SEA_LEVEL_HEIGHT
    table.source.assume(f"there are no heights, so the group's height_m is used: {settings.height_m:g} m")
    return np.full(len(table), settings.height_m), False


def _ues(table: Table) -> tuple[list[str | None], Ints]:
    """The UEs' names in order of appearance, and each row's UE."""
    field = table.find(columns.UE) or table.find(columns.LABEL)
    if field:
        texts = table.texts(field.index)
        encoded = texts.dictionary_encode()
        empty = flags(pc.equal(texts, ""))
        names_fixes = field.column is columns.LABEL and len(encoded.dictionary) == len(table)
        if not names_fixes and not empty.all():
            if empty.any():
                raise table.error(int(empty.argmax()), field.index, "names no UE; give every row its UE's name")
            return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)
    table.source.assume("no column names the UE, so all rows are one flight")
    return [None], np.zeros(len(table), dtype=np.int64)


def _in_order(source: Source, rows: Ints, ue: Ints, time_s: Floats, lines: Ints, named: bool) -> Ints:
    grouped: Ints = rows[np.argsort(ue[rows], kind="stable")]
    backwards = (np.diff(time_s[grouped]) < 0) & (np.diff(ue[grouped]) == 0)
    if not backwards.any():
        return grouped
    if not named and (np.diff(time_s[rows]) > 0).any():  # sorting would weave several flights into one
        raise source.error(
            "time runs backwards; sort the rows by time, or tell the flights apart in a column named ue",
            f"row {lines[grouped[backwards.argmax() + 1]]}",
        )
    source.assume(f"time runs backwards in row {lines[grouped[backwards.argmax() + 1]]}, so fixes are sorted by time")
    return np.take(rows, np.lexsort((time_s[rows], ue[rows])))


def _without_repeats(
    source: Source, rows: Ints, ue: Ints, time_s: Floats, place_m: tuple[Floats, ...], lines: Ints
) -> Ints:
    repeated = np.flatnonzero((np.diff(time_s[rows]) == 0) & (np.diff(ue[rows]) == 0)) + 1
    if not len(repeated):
        return rows
    later, earlier = rows[repeated], rows[repeated - 1]
    apart_m = np.linalg.norm([axis[later] - axis[earlier] for axis in place_m], axis=0)
    if apart_m.max() > _SAME_INSTANT_M:
        worst = apart_m.argmax()
        raise source.error(
            f"it has the time of row {lines[earlier[worst]]}, but lies {apart_m[worst]:,.0f} m from it; "
            "correct the time, or tell the UEs apart in a column named ue",
            f"row {lines[later[worst]]}",
        )
    source.assume(f"skipped {counted(len(later), 'row')} with a repeated time, starting with row {lines[later].min()}")
    return np.delete(rows, repeated)


def _without_lone_fixes(source: Source, rows: Ints, ue: Ints, lines: Ints) -> Ints:
    lone = np.bincount(ue[rows])[ue[rows]] == 1
    if lone.all():
        raise source.error("no UE has fixes at two times, and a UE exists from its first fix to its last; add some")
    if lone.any():
        source.assume(
            f"skipped {counted(int(lone.sum()), 'UE')} with a single fix, starting with row {lines[rows[lone]].min()}"
        )
    return np.asarray(rows[~lone], dtype=np.int64)


def _above_ground(source: Source, flights: Flights, above_sea: bool, lines: Ints) -> Flights:
    height_m = flights.height_m
    if above_sea:
        source.assume("heights are above sea level, and each UE's first fix is taken to be on the ground")
        height_m = height_m - np.repeat(height_m[flights.starts], flights.ends - flights.starts)
    if height_m.min() < _DEEPEST_M:
        raise source.error(
            f"the height is {-height_m.min():g} m under the ground; give metres above it in a column named height_m",
            f"row {lines[height_m.argmin()]}",
        )
    if sunken := int((height_m < 0).sum()):
        source.assume(f"raised {counted(sunken, 'negative height')} to 0 m; the lowest was {height_m.min():.3g} m")
    return replace(flights, height_m=np.maximum(height_m, 0))


def _point_out_leaps(source: Source, flights: Flights, lines: Ints) -> None:
    leaps = np.hypot(np.diff(flights.x_m), np.diff(flights.y_m)) > _FASTEST_MPS * np.diff(flights.time_s)
    leaps[flights.starts[1:] - 1] = False
    if leaps.any():
        source.assume(
            f"flown as written: {counted(int(leaps.sum()), 'leg')} faster than {_FASTEST_MPS:g} m/s, starting with "
            f"the one to row {lines[leaps.argmax() + 1]}; check the positions and the unit of time"
        )


def _at_speed(source: Source, flights: Flights, speed_mps: float, timed: bool) -> Flights:
    """Give each leg a new duration. A timed flight keeps its launch, its pauses and its vertical legs."""
    ground_m, rise_m = np.hypot(np.diff(flights.x_m), np.diff(flights.y_m)), np.diff(flights.height_m)
    leg_s = np.maximum(ground_m / speed_mps, np.maximum(rise_m / CLIMB_MPS, -rise_m / DESCENT_MPS))
    if timed:
        leg_s = np.where(ground_m > 0, leg_s, np.diff(flights.time_s))
    leg_s[flights.starts[1:] - 1] = 0
    elapsed_s = np.concatenate([[0], np.cumsum(leg_s)])
    fixes = flights.ends - flights.starts
    time_s = elapsed_s - np.repeat(elapsed_s[flights.starts], fixes)
    if timed:
        time_s += np.repeat(flights.time_s[flights.starts], fixes)
    source.assume(
        f"{'the times are replaced' if timed else 'there are no times'}: the path is flown at {speed_mps:g} m/s "
        f"(speed_mps), climbing at up to {CLIMB_MPS:g} m/s and descending at up to {DESCENT_MPS:g} m/s"
    )
    return replace(flights, time_s=time_s)
