"""A site list's downtilts, which mean something else for a cell whose pattern holds a tilt already."""

from typing import NamedTuple

import numpy as np

from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import Source, counted
from scenarios.importers.tables import columns
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.table import Table

_SAME_TILT_DEG = 1.5


class Tilts(NamedTuple):
    """In degrees, and NaN where the list gives none. A total stands only where there are no parts."""

    total: Floats
    electrical: Floats
    mechanical: Floats


def read_tilts(table: Table) -> Tilts:
    total, electrical, mechanical, upwards = (
        read_numbers(table, table.find(column))
        for column in (columns.DOWNTILT, columns.ELECTRICAL_TILT, columns.MECHANICAL_TILT, columns.UPTILT)
    )
    if np.isnan(total).all() and not np.isnan(upwards).all():
        table.source.assume("the elevation angle counts upwards, so a negative one is a downtilt")
        total = -upwards
    parts = np.nansum([electrical, mechanical], axis=0)
    one_part = np.isnan(electrical) != np.isnan(mechanical)
    if (clash := np.where(one_part, total < parts, np.abs(electrical + mechanical - total) >= 0.01)).any():
        raise table.source.error(
            f"a downtilt of {total[clash.argmax()]:g}° is not the sum of the electrical and the mechanical tilt; "
            f'say what the column is in {table.source.columns_key}, as in {{mechanical_tilt_deg = "Tilt"}}',
            table.source.at(table.lines[clash.argmax()]),
        )
    if (one_part & ~np.isnan(total)).any():
        table.source.assume("the downtilt is taken as the whole, which holds the electrical or mechanical tilt already")
    both = ~np.isnan(electrical + mechanical)
    if (both & np.isnan(total)).any():
        table.source.assume("the downtilt is the sum of the electrical and the mechanical tilt")
    parts_count = np.isnan(total) | (np.abs(electrical + mechanical - total) < 0.01)
    return Tilts(
        np.where(parts_count, np.nan, total),
        *(np.where(parts_count, part, np.nan) for part in (electrical, mechanical)),
    )


def downtilts_deg(source: Source, tilts: Tilts, built_in_deg: Floats) -> Floats:
    """Each row's whole downtilt. `built_in_deg` is that of its pattern, or NaN if it has none."""
    total, electrical, mechanical = tilts
    summed = np.where(np.isnan(electrical) & np.isnan(mechanical), total, np.nansum([electrical, mechanical], axis=0))
    patterned = ~np.isnan(built_in_deg)
    if differing := int((np.abs(electrical - built_in_deg) > _SAME_TILT_DEG).sum()):
        source.assume(f"the electrical tilt of {counted(differing, 'row')} is not its pattern's, which is what counts")
    if (patterned & ~np.isnan(total)).any():
        source.assume("a cell with a pattern is tilted mechanically by as much as its downtilt exceeds the pattern's")
    with_pattern = np.where(
        np.isnan(total), built_in_deg + mechanical, np.where(total < 0, total, np.fmax(total, built_in_deg))
    )
    downtilt_deg: Floats = np.where(patterned, with_pattern, summed)
    if gaps := int((np.isnan(downtilt_deg) & ~patterned).sum()):
        source.assume(f"network.antenna.downtilt_deg stands in for the downtilt of {counted(gaps, 'row')}")
    if upwards := int((downtilt_deg < 0).sum()):
        source.assume(f"the tilt of {counted(upwards, 'row')} is negative, and is taken to point upwards")
    return downtilt_deg
