"""A column of numbers, as people write them: with decimal commas, thousands marks or units."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netsim.numerics.arrays import Floats
from scenarios.importers.tables.columns import HEIGHT_UNIT
from scenarios.importers.tables.headers import Column
from scenarios.importers.tables.splitting import Texts, flags
from scenarios.importers.tables.table import Field, Table

_BLANKS = ("", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none")
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_WITH_UNIT = r"^(?P<number>.*?\d)\s*(?P<unit>[^\d.,]*)$"
_SEXAGESIMAL = (
    r"(?i)^(?P<before>[NSEW]?)\s*(?P<sign>-?)(?P<degrees>\d{1,3}(?:[.,]\d+)?)(?:[-°º:d ]\s*"
    r"(?:(?P<minutes>[0-5]?\d(?:[.,]\d+)?)(?:[-'′’: ]\s*(?:(?P<seconds>[0-5]?\d(?:[.,]\d+)?)(?:[\x22″”]|'')?)?)?)?)?"
    r"\s*(?P<after>[NSEW]?)$"
)
_OTHER_MARK = {".": ",", ",": "."}


def read_numbers(table: Table, field: Field | None) -> Floats:
    """Values in the unit of the plain form, and NaN for an empty cell or a column that is not there."""
    if field is None:
        return np.full(len(table), np.nan)
    column = field.column
    texts = without_blanks(table.texts(field.index))
    scale = column.units.get(field.unit, 1.0)
    if column.signs and _matches(texts, r"^[^\d+.,-]|[°º:d ]\s*\d|\d-\d+-\d").any():
        texts = _from_sexagesimal(texts)
    if _matches(texts, r"[^\d.,eE+-]|[eE]$").any():
        texts, scales = _without_units(table, field, texts, scale)
        values = _parsed(table, field, texts, scales)
    else:
        values = _parsed(table, field, texts, scale)
    if column.name == "height_m" and (unit_field := table.find(HEIGHT_UNIT)):
        values = values / scale * _scales(table, unit_field, {**column.units, "": scale})
    low, high = column.limits
    if (outside := (values < low) | (values > high) | np.isinf(values)).any():
        raise table.error(int(outside.argmax()), field.index, f"is out of range; {column.mend}")
    return values


def read_signs(table: Table, field: Field, of: Column) -> Floats:
    """A column of hemispheres as 1 and −1."""
    words = {"north": 1, "south": -1, "east": 1, "west": -1}
    return _scales(
        table, field, {"": 1, **of.signs} | {word: sign for word, sign in words.items() if word[0] in of.signs}
    )


def _scales(table: Table, field: Field, known: Mapping[str, float]) -> Floats:
    which = pc.index_in(pc.utf8_lower(table.texts(field.index)), pa.array(list(known)))
    if (bad := flags(pc.is_null(which))).any():
        raise table.error(int(bad.argmax()), field.index, f"is unknown here; use {', '.join(filter(None, known))}")
    return np.take(np.array(list(known.values()), dtype=float), np.asarray(which))


def without_blanks(texts: Texts) -> Texts:
    return pc.if_else(pc.is_in(pc.ascii_lower(texts), pa.array(_BLANKS)), None, texts)


def _from_sexagesimal(texts: Texts) -> Texts:
    """51°07'21.4"N and N 51 07.357 become decimal degrees with their hemisphere after them."""
    parts = pc.extract_regex(texts, _SEXAGESIMAL)
    degrees, minutes, seconds = (
        without_blanks(pc.replace_substring(pc.struct_field(parts, name), ",", ".")).cast(pa.float64()).fill_null(0)
        for name in ("degrees", "minutes", "seconds")
    )
    value = pc.add(degrees, pc.add(pc.divide(minutes, 60), pc.divide(seconds, 3600))).cast(pa.string())
    sign, before, after = (pc.struct_field(parts, name) for name in ("sign", "before", "after"))
    return pc.coalesce(pc.binary_join_element_wise(sign, value, before, after, ""), texts)


