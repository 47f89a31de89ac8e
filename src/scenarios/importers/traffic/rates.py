"""Rate traces: a row for each change of the offered rate."""

import re

import numpy as np

from netsim.config.inputs import RateTrace
from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.tables import columns
from scenarios.importers.tables.columns import RATE
from scenarios.importers.tables.layout import Heading, find_heading
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.table import Table, read_table
from scenarios.importers.tables.times import read_times

_SHORTEST_STEP_S = 1e-6
# Units are matched without case, which would take bytes for bits.
_BYTES = re.compile(r"[kKMG]?B(ps|/s)")


def is_rate_trace(source: Source) -> bool:
    heading = _with_short_units(find_heading(source, (columns.TIME_S, RATE)))
    return heading.has(columns.TIME_S) and heading.has(RATE)


def read_rate_trace(source: Source) -> RateTrace:
    heading = find_heading(source, (columns.TIME_S, RATE))
    if not heading.named:
        raise source.error("there is no header; put the line time_s,rate_mbps above the numbers")
    table = read_table(source, _with_short_units(heading))
    time_field, rate_field = table.find(columns.TIME_S), table.find(RATE)
    if time_field is None or rate_field is None:
        missing = "time_s" if time_field is None else "rate_mbps"
        raise source.error(
            f"no column gives {missing} among {quoted(*table.headers)}; name it so, or in {source.columns_key}"
        )
    header = heading.headers[rate_field.index]
    if bytes_unit := _BYTES.search("\n".join([header, *table.texts(rate_field.index).to_pylist()])):
        raise source.error(
            f"{quoted(bytes_unit[0])} may mean bytes; convert to Mbit/s, and name the column rate_mbps",
            f"column {quoted(header)}",
        )
    if not rate_field.unit:
        source.assume(f"{quoted(header)} names no unit, and is taken as Mbit/s")
    if (ue := table.find(columns.UE)) and len(table.texts(ue.index).unique()) > 1:
        raise source.error("it holds the rates of several UEs; give each its own file and group")
    time_s, rate_mbps = read_times(table, time_field), read_numbers(table, rate_field)
    if table.unused:
        source.assume(f"columns not used: {quoted(*table.unused)}")
    incomplete = np.isnan(time_s) | np.isnan(rate_mbps)
    table.skip(incomplete, "with no time or no rate")
    return _in_order(table, time_s[~incomplete], rate_mbps[~incomplete])


def _in_order(table: Table, time_s: Floats, rate_mbps: Floats) -> RateTrace:
    source, order = table.source, np.argsort(time_s, kind="stable")
    if (backwards := np.diff(time_s) < 0).any():
        source.assume(f"time runs backwards in row {table.lines[backwards.argmax() + 1]}, so rows are sorted by time")
    time_s, rate_mbps, lines = time_s[order], rate_mbps[order], table.lines[order]
    repeated = np.append(False, np.diff(time_s) < _SHORTEST_STEP_S)
    if (clash := repeated[1:] & (np.diff(rate_mbps) != 0)).any():
        raise source.error(
            f"it has the time of row {lines[clash.argmax()]}, but another rate; keep one row for each time",
            f"row {lines[clash.argmax() + 1]}",
        )
    if repeated.any():
        source.assume(f"skipped {counted(int(repeated.sum()), 'repeated row')}, starting with row {lines[repeated][0]}")
    if (~repeated).sum() < 2:
        raise source.error('it has rates at only one time; add rows, or use model = "constant"')
    if time_s[0] > 0:
        source.assume(f"nothing is offered in the first {time_s[0]:g} s after a launch, before its first row")
    return RateTrace(time_s[~repeated], rate_mbps[~repeated])


def _with_short_units(heading: Heading) -> Heading:
    """A header falls into words at a slash, so "kbit/s" becomes "kbps". A unit alone stands for the rate."""
    headers = [re.sub(r"(?i)b(its?)?\s*(/|_per_|_| per )\s*s(ec(ond)?)?\b", "bps", name) for name in heading.headers]
    headers = [f"rate ({name})" if name.casefold() in RATE.units else name for name in headers]
    return Heading(heading.separator, tuple(headers), heading.start)
