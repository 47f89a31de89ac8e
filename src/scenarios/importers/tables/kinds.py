"""Whether a table of positions is a flight or a list of sites."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from netsim.support.errors import InputError
from scenarios.importers.files.source import Source
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import Column, any_match
from scenarios.importers.tables.layout import Heading
from scenarios.importers.tables.table import Table, read_table
from scenarios.importers.tables.times import read_times

_SAMPLE_CHARACTERS = 200_000
_LONGEST_STEP_S = 3600  # a list of sites may be sorted by the date of its entries


def kind_of(
    source: Source, headers: Sequence[str], sample: Callable[[Source], Table], expected: str | None
) -> Literal["flight", "sites"]:
    """`sample` gives the first rows, and is handed a source whose assumptions are dropped."""

    def has(*wanted: Column) -> bool:
        return any_match(wanted, headers)

    moves = has(columns.TIME_S, columns.UE, columns.WAYPOINT_MARK, columns.WAYPOINT_NUMBER)
    radiates = has(columns.AZIMUTH, *columns.TILTS, columns.SITE_MARK)
    if not moves and has(columns.DATE):
        moves = _times_rise(source, sample)
    if moves != radiates and (expected is None or moves == (expected == "flight") or not source.columns):
        return "flight" if moves else "sites"
    if expected == "flight":
        return "flight"
    flies = moves and (has(columns.WAYPOINT_NUMBER) or _times_rise(source, sample))
    if expected:
        if flies and not has(columns.AZIMUTH):
            source.warn("its times or waypoints are those of a flight, yet each row is a site; see mobility.file")
        return "sites"
    if not flies:
        source.assume("the columns suit both sites and a flight; --kind decides, as does the key in a scenario")
    return "flight" if flies or (moves and not has(columns.SITE_MARK)) else "sites"


def first_rows(source: Source, heading: Heading) -> Table:
    end = source.text.find("\n", heading.start + _SAMPLE_CHARACTERS)
    return read_table(replace(source, text=source.text[: end if end > 0 else None]), heading, columns.OF_TRACKS)


def _times_rise(source: Source, sample: Callable[[Source], Table]) -> bool:
    """They may repeat, as for each cell that is heard, and start again, as for each UE."""
    try:
        table = sample(replace(source, assumptions=[], warnings=[]))
        field = table.find(columns.TIME_S) or table.find(columns.DATE)
        time_s = read_times(table, field) if field else np.zeros(0)
    except InputError:
        return False
    steps_s = np.diff(time_s[np.isfinite(time_s)])
    rises_s = steps_s[steps_s > 0]
    return len(rises_s) > 3 * (steps_s < 0).sum() and bool(np.median(rises_s) < _LONGEST_STEP_S)
