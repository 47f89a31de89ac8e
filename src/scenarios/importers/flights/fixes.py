"""From the fixes of a log or a path, in any format, to flights."""

from dataclasses import dataclass, replace

import numpy as np

from netsim.numerics.arrays import Bools, Floats, Ints
from scenarios.importers.files.source import Source, counted
from scenarios.importers.flights.flights import CLIMB_MPS, DEFAULT_SPEED_MPS, DESCENT_MPS, Flights, FlightSettings
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.tables.positions import Positions

_DEEPEST_M = -10.0  # a log may sink a little under its take-off point
_SAME_INSTANT_M = 50.0  # a log that stamps whole seconds moves this far at most within one
_FASTEST_MPS = 350.0
_STEEPEST_MPS = 15.0


@dataclass(frozen=True, eq=False)
class Fixes:
    """In the file's order. A time or an altitude that is missing is NaN."""

    names: list[str | None]
    ue: Ints
    places: Ints  # in the file, for messages
    positions: Positions
    time_s: Floats | None
    altitude_m: Floats
    ground_m: Floats  # the altitude of the ground: NaN where the UE's first fix is to tell it


def sea_level_ground_m(source: Source, settings: FlightSettings, home_m: float = np.nan) -> float:
    """The ground under heights above sea level."""
    if settings.ground_elevation_m is not None:
        source.assume(f"heights are above sea level, with the ground at {settings.ground_elevation_m:g} m")
        return settings.ground_elevation_m
    ground = "each flight's first fix" if np.isnan(home_m) else f"home, at {home_m:g} m,"
    source.assume(f"heights are above sea level, and {ground} is taken for the ground; ground_elevation_m would set it")
    return home_m


def group_height_m(source: Source, settings: FlightSettings, cause: str = "there are no heights") -> float:
    source.assume(f"{cause}, so the group's height_m is used: {settings.height_m:g} m")
    return settings.height_m


def make_flights(source: Source, fixes: Fixes, settings: FlightSettings) -> Flights:
    ue, places, positions, timed = fixes.ue, fixes.places, fixes.positions, fixes.time_s is not None
    time_s = np.arange(len(ue), dtype=float) if fixes.time_s is None else fixes.time_s
    incomplete = np.isnan(time_s) | np.isnan(fixes.altitude_m) | _before_first_altitude(fixes)
    if incomplete.all():
        raise source.error("no fix has both a time and a height; add them, or leave one kind out altogether")
    if incomplete.any():
        _skipped(source, places[incomplete], "with no time or no height")
    rows = np.flatnonzero(~incomplete)
    x_m, y_m, origin = positions.east, positions.north, None
    if positions.geographic:
        first = rows[time_s[rows].argmin()]
        origin = Origin(float(positions.north[first]), float(positions.east[first]))
        x_m, y_m = origin.to_metres(positions.north, positions.east)

    rows = _in_order(source, rows, ue, time_s, places, named=fixes.names != [None])
    rows = _without_repeats(source, rows, ue, time_s, (x_m, y_m, fixes.altitude_m), places)
    rows = _without_lone_fixes(source, rows, ue, places)
    starts = np.flatnonzero(np.diff(ue[rows], prepend=-1))
    named = tuple(fixes.names[number] for number in ue[rows[starts]].tolist())
    flights = Flights(named, starts, time_s[rows], x_m[rows], y_m[rows], fixes.altitude_m[rows], origin)
    flights = _above_ground(source, flights, fixes.ground_m[rows], places[rows], timed)
    if timed and settings.speed_mps is None:
        _point_out_leaps(source, flights, places[rows])
        return flights
    return _at_speed(source, flights, settings.speed_mps or DEFAULT_SPEED_MPS, timed)


