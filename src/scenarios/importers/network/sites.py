"""Site lists: a row a cell, or a row a site where there is no azimuth."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netsim.config.inputs import SiteList
from netsim.geometry.layout import SECTOR_AZIMUTHS_DEG
from netsim.numerics.arrays import Bools, Floats, Ints
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.geo.zones import Zone, covers
from scenarios.importers.network.tilts import Tilts, downtilts_deg, read_tilts
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import Column, squeezed
from scenarios.importers.tables.layout import find_heading
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.positions import Positions, read_positions
from scenarios.importers.tables.splitting import flags
from scenarios.importers.tables.table import Field, Table, read_table

Where = Mapping[str, str | float | Sequence[str | float]]

_HIGHEST_MASTS_M = 200


@dataclass(frozen=True)
class SiteFilter:
    where: Where = field(default_factory=dict)
    within: list[Zone] | tuple[float, ...] | None = None  # polygons, or south, west, north and east


@dataclass(frozen=True, eq=False)
class Sites:
    """Cells in metres from `origin`. A list that was written in metres has none."""

    untilted: SiteList
    row: Ints  # by cell
    tilts: Tilts  # by row
    pattern_files: list[str]  # by row; empty where it names none
    origin: Origin | None
    count: int

    def cells(self, source: Source, built_in_tilt_deg: Floats | None = None) -> SiteList:
        """`built_in_tilt_deg` is that of each row's pattern, where patterns are used."""
        if built_in_tilt_deg is None:
            built_in_tilt_deg = np.full(len(self.pattern_files), np.nan)
        return replace(self.untilted, downtilt_deg=downtilts_deg(source, self.tilts, built_in_tilt_deg)[self.row])


def read_site_table(source: Source, keep: SiteFilter) -> Sites:
    wanted = (*columns.OF_SITES, *(Column(header, squeezed(header)) for header in keep.where))
    return sites_of(read_table(source, find_heading(source, columns.KNOWN), wanted), keep)


def sites_of(table: Table, keep: SiteFilter) -> Sites:
    source = table.source
    for header, wanted in keep.where.items():
        _keep_where(table, header, [wanted] if isinstance(wanted, str | float | int) else wanted)
    _refuse_merged_rows(table)
    positions = read_positions(table)
    positions = _keep_within(table, positions, keep.within) if keep.within else positions
    x_m, y_m, origin = positions.east, positions.north, None
    if positions.geographic:
        origin = Origin.amid(positions.north, positions.east)
        x_m, y_m = origin.to_metres(positions.north, positions.east)
    azimuth_deg, tilts = read_numbers(table, table.find(columns.AZIMUTH)) % 360, read_tilts(table)
    if np.isnan(azimuth_deg).all():
        table.doubt_unused(columns.AZIMUTH, "every site gets three sectors at 30°, 150° and 270°")
    height_m = _heights_m(table)
    names, files = table.find(columns.CELL_NAME), table.find(columns.PATTERN)
    _point_out_carriers(table)
    _point_out_inactive(table)
    if table.unused:
        source.assume(f"columns not used: {quoted(*table.unused)}")

    places = _places(x_m, y_m)
    row, sector = _cells_of_rows(source, places, np.isnan(azimuth_deg))
    azimuth_deg = np.where(sector < 0, azimuth_deg[row], np.take(SECTOR_AZIMUTHS_DEG, sector))
    cell_names = _cell_names(table, names, row, sector)
    cells = SiteList(cell_names, x_m[row], y_m[row], height_m[row], azimuth_deg, np.full(len(row), np.nan))
    pattern_files = table.texts(files.index).to_pylist() if files else [""] * len(table)
    return Sites(cells, row, tilts, pattern_files, origin, int(places.max()) + 1)


def _heights_m(table: Table) -> Floats:
    source, own = table.source, table.find(columns.ANTENNA_HEIGHT)
    heights = own or table.find(columns.MAST_HEIGHT)
    height_m = read_numbers(table, heights)
    header = quoted(table.headers[heights.index]) if heights else ""
    if heights and not (own and own.unit):
        unit = "" if heights.unit else ", in metres where no unit is given"
        source.assume(f"{header} is taken as the antenna's height above the ground{unit}")
    gaps = int(np.isnan(height_m).sum())
    if gaps:
        source.assume(f"network.height_m stands in for the height of {counted(gaps, 'row')}")
    if gaps == len(table):
        table.doubt_unused(columns.ANTENNA_HEIGHT, "every antenna is at network.height_m")
    elif not own:
        table.doubt_unused(columns.ANTENNA_HEIGHT, f"every antenna is at its {header}")
    elif np.nanmin(height_m) > _HIGHEST_MASTS_M and not table.is_named(columns.ANTENNA_HEIGHT):
        source.warn(
            f"by {header}, every antenna is over {_HIGHEST_MASTS_M} m above the ground; if it counts from the sea or "
            f"in feet, name the right column or unit, as in {source.columns_key} = {{height_ft = {header}}}"
        )
    return height_m


