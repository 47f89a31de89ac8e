"""A column of times: numbers, clock times or dates."""

import contextlib
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import quoted
from scenarios.importers.tables.columns import DATE, TIME_S
from scenarios.importers.tables.numbers import read_numbers, without_blanks
from scenarios.importers.tables.splitting import Texts, flags
from scenarios.importers.tables.table import Field, Table

_DAY_S = 86_400
_LONGEST_WAIT_S = 1e8  # later times count from an epoch, not from the start of the run
_LONGEST_RUN_S = 30 * _DAY_S
_EPOCH_UNITS = ((1e17, 1e-9, "nanoseconds"), (1e14, 1e-6, "microseconds"), (1e11, 1e-3, "milliseconds"))
_MOMENT = (
    r"(?i)^(?:(?P<date>.*?\d),?(?:\s+|T|_))?(?P<hours>\d{1,2}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-6]\d(?:[.,]\d+)?))?"
    r"[\s\x{202f}]*(?P<half>[ap]m)?\s*(?:z|utc|gmt)?\s*(?:(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?$"
)
_OTHER_CLOCKS = {
    r"(?i)(^|[ T_])(\d\d?)\.(\d\d)\.(\d\d)((?:[.,]\d+)?[ a-z]*(?:[-+][\d:]+)?)$": r"\1\2:\3:\4\5",  # 10.00.20
    r"(?i)(\d[ T_])(\d\d)-?(\d\d)-?(\d\d)(\D.*)?$": r"\1\2:\3:\4\5",  # after a date, 10-00-20 or 100020
    r"(:\d\d:\d\d):(\d{3})": r"\1.\2",
}
_DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d", "%Y%m%d"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%a %d %b %Y", "%A %B %d %Y"),
)
_MEND = TIME_S.mend


def read_times(table: Table, field: Field) -> Floats:
    """Seconds from the start of the run, and NaN for an empty cell."""
    texts = without_blanks(table.texts(field.index))
    if texts.null_count == len(texts):
        return np.full(len(texts), np.nan)
    if is_clock(texts):
        time_s = _moments(table, field, texts)
    else:
        time_s = read_numbers(table, field)
        if not field.unit:
            time_s = time_s * _unstated_unit_s(table, field, time_s)
        if np.nanmax(time_s) - np.nanmin(time_s) > _LONGEST_WAIT_S:
            raise table.error(
                int(np.nanargmin(time_s)), field.index, "lies years from other times; correct or remove it"
            )
        if 0 <= np.nanmin(time_s) < _LONGEST_WAIT_S:
            return time_s
    table.source.assume("the earliest fix is at the start of the run")
    return np.asarray(np.round(time_s - np.nanmin(time_s), 6))


def is_clock(texts: Texts) -> bool:
    """Whether the first cell that is filled holds a time of day, and no mere number or date."""
    first = without_blanks(texts[:1]).drop_null() or without_blanks(texts).drop_null()[:1]
    return any(":" in text for text in _with_colons(first).to_pylist())


def counts_ticks(values: Floats) -> bool:
    """Whole numbers, too small for Unix milliseconds, which as seconds would put the fixes a quarter-hour apart."""
    values = np.unique(values[np.isfinite(values)])
    if len(values) < 2 or values[1] > _EPOCH_UNITS[-1][0] or (values % 1).any():
        return False
    return bool(np.median(np.diff(values)) >= 1000)


def outlasts_any_run(time_s: Floats) -> bool:
    return bool(np.nanmax(time_s) - np.nanmin(time_s) > _LONGEST_RUN_S)


def _with_colons(texts: Texts) -> Texts:
    for spelling, plain in _OTHER_CLOCKS.items():
        texts = pc.replace_substring_regex(texts, spelling, plain)
    return texts


def _unstated_unit_s(table: Table, field: Field, values: Floats) -> float:
    first = np.nanmin(values)
    if 30_000 < first < 70_000 and 0 < np.nanmax(values) - first < 1:
        raise table.error(int(np.nanargmin(values)), field.index, f"looks like a spreadsheet's day number; {_MEND}")
    if 1.97e13 < first < 2.1e13:
        raise table.error(int(np.nanargmin(values)), field.index, f"looks like a date without its marks; {_MEND}")
    if outlasts_any_run(values) and counts_ticks(values):
        header, key = quoted(table.headers[field.index]), table.source.columns_key
        raise table.source.error(
            f"{header} names no unit, and as seconds its first time lies "
            f"{'years' if np.nanmax(values) - first > _LONGEST_WAIT_S else 'over a month'} from its last; if it counts "
            f"microseconds, say so with {key} = {{time_us = {header}}}, or else with time_ms or time_s"
        )
    scale, unit = next(((scale, unit) for least, scale, unit in _EPOCH_UNITS if first > least), (1.0, "seconds"))
    table.source.assume(f"{quoted(table.headers[field.index])} names no unit, and is taken as {unit}")
    return scale


