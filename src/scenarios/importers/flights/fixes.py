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
_STEEPEST_MPS = 15.0
_CLEAR_OF_ZERO_M, _SURELY_CLEAR_M = 30.0, 300.0
HIGHEST_PLAN_M = 150.0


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
    log: Ints | None = None  # where several UEs are pieces of one log, and share the ground of its first fix
    from_take_off: bool = False  # the ground is only that at the start, so the flight may go under it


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
    incomplete = np.isnan(time_s) | np.isnan(fixes.altitude_m) | _without_altitude(source, fixes)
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
    flights = Flights(named, starts, time_s[rows], x_m[rows], y_m[rows], fixes.altitude_m[rows], origin, places[rows])
    flights = _above_ground(source, flights, fixes, rows, settings)
    if timed and settings.speed_mps is None:
        return flights
    return _at_speed(source, flights, settings.speed_mps or DEFAULT_SPEED_MPS, timed)


def _without_altitude(source: Source, fixes: Fixes) -> Bools:
    """Some loggers write a sea-level altitude of 0 while they have none, which must not pass for the ground."""
    zero, log = fixes.altitude_m == 0, fixes.ue if fixes.log is None else fixes.log
    missing: Bools = zero & (fixes.ground_m > -_DEEPEST_M)
    rows = np.flatnonzero(np.isnan(fixes.ground_m) & ~np.isnan(fixes.altitude_m))
    if not zero[rows].any():
        return missing
    rows = rows[np.lexsort((rows if fixes.time_s is None else fixes.time_s[rows], log[rows]))]
    for own in np.split(rows, np.flatnonzero(np.diff(log[rows])) + 1):
        first, given_m = int((~zero[own]).argmax()), fixes.altitude_m[own[~zero[own]]]
        if len(given_m) and (given_m.min() > -_DEEPEST_M if not first else _starts_late(source, fixes, own, first)):
            doubted = own if given_m.min() > -_DEEPEST_M else own[:first]  # later zeros too, if far from all else
            missing[doubted] = zero[doubted]
    return missing


def _starts_late(source: Source, fixes: Fixes, rows: Ints, zeros: int) -> bool:
    """Whether leading zeros are no altitudes: nothing climbs from them so fast, or all the rest lies far above."""
    rest_m = fixes.altitude_m[rows[zeros:]]
    span_s = np.inf if fixes.time_s is None else fixes.time_s[rows[zeros]] - fixes.time_s[rows[zeros - 1]]
    if abs(rest_m[0]) > _STEEPEST_MPS * max(span_s, 0.5):
        return True
    lowest_m, given_m = rest_m.min(), rest_m[rest_m != 0].min()
    late = bool(rest_m.max() > rest_m[0] and lowest_m > (_CLEAR_OF_ZERO_M if zeros > 1 else HIGHEST_PLAN_M))
    if _CLEAR_OF_ZERO_M < lowest_m <= _SURELY_CLEAR_M or lowest_m < _SURELY_CLEAR_M < given_m:
        source.warn(
            f"the altitudes are 0 at first, or else {given_m:g} m or more, and {rest_m[0] * late:g} m is taken "
            f"for the ground; settle it with ground_elevation_m = {rest_m[0]:g}, or 0"
        )
    return late


def _skipped(source: Source, places: Ints, reason: str) -> None:
    what = "row" if source.noun == "row" else "point"
    source.assume(f"skipped {counted(len(places), what)} {reason}, starting with {source.at(places.min())}")


def _above_ground(source: Source, flights: Flights, fixes: Fixes, rows: Ints, settings: FlightSettings) -> Flights:
    altitude_m, by_first_fix = flights.height_m, np.isnan(fixes.ground_m[rows])
    starts = flights.starts if fixes.log is None else np.flatnonzero(np.diff(fixes.log[rows], prepend=-1))
    sizes = np.diff(starts, append=len(rows))
    ground_m = np.where(by_first_fix, np.repeat(altitude_m[starts], sizes), fixes.ground_m[rows])
    height_m = altitude_m - ground_m
    if fixes.time_s is None and by_first_fix.all() and height_m.max() <= 0:
        raise source.error(
            f"the path starts {altitude_m[0]:g} m above sea level and never climbs, so its height is unknown; "
            'give ground_elevation_m, or heights_above = "ground"'
        )
    lowest = height_m.argmin()
    place, depth_m = source.at(fixes.places[rows[lowest]]), -height_m[lowest]
    down = f'if z points down, say so with {source.columns_key} = {{down_m = "z", y_m = "x", x_m = "y"}}'
    upside_down = not fixes.positions.geographic and not by_first_fix.any() and depth_m > max(2, 5 * height_m.max())
    if height_m[lowest] < _DEEPEST_M:
        level = f"ground_elevation_m = {np.floor(altitude_m[lowest]):g}"
        if not by_first_fix[lowest] and (not fixes.from_take_off or settings.ground_elevation_m is not None):
            raise source.error(
                f"the height is {depth_m:g} m under the ground, which is flat; give the ground's level on the file's "
                f'scale, such as {level}, with heights_above = "sea"{f"; {down}" if upside_down else ""}',
                place,
            )
        key = level if by_first_fix[lowest] else 'ground_elevation_m, with heights_above = "sea"'
        source.warn(
            f"the flight sinks {depth_m:g} m under its start in {place}, so its lowest fix is taken for the ground, "
            f"which is flat; settle it with {key}"
        )
        lowest_m = np.minimum.reduceat(height_m, starts)
        height_m -= np.repeat(np.where(lowest_m < _DEEPEST_M, lowest_m, 0), sizes)
    elif upside_down and not settings.heights_above:
        source.warn(f"the flight stays on the ground, as its heights are negative; {down}")
    elif fixes.from_take_off and by_first_fix.all() and height_m.max() < 3 and _reach_m(flights) > 100:
        source.warn("the flight never rises over its first fix; if the log starts in the air, set ground_elevation_m")
    if sunken := int((height_m < 0).sum()):
        source.assume(f"raised {counted(sunken, 'negative height')} to 0 m; the lowest was {height_m.min():.3g} m")
    return replace(flights, height_m=np.maximum(height_m, 0))


def _reach_m(flights: Flights) -> float:
    return float(np.hypot(np.ptp(flights.x_m), np.ptp(flights.y_m)))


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
