"""The two columns of a table that say where a row is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from netsim.numerics.arrays import Floats
from netsim.support.errors import InputError
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.tables.columns import EAST_WEST, LATITUDE, LONGITUDE, NORTH_SOUTH, PACKED, SIXTIETHS, X, Y
from scenarios.importers.tables.headers import Column, any_match
from scenarios.importers.tables.numbers import read_numbers, read_signs
from scenarios.importers.tables.packed import unpacked
from scenarios.importers.tables.table import Table


@dataclass(frozen=True, eq=False)
class Positions:
    """Longitude and latitude if geographic, or else metres."""

    east: Floats
    north: Floats
    geographic: bool


def read_positions(table: Table) -> Positions:
    """Rows that have no position are dropped from the table."""
    geographic = not has_pair(table.headers, X, Y) or has_pair(table.headers, LATITUDE, LONGITUDE)
    holder = table if not geographic or has_pair(table.headers, LATITUDE, LONGITUDE) else unpacked(table)
    if holder is None:
        raise no_position(table.source, table.headers)
    fields = [holder.find(column) for column in ((LONGITUDE, LATITUDE) if geographic else (X, Y))]
    east, north = (read_numbers(holder, field) for field in fields)
    for values, column, hemisphere in ((east, LONGITUDE, EAST_WEST), (north, LATITUDE, NORTH_SOUTH)):
        if geographic:
            _add_sixtieths(table, values, column)
        if geographic and (field := table.find(hemisphere)):
            values[:] = np.where(read_signs(table, field, column) < 0, -np.abs(values), values)
    if geographic and holder is table and fields[1] and not table.is_named(LATITUDE):
        header = table.headers[fields[1].index]
        if not replace(LATITUDE, affixes="").match(header):  # it may be another thing's, as BS_lat beside UAV_lat
            table.doubt_unused(LATITUDE, f"positions are read from {quoted(header)} and its longitude")
    missing = np.isnan(east) | np.isnan(north)
    if geographic:
        missing |= (east == 0) & (north == 0)  # what a receiver writes before its first fix
    table.skip(missing, "with no position (empty, or 0° 0°)" if geographic else "with no position")
    east, north = east[~missing], north[~missing]
    unitless = not geographic and not any(field and field.unit for field in fields)
    if unitless:
        if np.abs(east).max() <= 180 and np.abs(north).max() <= 90 and 0 < np.hypot(np.ptp(east), np.ptp(north)) < 5:
            raise table.source.error(
                "x and y name no unit, and look like degrees; name them longitude and latitude, or x_m and y_m"
            )
        table.source.assume("x and y name no unit, and are taken as metres east and north")
    return Positions(east, north, geographic)


def has_pair(headers: Sequence[str], first: Column, second: Column) -> bool:
    return all(any(map(column.match, headers)) for column in (first, second))


def no_position(source: Source, headers: Sequence[str]) -> InputError:
    return source.error(
        f"no two columns give a position among {quoted(*headers)}; name them latitude and longitude, or x_m and y_m, "
        f"or say which they are, as in {source.columns_key} = {{latitude = 3, longitude = 2}}"
    )


def has_position(headers: Sequence[str]) -> bool:
    return any_match(PACKED, headers) or has_pair(headers, LATITUDE, LONGITUDE) or has_pair(headers, X, Y)


def _add_sixtieths(table: Table, degrees: Floats, column: Column) -> None:
    if not np.any(degrees % 1 > 0):
        minutes, seconds = (np.nan_to_num(read_numbers(table, table.find(part))) for part in SIXTIETHS[column])
        degrees += np.copysign(minutes / 60 + seconds / 3600, degrees)
        if (np.abs(degrees) > column.limits[1]).any():
            raise table.source.error(f"with its minutes, a {column.name} is out of range; {column.mend}")
