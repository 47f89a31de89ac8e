"""The two columns of a table that say where a row is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from netsim.numerics.arrays import Floats
from netsim.support.errors import InputError
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.tables.columns import EAST_WEST, LATITUDE, LONGITUDE, NORTH_SOUTH, PACKED_POSITION, X, Y
from scenarios.importers.tables.headers import Column
from scenarios.importers.tables.numbers import read_numbers, read_signs
from scenarios.importers.tables.table import Table

# In one cell, as WKT's POINT (2.35 48.85), or as {"lon": 2.35, "lat": 48.85}.
_PACKED = {
    "longitude": r"(?i)(?:POINT[ Z]*\(\s*|\b(?:lon|lng|longitude)['\"]?\s*[:=]\s*['\"]?)(?P<value>[-+.\de]+)",
    "latitude": r"(?i)(?:POINT[ Z]*\(\s*\S+\s+|\b(?:lat|latitude)['\"]?\s*[:=]\s*['\"]?)(?P<value>[-+.\de]+)",
}


@dataclass(frozen=True, eq=False)
class Positions:
    """Longitude and latitude if geographic, or else metres."""

    east: Floats
    north: Floats
    geographic: bool


def read_positions(table: Table) -> Positions:
    """Rows that have no position are dropped from the table."""
    geographic = not has_pair(table.headers, X, Y) or has_pair(table.headers, LATITUDE, LONGITUDE)
    holder = table if not geographic or has_pair(table.headers, LATITUDE, LONGITUDE) else _unpacked(table)
    fields = [holder.find(column) for column in ((LONGITUDE, LATITUDE) if geographic else (X, Y))]
    east, north = (read_numbers(holder, field) for field in fields)
    for values, column, hemisphere in ((east, LONGITUDE, EAST_WEST), (north, LATITUDE, NORTH_SOUTH)):
        if geographic and (field := table.find(hemisphere)):
            values[:] = np.where(read_signs(table, field, column) < 0, -np.abs(values), values)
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


def _unpacked(table: Table) -> Table:
    field = table.find(PACKED_POSITION)
    texts = table.texts(field.index) if field else None
    parts = [pc.struct_field(pc.extract_regex(texts, form), "value") for form in _PACKED.values()] if field else []
    if not parts or parts[0].null_count == len(table):
        raise no_position(table.source, table.headers)
    return Table(table.source, tuple(_PACKED), lambda index: pc.coalesce(parts[index], texts), table.lines)
