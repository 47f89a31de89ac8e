"""A sheet of an Excel workbook as tab-separated text, with a line for each of its rows."""

import io
import itertools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from netsim.support.errors import InputError
from scenarios.importers.tables.columns import LAT_LON, LATITUDE, LON_LAT, LONGITUDE, RATE, TIME_S, X, Y
from scenarios.importers.tables.positions import has_pair

_ROWS_SEARCHED = 60
_MOST_CELLS = 20_000_000
_MOST_ROWS = 2**20  # Excel's own


def sheet_as_text(data: bytes, name: str, assume: Callable[[str], None]) -> str:
    """The first visible sheet that has a header that we know, or else the first visible one."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheet = next(filter(_has_known_header, sheets), sheets[0])
            if len(book.worksheets) > 1:
                assume(f'of {len(book.worksheets)} sheets, only "{sheet.title}" is read')
            return "".join("\t".join(map(_cell, row)) + "\n" for row in _rows(sheet))
    except Exception as error:  # openpyxl raises many kinds
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise InputError(f"{name}: this workbook cannot be read ({cause}); save the sheet as CSV") from None


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        cells += len(row)
        if cells > _MOST_CELLS or number > _MOST_ROWS:
            raise ValueError(f"it is past the limit of {_MOST_CELLS:,} cells or {_MOST_ROWS:,} rows")
        yield row


def _has_known_header(sheet: Any) -> bool:
    rows = ([cell for cell in row if isinstance(cell, str)] for row in itertools.islice(_rows(sheet), _ROWS_SEARCHED))
    pairs = ((LATITUDE, LONGITUDE), (X, Y), (TIME_S, RATE), (LAT_LON, LAT_LON), (LON_LAT, LON_LAT))
    return any(has_pair(row, *pair) for row in rows for pair in pairs)


def _cell(value: Any) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