def _parsed(table: Table, field: Field, texts: Texts, scale: Floats | float) -> Floats:
    texts = _with_decimal_points(table, field, texts)
    if (bad := flags(pc.invert(pc.match_substring_regex(texts, _PLAIN)))).any():
        raise table.error(int(bad.argmax()), field.index, f"is not a number; {field.column.mend}")
    with np.errstate(over="ignore"):
        return np.asarray(texts.cast(pa.float64()).to_numpy(zero_copy_only=False) * scale)


def _without_units(table: Table, field: Field, texts: Texts, scale: float) -> tuple[Texts, Floats]:
    """Take "25 m" and "33.9° S" apart. What is no known unit stays, and is refused as no number."""
    texts = pc.replace_substring(pc.utf8_ltrim(texts, "'"), "−", "-")
    for _ in range(2):  # neighbouring marks share a digit, so one pass takes every other
        texts = pc.replace_substring_regex(texts, "(\\d)[ '’\u202f](\\d{3})", r"\1\2")
    parts = pc.extract_regex(texts, _WITH_UNIT)
    unit = pc.utf8_lower(pc.utf8_trim(pc.struct_field(parts, "unit"), "°º "))
    scales = {"": scale, **field.column.units, **field.column.signs}
    which = pc.index_in(unit, pa.array(list(scales)))
    factors = pa.array([float(factor) for factor in scales.values()]).take(which).fill_null(1.0).to_numpy()
    if (twice := (factors < 0) & _matches(texts, "^-")).any():
        raise table.error(int(twice.argmax()), field.index, "has both a sign and a hemisphere; keep one")
    return pc.if_else(pc.is_valid(which), pc.struct_field(parts, "number"), texts), factors


def _with_decimal_points(table: Table, field: Field, texts: Texts) -> Texts:
    """Whether 1,250 is above a thousand is told by the rest of the column, then by the rest of the table."""
    if table.separator == "," and not flags(pc.match_substring(texts, ",")).any():
        return texts
    marks = _decimal_marks(texts)
    if table.separator == "," and marks == {","} and "." in _decimal_marks(table.sample):
        row = int(flags(pc.match_substring(texts, ",")).argmax())
        raise table.error(row, field.index, "has a comma in a table of decimal points; give one number a cell")
    if len(marks) != 1:
        seen = marks or _decimal_marks(table.sample)
        commas = "," in seen or (not seen and _matches(table.sample, _doubtful(",")).any())
        for mark in ".,":
            # Only in a table of decimal commas can a point mark thousands.
            settled = seen == {mark} or (mark == "." and not commas) or (mark == "," and seen == {"."})
            doubtful = _matches(texts, _doubtful(mark))
            if not doubtful.any() or settled:
                continue
            if not marks and field.column.limits[1] < 1000:
                seen = {mark}
                break
            raise table.error(
                int(doubtful.argmax()), field.index, "may have decimals or thousands; write it with no thousands mark"
            )
        marks = seen
    for mark in marks if len(marks) == 1 else ():
        thousands = _OTHER_MARK[mark]
        grouped = pc.match_substring_regex(texts, rf"^[-+]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{mark}\d*)?$")
        texts = pc.if_else(grouped, pc.replace_substring(texts, thousands, ""), texts)
    return pc.replace_substring(texts, ",", ".")


def _decimal_marks(texts: Texts) -> set[str]:
    """The marks that some value uses in a way that cannot mean thousands."""
    return {
        mark
        for mark, other in _OTHER_MARK.items()
        if (
            _matches(texts, rf"^[-+]?(\d*|\d{{1,3}}(\{other}\d{{3}})+)\{mark}\d+([eE][-+]?\d+)?$")
            & ~_matches(texts, _doubtful(mark))
        ).any()
    }


def _doubtful(mark: str) -> str:
    return rf"^[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}$"


def _matches(texts: Texts, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(flags(pc.match_substring_regex(texts, pattern)))
