"""The two columns of a table that say where a row is."""

from dataclasses import dataclass

import numpy as np

from netsim.arrays import Floats
from scenarios.importers.columns import LATITUDE, LONGITUDE, X, Y
from scenarios.importers.numbers import read_numbers
from scenarios.importers.table import Table


@dataclass(frozen=True, eq=False)
class Positions:
    """Longitude and latitude if geographic, or else metres."""

    east: Floats
    north: Floats
    geographic: bool


def read_positions(table: Table) -> Positions:
    """Rows that have no position are dropped from the table."""
    geographic = all(any(map(column.match, table.headers)) for column in (LATITUDE, LONGITUDE))
    columns = (LONGITUDE, LATITUDE) if geographic else (X, Y)
    fields = [table.find(column) for column in columns]
    east, north = (read_numbers(table, field) for field in fields)
    missing = np.isnan(east) | np.isnan(north)
    if geographic:
        missing |= (east == 0) & (north == 0)  # what a receiver writes before its first fix
    table.skip(missing, "with no position (empty, or 0° 0°)" if geographic else "with no position")
    east, north = east[~missing], north[~missing]
    unitless = not geographic and not any(field and field.unit for field in fields)
    if unitless:
        if np.abs(east).max() <= 180 and np.abs(north).max() <= 90 and 0 < np.hypot(np.ptp(east), np.ptp(north)) < 1:
            raise table.source.error(
                "x and y name no unit, and look like degrees; name them longitude and latitude, or x_m and y_m"
            )
        table.source.assume("x and y name no unit, and are taken as metres east and north")
    return Positions(east, north, geographic)
