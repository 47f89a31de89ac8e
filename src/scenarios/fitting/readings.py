"""A log of position, cell and RSRP, on the map of its site list."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from netsim.config.inputs import Inputs
from netsim.config.radio import Network
from netsim.geometry.layout import Layout, lay_out
from netsim.numerics.arrays import Floats, Ints
from scenarios.importers.files.source import ColumnNames, Source, counted, quoted
from scenarios.importers.flights import autopilots
from scenarios.importers.flights.flights import FlightSettings
from scenarios.importers.flights.last_look import NEAR_GROUND_M
from scenarios.importers.flights.placement import FARTHEST_M, check_spread
from scenarios.importers.flights.tracks import find_times, read_altitudes, read_ues
from scenarios.importers.formats import detect, is_json, read_sites
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.network.sites import SiteFilter, read_site_table, sites_of
from scenarios.importers.opening import open_source
from scenarios.importers.tables import columns
from scenarios.importers.tables.layout import find_heading
from scenarios.importers.tables.numbers import read_numbers, without_blanks
from scenarios.importers.tables.records import read_records
from scenarios.importers.tables.table import Table, read_table
from scenarios.importers.tables.times import read_times

_FEWEST_READINGS, _FEWEST_PLACES, _PLACE_M = 100, 30, 20.0
_MOST_AT_A_SPOT, _SPOT_M = 10, 5.0
_CELLS = (columns.HEARD_CELL, columns.PCI)
_HEIGHTS = (columns.HEIGHT, columns.ALTITUDE, columns.SEA_LEVEL_HEIGHT, columns.ELEVATION)


@dataclass(frozen=True, eq=False)
class Readings:
    """In order of flight, and then of time."""

    layout: Layout
    origin: Origin | None
    flight: Ints
    cell: Ints
    place_m: Floats  # [reading, (x, y, height)]
    rsrp_dbm: Floats
    assumptions: list[str]
    warnings: Sequence[str] = ()


def read_readings(log: Path, sites: Path, named: ColumnNames, ground_elevation_m: float | None) -> Readings:
    listing, source = open_source(sites), open_source(log, named, "--column")
    layout, origin, pcis = _network(listing)
    table = _log_table(source)
    table.skip(np.isnan(read_numbers(table, table.find(columns.RSRP))), "with no RSRP")
    positions, by_autopilot = autopilots.read_plainly(table)
    if positions.geographic != (origin is not None):
        raise source.error(f"of this log and {sites}, one is in degrees and one in metres; give both in the same way")
    x_m, y_m = origin.to_metres(positions.north, positions.east) if origin else (positions.east, positions.north)
    names, flight = read_ues(table)
    flight = np.argsort(np.argsort([name or "" for name in names]))[flight]
    time_field = find_times(table)
    order = np.lexsort((read_times(table, time_field) if time_field else table.lines, flight))
    height_m, ground_m = read_altitudes(table, FlightSettings(np.nan, np.inf, None, ground_elevation_m), by_autopilot)
    if np.isnan(ground_m):
        raise source.error("the heights are above sea level; give the ground's with --ground-elevation-m")
    place_m = np.column_stack([x_m, y_m, height_m - ground_m])
    rsrp_dbm = read_numbers(table, table.find(columns.RSRP))
    cell = _cells(table, listing, layout, pcis, x_m, y_m)
    _doubt_carriers(table)
    far = np.hypot(x_m - layout.x_m[cell], y_m - layout.y_m[cell]) > FARTHEST_M
    kept = np.ones(len(table), dtype=bool)
    for unwanted, reason in (
        (np.isnan(height_m), "with no height"),
        (far & (cell >= 0), f"over {FARTHEST_M / 1000:g} km from their cell"),
        (place_m[:, 2] < -10, "under the ground"),
    ):
        table.skip(unwanted[kept], reason)
        kept &= ~unwanted
    order = order[(kept & (cell >= 0))[order]]
    # Minutes on the launch pad, or in a hover, would outweigh the flight.
    spots = pd.DataFrame(np.column_stack([flight, cell, place_m // _SPOT_M])[order])
    if (again := spots.groupby(list(spots)).cumcount().to_numpy() >= _MOST_AT_A_SPOT).any():
        source.assume(f"skipped {counted(int(again.sum()), 'row')} after a cell's first {_MOST_AT_A_SPOT} at one spot")
        order = order[~again]
    places = len(np.unique(place_m[order] // _PLACE_M, axis=0))
    if len(order) < _FEWEST_READINGS or places < _FEWEST_PLACES:
        raise source.error(
            f"the log is too short to fit, with {counted(len(order), 'usable reading')} at {counted(places, 'place')}; "
            f"give at least {_FEWEST_READINGS} readings, at {_FEWEST_PLACES} places some {_PLACE_M:g} m apart"
        )
    if (lowest_m := place_m[order, 2].min()) > NEAR_GROUND_M:
        source.warn(
            f"every reading is {lowest_m:,.0f} m or more above the ground; if the heights are above the sea, "
            "give --ground-elevation-m, and name their column as in --column amsl_m=COLUMN"
        )
    assumptions = [f"{file.name}: {_with_flags(text)}" for file in (listing, source) for text in file.assumptions]
    warnings = [f"{file.name}: {_with_flags(text)}" for file in (listing, source) for text in file.warnings]
    return Readings(layout, origin, flight[order], cell[order], place_m[order], rsrp_dbm[order], assumptions, warnings)


def _log_table(source: Source) -> Table:
    if source.log:
        raise source.error(f"this is {source.log.value}, which holds no RSRP; join its positions to the modem's log")
    table = read_records(source) if is_json(source) else None
    if table is None:
        heading = find_heading(source, (*columns.KNOWN, columns.RSRP, columns.PCI))
        table = read_table(source, heading, (*autopilots.READ, columns.RSRP, columns.CARRIER, *_CELLS))
    for key, choices in (("rsrp_dbm", [columns.RSRP]), ("cell", _CELLS), ("height_m", _HEIGHTS)):
        if not any(column.match(header) for column in choices for header in table.headers):
            raise source.error(f"no column gives {key} among {quoted(*table.headers)}; use --column {key}=COLUMN")
    return table


def _doubt_carriers(table: Table) -> None:
    for index, header in enumerate(table.headers):
        values = set(table.texts(index).unique().to_pylist()) - {""} if columns.CARRIER.match(header) else ()
        if len(values) > 1:
            table.source.warn(
                f"{quoted(header)} has {len(values)} values ({quoted(*sorted(values))}), yet all readings are fitted "
                "as one carrier; keep the rows of one"
            )


def _with_flags(assumption: str) -> str:
    """The flight readers advise a scenario's keys."""
    return assumption.replace('set heights_above = "sea"', "give --ground-elevation-m").replace(
        "; see heights_above", ""
    )


