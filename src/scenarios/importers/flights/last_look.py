"""Warns of flights that are more likely misread than flown."""

import numpy as np

from netsim.numerics.arrays import Bools, Floats, Ints
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.flights.flights import Flights, FlightSettings

NEAR_GROUND_M = 300.0
_FASTEST_MPS, _STEEPEST_MPS, _SLOWEST_MPS = 350.0, 100.0, 0.2
_JITTER_M = 50.0  # a receiver's step, between two rows of a log that is written faster than it measures
_HOUR_S, _DAY_S = 3600.0, 86_400.0


def looked_over(source: Source, flights: Flights, settings: FlightSettings) -> Flights:
    _check_heights(source, flights, settings)
    _check_pace(source, flights, settings)
    return flights


def _check_heights(source: Source, flights: Flights, settings: FlightSettings) -> None:
    if settings.heights_above or (flights.height_m == settings.height_m).all():
        return
    # Zeros at the start may only stand for a height that was not known yet.
    risen = np.cumsum(flights.height_m > 0)
    before: Ints = risen[flights.starts] - (flights.height_m[flights.starts] > 0)
    begun = risen > np.repeat(before, flights.ends - flights.starts)
    lowest_m = np.minimum.reduceat(np.where(begun, flights.height_m, np.inf), flights.starts)
    if (high := (lowest_m > NEAR_GROUND_M) & np.isfinite(lowest_m)).any():
        source.warn(
            f"{_which(flights, high)} stays {lowest_m[high.argmax()]:,.0f} m or more above the ground once it is up; "
            'if the heights are above the sea, set heights_above = "sea" and ground_elevation_m, '
            'and if not, heights_above = "ground"'
        )


def _check_pace(source: Source, flights: Flights, settings: FlightSettings) -> None:
    def by_leg(values: Floats) -> Floats:
        """The change on the way to each fix."""
        change = np.abs(np.diff(values, prepend=0.0))
        change[flights.starts] = 0
        return change

    leg_s, rise_m = by_leg(flights.time_s), by_leg(flights.height_m)
    ground_m = np.hypot(by_leg(flights.x_m), by_leg(flights.y_m))
    duration_s, length_m = (np.add.reduceat(values, flights.starts) for values in (leg_s, ground_m))
    always_fast = np.repeat(length_m > _FASTEST_MPS * duration_s, flights.ends - flights.starts)
    leaps = (ground_m > 1.001 * _FASTEST_MPS * leg_s) & ((ground_m > _JITTER_M) | always_fast)
    leaps |= (rise_m > _STEEPEST_MPS * leg_s) & (rise_m > _JITTER_M)
    logged = flights.places is not None
    units = f"set speed_mps, or name a table's column with its unit, as in {source.columns_key} = {{time_ms = …}}"
    mend = units if logged else "check the mission's speeds and waits, or set speed_mps"
    if leaps.any():
        first = leaps.argmax()
        place = (
            f"the fix at {flights.time_s[first]:g} s" if flights.places is None else source.at(flights.places[first])
        )
        source.warn(
            f"flown as written: {counted(int(leaps.sum()), 'leg')} faster than {_FASTEST_MPS:g} m/s, or "
            f"{_STEEPEST_MPS:g} m/s up or down, starting with the one to {place}; if a unit is wrong, {mend}"
        )
    top_mps = np.maximum.reduceat(np.hypot(ground_m, rise_m) / np.maximum(leg_s, 1e-9), flights.starts)
    crawling = (duration_s > _HOUR_S) & (top_mps > 0) & (top_mps < _SLOWEST_MPS) & (settings.speed_mps is None)
    if (long := crawling | (duration_s > max(_DAY_S, 2 * settings.until_s))).any():
        first = long.argmax()
        source.warn(
            f"{_which(flights, long)} lasts {duration_s[first] / _HOUR_S:,.1f} hours, at up to "
            f"{top_mps[first]:.2g} m/s; if a unit is wrong, {mend}"
        )


def _which(flights: Flights, chosen: Bools) -> str:
    name, others = flights.names[chosen.argmax()], int(chosen.sum()) - 1
    return f"the flight{f' of {quoted(name)}' if name else ''}{f', like {others:,} more,' if others else ''}"
