"""A site list's downtilts, which mean something else for a cell whose pattern holds a tilt already."""

from typing import NamedTuple

import numpy as np

from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import squeezed
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.table import Field, Table

_SAME_TILT_DEG = 1.5


class Tilts(NamedTuple):
    """In degrees, and NaN where the list gives none. A total stands only where there are no parts."""

    total: Floats
    electrical: Floats
    mechanical: Floats


def read_tilts(table: Table) -> Tilts:
    fields = [table.find(column) for column in columns.TILTS if column is not columns.UPTILT]
    total, electrical, mechanical, added = (read_numbers(table, field) for field in fields)
    if np.isnan(total).all() and (upwards := table.find(columns.UPTILT)):
        table.source.assume("the elevation angle counts upwards, so a negative one is a downtilt")
        total, fields[0] = 0.0 - read_numbers(table, upwards), upwards
    if fields[3]:
        # It comes on top of a pattern's own tilt, so it counts as a mechanical one does.
        table.source.assume(f"{quoted(table.headers[fields[3].index])} is added to the other tilts")
        if fields[0] and not _is_total(table, fields[0]) and not (fields[1] or fields[2]):
            total = total + np.nan_to_num(added)
        mechanical = np.where(np.isnan(added), mechanical, np.nan_to_num(mechanical) + added)
    if not table.is_named(*columns.TILTS):
        _take_last_look(table, fields, total)
    parts = np.nansum([electrical, mechanical], axis=0)
    one_part = np.isnan(electrical) != np.isnan(mechanical)
    if (clash := np.where(one_part, total < parts, np.abs(electrical + mechanical - total) >= 0.01)).any():
        raise table.source.error(
            f"a downtilt of {total[clash.argmax()]:g}° is not the sum of the electrical and the mechanical tilt; "
            f'say what the column is in {table.source.columns_key}, as in {{mechanical_tilt_deg = "Tilt"}}',
            table.source.at(table.lines[clash.argmax()]),
        )
    if (one_part & ~np.isnan(total)).any():
        _point_out_whole(table, fields)
    both = ~np.isnan(electrical + mechanical)
    if (both & np.isnan(total)).any():
        table.source.assume("the downtilt is the sum of the electrical and the mechanical tilt")
    parts_count = np.isnan(total) | (np.abs(electrical + mechanical - total) < 0.01)
    return Tilts(
        np.where(parts_count, np.nan, total),
        *(np.where(parts_count, part, np.nan) for part in (electrical, mechanical)),
    )


def _is_total(table: Table, field: Field) -> bool:
    return "total" in squeezed(table.headers[field.index])


def _point_out_whole(table: Table, fields: list[Field | None]) -> None:
    """A plain tilt beside one of the two parts may as well be the other part."""
    source, whole = table.source, fields[0]
    said = "the downtilt is taken as the whole, which holds the electrical or mechanical tilt already"
    if not whole or _is_total(table, whole) or table.is_named(*columns.TILTS) or bool(fields[1]) == bool(fields[2]):
        source.assume(said)
    elif whole.column is columns.UPTILT:
        source.warn(f"{said}; if they add up, give their sum in one column, and name it in {source.columns_key}")
    else:
        header = quoted(table.headers[whole.index])
        other = columns.MECHANICAL_TILT if fields[1] else columns.ELECTRICAL_TILT
        source.warn(f"{said}; if they add up, set {source.columns_key} = {{{other.name} = {header}}}")


def _take_last_look(table: Table, fields: list[Field | None], total: Floats) -> None:
    source, read = table.source, [table.headers[field.index] for field in fields if field]
    if not read:
        for column in (columns.DOWNTILT, columns.UPTILT):
            table.doubt_unused(column, "every cell has the network's downtilt")
    elif not (fields[0] and _is_total(table, fields[0])):
        table.doubt_unused(columns.DOWNTILT, f"the tilt is read from {quoted(*read)}", columns.ADDED_TILT.name)
    if fields[0] and (total < 0).sum() > (total > 0).sum():
        other = columns.DOWNTILT if fields[0].column is columns.UPTILT else columns.UPTILT
        source.warn(
            f"by {quoted(read[0])}, most tilted cells point upwards; if its sign is the other way round, "
            f"set {source.columns_key} = {{{other.name} = {quoted(read[0])}}}"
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