def _network(source: Source) -> tuple[Layout, Origin | None, list[str] | None]:
    """With each cell's PCI, if the list has them."""
    pcis = None
    if detect(source, "sites").read_sites is read_site_table:
        table = read_table(source, find_heading(source, columns.KNOWN), (*columns.OF_SITES, columns.PCI))
        field = table.find(columns.PCI)
        sites = sites_of(table, SiteFilter())
        pcis = table.texts(field.index).take(sites.row).to_pylist() if field else None
    else:
        sites = read_sites(source, SiteFilter())
    if any(sites.pattern_files):
        source.assume("the antennas that it names are not used, as one sector pattern is fitted for all cells")
    cells = sites.cells(source)
    if sites.origin:
        check_spread(source, cells)
    return lay_out(Network(), Inputs(cells)), sites.origin, pcis


def _cells(table: Table, listing: Source, layout: Layout, pcis: list[str] | None, x_m: Floats, y_m: Floats) -> Ints:
    """Each row's cell, or −1. By name or by PCI, whichever finds more; of masts that share one, the nearest."""
    names = [re.sub(r" \(\d+\)$", "", name) for name in layout.name]
    tries = []
    for column, labels in zip(_CELLS, (names, pcis or names), strict=True):
        if field := table.find(column):
            known = defaultdict(list)
            for number, label in enumerate(labels):
                for key in {_plain(label), _plain(layout.name[number] if labels is names else label)} - {""}:
                    known[key].append(number)
            heard = without_blanks(table.texts(field.index)).fill_null("").dictionary_encode()
            cell, unknown, shared, indices = np.full(len(table), -1), [], [], heard.indices.to_numpy()
            for index, label in enumerate(heard.dictionary.to_pylist()):
                rows, own = np.flatnonzero(indices == index), np.array(known[_plain(label)])
                if not len(own):
                    unknown.append(label)
                    continue
                if len(own) > 1:
                    shared.append((label, own))
                cell[rows] = own[
                    np.hypot(x_m[rows, None] - layout.x_m[own], y_m[rows, None] - layout.y_m[own]).argmin(1)
                ]
            tries.append((cell, unknown, shared, labels))
    cell, unknown, shared, labels = max(tries, key=lambda found: (int((found[0] >= 0).sum()), -len(found[2])))
    for label, own in shared:
        aims = {(layout.mount[number], layout.azimuth_deg[number]) for number in own}
        if len(aims) > len(set(layout.mount[own])):
            raise listing.error(
                f"several cells of one mast are {quoted(label)}, so the log does not say which was heard; "
                "give each its own name or pci, in both files"
            )
        listing.assume(f"several cells are {quoted(label)}, so each reading goes to the nearest")
    if (cell < 0).all():
        raise table.source.error(
            f"its cells ({quoted(*unknown)}) are not in {listing.name}, which has {quoted(*labels)}; "
            "use the same names in both, or give both a column pci"
        )
    if unknown:
        count = counted(int((cell < 0).sum()), "row")
        table.source.assume(f"skipped {count} of cells that are not in {listing.name}: {quoted(*unknown)}")
    return cell


def _plain(label: str) -> str:
    """A column of whole numbers with gaps is often saved as 109.0."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label.strip())