def _refuse_merged_rows(table: Table) -> None:
    """A sheet that names a site once, above its other sectors, would lose them."""
    fields = [
        field for column in (columns.AZIMUTH, columns.LATITUDE, columns.CELL_NAME) if (field := table.find(column))
    ]
    if len(fields) < 3:
        return
    aimed, placed, named = (flags(pc.not_equal(table.texts(field.index), "")) for field in fields)
    if (bare := aimed & ~placed & ~named).any():
        problem = "it has an azimuth, but no name and no position; unmerge the cells, and give every row its site's"
        raise table.source.error(problem, table.source.at(table.lines[bare.argmax()]))


def _cells_of_rows(source: Source, places: Ints, unaimed: Bools) -> tuple[Ints, Ints]:
    """Each cell's row, and its sector where the row has no azimuth, or else −1."""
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
    sector = np.full(len(row), -1)
    sector[unaimed[row]] = np.tile(np.arange(3), len(sectored))
    return row, sector


def _cell_names(table: Table, named: Field | None, row: Ints, sector: Ints) -> tuple[str, ...]:
    names = pc.binary_join_element_wise("cell", pa.array(np.arange(len(table))).cast(pa.string()), "")
    if named:
        names = pc.if_else(pc.equal(table.texts(named.index), ""), names, table.texts(named.index))
    # Sectors cannot clash unless their rows do, so a long list is searched once a row.
    texts = pc.binary_join_element_wise(names.take(row), pa.array(["", "-a", "-b", "-c"]).take(sector + 1), "")
    searched = texts.filter(sector == 0) if (sector >= 0).all() else texts
    repeats = len(searched) - pc.count_distinct(searched).as_py()
    pa.default_memory_pool().release_unused()
    return _unique(table.source, texts.to_pylist()) if repeats else tuple(texts.to_pylist())


def _keep_within(table: Table, positions: Positions, region: list[Zone] | tuple[float, ...]) -> Positions:
    source, east, north = table.source, positions.east, positions.north
    if not positions.geographic:
        raise source.error("network.sites_within is in degrees, and this list in metres; use network.sites_where")
    if isinstance(region, tuple):
        south, west, top, right = region
        kept = (
            (north >= south)
            & (north <= top)
            & ((east - west) % 360 <= (right - west) % 360 + 360 * (right - west >= 360))
        )
    else:
        kept = covers(source, region, north, east)
    if not kept.any():
        raise source.error(f"no row lies in network.sites_within; the sites are around {Origin.amid(north, east)}")
    source.assume(f"kept {int(kept.sum()):,} of {counted(len(table), 'row')}, those in network.sites_within")
    table.keep(kept)
    return Positions(east[kept], north[kept], True)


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


def _point_out_carriers(table: Table) -> None:
    for column in (columns.CARRIER, columns.OPERATOR):
        # Any of several such columns can tell of a second carrier.
        for index, header in enumerate(table.headers):
            values = [text for text in table.texts(index).unique().to_pylist() if text] if column.match(header) else []
            if len(values) > 1:
                table.source.assume(
                    f"{quoted(header)} has {len(values)} values ({quoted(*values)}), yet all cells share one carrier "
                    "and interfere; choose one with network.sites_where"
                )


def _point_out_inactive(table: Table) -> None:
    for index, header in enumerate(table.headers):
        values = table.texts(index).unique().to_pylist() if columns.ACTIVE.match(header) else []
        on = [text for text in values if _comparable(text) not in ("false", "no", "n", 0)]
        if 0 < len(on) < len(values):
            table.source.warn(
                f"cells that {quoted(header)} marks as off are used like the rest; to leave them out, set "
                f"network.sites_where = {{{quoted(header)} = {quoted(max(on))}}}"
            )


def _unique(source: Source, names: list[str]) -> tuple[str, ...]:
    taken = set(names)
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
