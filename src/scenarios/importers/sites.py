"""Site lists: a row a cell, or a row a site where there is no azimuth."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netsim.arrays import Floats, Ints
from netsim.geometry.layout import SECTOR_AZIMUTHS_DEG
from netsim.inputs import SiteList
from scenarios.importers import columns
from scenarios.importers.cells import flags
from scenarios.importers.geodesy import Origin
from scenarios.importers.headers import squeezed
from scenarios.importers.numbers import read_numbers
from scenarios.importers.positions import read_positions
from scenarios.importers.source import Source, counted, quoted
from scenarios.importers.table import Table, find_heading

Where = Mapping[str, str | float | Sequence[str | float]]


@dataclass(frozen=True, eq=False)
class Sites:
    """Cells in metres from `origin`. A list that was written in metres has none."""

    cells: SiteList
    origin: Origin | None

    @property
    def count(self) -> int:
        return len(np.unique(_places(self.cells.x_m, self.cells.y_m)))


def read_site_table(source: Source, where: Where) -> Sites:
    table = Table(source, find_heading(source, columns.KNOWN))
    for header, wanted in where.items():
        _keep_where(table, header, [wanted] if isinstance(wanted, str | float | int) else wanted)
    positions = read_positions(table)
    x_m, y_m, origin = positions.east, positions.north, None
    if positions.geographic:
        origin = Origin.amid(positions.north, positions.east)
        x_m, y_m = origin.to_metres(positions.north, positions.east)
    height_m = read_numbers(table, table.find(columns.ANTENNA_HEIGHT))
    azimuth_deg = read_numbers(table, table.find(columns.AZIMUTH)) % 360
    downtilt_deg = _downtilt_deg(table)
    for values, what, key in ((height_m, "height", "height_m"), (downtilt_deg, "downtilt", "antenna.downtilt_deg")):
        if gaps := int(np.isnan(values).sum()):
            source.assume(f"network.{key} stands in for the {what} of {counted(gaps, 'row')}")
    names = _names(table)
    _point_out_carriers(table)
    if table.unused:
        source.assume(f"columns not used: {quoted(*table.unused)}")
    return Sites(make_cells(source, SiteList(names, x_m, y_m, height_m, azimuth_deg, downtilt_deg)), origin)


def make_cells(source: Source, rows: SiteList) -> SiteList:
    """Cells with unique names, from rows of any format whose names may repeat and whose azimuths may be NaN."""
    unaimed = np.isnan(rows.azimuth_deg)
    places = _places(rows.x_m, rows.y_m)
    copies = np.where(unaimed, 0, 1)
    # Further rows at the same place would stack the same three sectors on each other.
    bare = np.flatnonzero(unaimed & ~np.isin(places, places[~unaimed])) if unaimed.any() else np.arange(0)
    sectored = bare[np.unique(places[bare], return_index=True)[1]]
    copies[sectored] = 3
    if len(sectored):
        source.assume(
            f"three sectors, at 30°, 150° and 270°, stand at {counted(len(sectored), 'site')} with no azimuth"
        )
    if repeats := int((copies == 0).sum()):
        source.assume(f"skipped {counted(repeats, 'row')} with no azimuth, at the place of another row")
    row = np.repeat(np.arange(len(copies)), copies)
    azimuth_deg = rows.azimuth_deg[row]
    azimuth_deg[unaimed[row]] = np.tile(SECTOR_AZIMUTHS_DEG, len(sectored))
    endings = {0: (), 1: ("",), 3: ("-a", "-b", "-c")}
    names = [name + end for name, count in zip(rows.name, copies.tolist(), strict=True) for end in endings[count]]
    return SiteList(
        _unique(source, names), rows.x_m[row], rows.y_m[row], rows.height_m[row], azimuth_deg, rows.downtilt_deg[row]
    )


def _places(x_m: Floats, y_m: Floats) -> Ints:
    """One number for rows that agree to a centimetre."""
    return np.unique(x_m.round(2) + 1j * y_m.round(2), return_inverse=True)[1]


def _keep_where(table: Table, header: str, wanted: Sequence[str | float]) -> None:
    keys = [squeezed(other) for other in table.headers]
    if squeezed(header) not in keys:
        nearest = difflib.get_close_matches(squeezed(header), keys, n=1)
        choices = [table.headers[keys.index(nearest[0])]] if nearest else table.headers
        raise table.source.error(
            f"network.sites_where names the column {quoted(header)}, which is not there; use {quoted(*choices)}"
        )
    texts = table.texts(table.headers.index(header) if header in table.headers else keys.index(squeezed(header)))
    present = texts.unique().to_pylist()
    accepted = {_comparable(value) for value in wanted}
    kept = flags(pc.is_in(texts, pa.array([text for text in present if _comparable(text) in accepted], pa.string())))
    condition = f"{header} = " + " or ".join(value if isinstance(value, str) else f"{value:.15g}" for value in wanted)
    if not kept.any():
        raise table.source.error(f"no row has {condition}; in network.sites_where, use one of {quoted(*present)}")
    table.source.assume(f"kept {int(kept.sum()):,} of {counted(len(table), 'row')}, those with {condition}")
    table.keep(kept)


def _comparable(value: str | float) -> str | float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return str(value).strip().casefold()


def _downtilt_deg(table: Table) -> Floats:
    total = table.find(columns.DOWNTILT)
    if total:
        downtilt_deg = read_numbers(table, total)
    else:
        fields = [table.find(columns.ELECTRICAL_TILT), table.find(columns.MECHANICAL_TILT)]
        parts = np.array([read_numbers(table, field) for field in fields])
        downtilt_deg = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
        if all(fields):
            table.source.assume("the downtilt is the sum of the electrical and the mechanical tilt")
    if upwards := int((downtilt_deg < 0).sum()):
        table.source.assume(f"the tilt of {counted(upwards, 'row')} is negative, and is taken to point upwards")
    return downtilt_deg


def _names(table: Table) -> tuple[str, ...]:
    field = table.find(columns.CELL_NAME)
    names = table.texts(field.index).to_pylist() if field else [""] * len(table)
    return tuple(name or f"cell{number}" for number, name in enumerate(names))


def _point_out_carriers(table: Table) -> None:
    if field := table.find(columns.CARRIER):
        carriers = [text for text in table.texts(field.index).unique().to_pylist() if text]
        if len(carriers) > 1:
            table.source.assume(
                f"{quoted(table.headers[field.index])} has {len(carriers)} values ({quoted(*carriers)}), yet all "
                "cells share one carrier and interfere; choose one with network.sites_where"
            )


def _unique(source: Source, names: list[str]) -> tuple[str, ...]:
    taken = set(names)
    if len(taken) == len(names):
        return tuple(names)
    source.assume(f"a number is added to {counted(len(names) - len(taken), 'repeated name')}")
    last: dict[str, int] = {}
    for index, name in enumerate(names):
        number = last.get(name, 0) + 1
        if number > 1:
            while f"{name} ({number})" in taken:
                number += 1
            names[index] = f"{name} ({number})"
        last[name] = number
    return tuple(names)