def _moments(table: Table, field: Field, texts: Texts) -> Floats:
    for zone in (None, "UTC"):
        with contextlib.suppress(pa.ArrowInvalid):  # ISO 8601, the usual form, has a fast reader
            texts[:100].cast(pa.timestamp("us", zone))  # failing on all rows is slow
            microseconds = texts.cast(pa.timestamp("us", zone)).cast(pa.int64())
            return np.asarray(pc.subtract(microseconds, pc.min(microseconds)).to_numpy(zero_copy_only=False) / 1e6)

    parts = pc.extract_regex(texts, _MOMENT)
    if parts.null_count > texts.null_count:
        parts = pc.extract_regex(_with_colons(texts), _MOMENT)
    given = flags(pc.is_valid(texts))
    if (bad := given & flags(pc.is_null(parts))).any():
        raise table.error(int(bad.argmax()), field.index, f"is not a time; {_MEND}")

    def part(name: str) -> Texts:
        return without_blanks(pc.struct_field(parts, name))

    def number(name: str) -> Floats:
        return np.asarray(pc.replace_substring(part(name), ",", ".").cast(pa.float64()).fill_null(0).to_numpy())

    dates, date_index = part("date"), field.index
    if dates.null_count == len(dates) and (date_field := table.find(DATE)):
        dates, date_index = without_blanks(table.texts(date_field.index)), date_field.index
    dated = dates.null_count < len(dates)
    if not dated and (bad := given & flags(pc.is_null(part("seconds")))).any():
        raise table.error(int(bad.argmax()), field.index, "may be hours or minutes; write it as h:mm:ss")

    hours, half = number("hours"), pc.ascii_lower(part("half"))
    hours = np.where(flags(pc.is_valid(half)), hours % 12 + 12 * flags(pc.equal(half, "pm")), hours)
    zone_hours = number("zone_hours")
    minutes = (hours - zone_hours) * 60 + number("minutes") - np.copysign(number("zone_minutes"), zone_hours)
    time_s = np.where(given, minutes * 60 + number("seconds"), np.nan)
    if dated:
        if (bad := given & flags(pc.is_null(dates))).any():
            raise table.error(int(bad.argmax()), date_index, f"has no date, as other rows do; {_MEND}")
        return time_s + _days(table, date_index, dates) * _DAY_S
    if (np.abs(np.diff(time_s[given])) > _DAY_S / 2).any():
        table.source.assume("the clock times have no date, and are taken to pass midnight")
        time_s[given] = np.unwrap(time_s[given], period=_DAY_S)
    return time_s


def _days(table: Table, index: int, dates: Texts) -> Floats:
    """Days after the earliest date. Day and month may be in either order, so long as that changes nothing."""
    encoded = dates.dictionary_encode()
    spellings = pc.replace_substring_regex(encoded.dictionary, r"[-/.,\s]+", " ").to_pylist()
    spellings = [spelling.removesuffix(" 00:00:00") for spelling in spellings]  # a workbook's date cell
    attempts = [_ordinals(spellings, form) for form in _DATE_FORMS]
    readings = {tuple(np.subtract(days, min(days))) for days in attempts if len(days) == len(spellings)}
    if len(readings) != 1:
        culprit = len(spellings) - 1 if readings else max(map(len, attempts))
        problem = "may have the day or the month first" if readings else "has no date that can be read"
        raise table.error(pc.index(encoded.indices, culprit).as_py(), index, f"{problem}; {_MEND}")
    return np.asarray(np.array(readings.pop(), dtype=float)[encoded.indices.fill_null(0).to_numpy()])


def _ordinals(spellings: list[str], form: str) -> list[int]:
    """The dates, up to the first that is not of this form."""
    days = []
    with contextlib.suppress(ValueError):
        for spelling in spellings:
            days.append(datetime.strptime(spelling.strip(), form).toordinal())
    return days