def _before_first_altitude(fixes: Fixes) -> Bools:
    """Some loggers write a sea-level altitude of 0 until they have one, which must not pass for the ground."""
    early = np.zeros(len(fixes.ue), dtype=bool)
    zero = (fixes.altitude_m == 0) & np.isnan(fixes.ground_m)
    for ue in np.unique(fixes.ue[zero]) if fixes.time_s is not None else ():
        rows = np.flatnonzero((fixes.ue == ue) & ~np.isnan(fixes.altitude_m))
        first = int((~zero[rows]).argmax())
        if first and fixes.time_s is not None:
            span_s = abs(fixes.time_s[rows[first]] - fixes.time_s[rows[first - 1]])
            early[rows[:first]] = abs(fixes.altitude_m[rows[first]]) > _STEEPEST_MPS * max(span_s, 0.5)
    return early


def _skipped(source: Source, places: Ints, reason: str) -> None:
    what = "row" if source.noun == "row" else "point"
    source.assume(f"skipped {counted(len(places), what)} {reason}, starting with {source.at(places.min())}")


def _above_ground(source: Source, flights: Flights, ground_m: Floats, lines: Ints, timed: bool) -> Flights:
    by_first_fix = np.isnan(ground_m)
    first_m = np.repeat(flights.height_m[flights.starts], flights.ends - flights.starts)
    height_m = flights.height_m - np.where(by_first_fix, first_m, ground_m)
    if not timed and by_first_fix.all() and height_m.max() <= 0:
        raise source.error(
            f"the path starts {first_m[0]:g} m above sea level and never climbs, so its height is unknown; "
            'give ground_elevation_m, or heights_above = "ground"'
        )
    if height_m.min() < _DEEPEST_M:
        raise source.error(
            f"the height is {-height_m.min():g} m under the ground, which is flat; give the ground's level on the "
            'file\'s scale as ground_elevation_m, with heights_above = "sea"',
            source.at(lines[height_m.argmin()]),
        )
    if sunken := int((height_m < 0).sum()):
        source.assume(f"raised {counted(sunken, 'negative height')} to 0 m; the lowest was {height_m.min():.3g} m")
    return replace(flights, height_m=np.maximum(height_m, 0))


def _in_order(source: Source, rows: Ints, ue: Ints, time_s: Floats, lines: Ints, named: bool) -> Ints:
    grouped: Ints = rows[np.argsort(ue[rows], kind="stable")]
    backwards = (np.diff(time_s[grouped]) < 0) & (np.diff(ue[grouped]) == 0)
    if not backwards.any():
        return grouped
    if not named and (np.diff(time_s[rows]) > 0).any():  # sorting would weave several flights into one
        raise source.error(
            "time runs backwards; sort the rows by time, or tell the flights apart in a column named ue",
            source.at(lines[grouped[backwards.argmax() + 1]]),
        )
    source.assume(
        f"time runs backwards in {source.at(lines[grouped[backwards.argmax() + 1]])}, so fixes are sorted by time"
    )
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
            f"it has the time of {source.at(lines[earlier[worst]])}, but lies {apart_m[worst]:,.0f} m from it; "
            "correct the time, or tell the UEs apart in a column named ue",
            source.at(lines[later[worst]]),
        )
    _skipped(source, lines[later], "with a repeated time")
    return np.delete(rows, repeated)


def _without_lone_fixes(source: Source, rows: Ints, ue: Ints, lines: Ints) -> Ints:
    lone = np.bincount(ue[rows])[ue[rows]] == 1
    if lone.all():
        raise source.error("no UE has fixes at two times, and a UE exists from its first fix to its last; add some")
    if lone.any():
        first = source.at(lines[rows[lone]].min())
        source.assume(f"skipped {counted(int(lone.sum()), 'UE')} with a single fix, starting with {first}")
    return np.asarray(rows[~lone], dtype=np.int64)


def _point_out_leaps(source: Source, flights: Flights, lines: Ints) -> None:
    leaps = np.hypot(np.diff(flights.x_m), np.diff(flights.y_m)) > _FASTEST_MPS * np.diff(flights.time_s)
    leaps[flights.starts[1:] - 1] = False
    if leaps.any():
        source.assume(
            f"flown as written: {counted(int(leaps.sum()), 'leg')} faster than {_FASTEST_MPS:g} m/s, starting with "
            f"the one to {source.at(lines[leaps.argmax() + 1])}; "
            "check the positions and the unit of time"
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
