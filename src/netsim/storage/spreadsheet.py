"""CSV files that are safe to open in a spreadsheet."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from netsim.storage.whole import written_whole

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_NOT_ASCII = r"[^\x00-\x7f]"


def write_csv(batches: Iterable[pa.RecordBatch], path: Path, *, marked: bool) -> None:
    """`marked` starts the file with UTF-8's byte-order mark."""
    with written_whole(path) as partial, partial.open("wb") as file:
        _write(batches, file, marked)


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    with written_whole(path) as partial:
        partial.write_bytes(frame_bytes(frame))


def frame_bytes(frame: pd.DataFrame) -> bytes:
    batch, file = pa.record_batch([_column(frame[name]) for name in frame], names=list(frame)), io.BytesIO()
    _write([batch], file, needs_mark([batch]) or not "".join(frame).isascii())
    return file.getvalue()


def needs_mark(batches: Iterable[pa.RecordBatch]) -> bool:
    """Excel garbles text beyond ASCII without a byte-order mark, which in turn trips some scripts."""
    return any(
        pc.any(pc.match_substring_regex(getattr(column, "dictionary", column), _NOT_ASCII)).as_py()
        for batch in batches
        for column in batch.columns
        if holds_text(column.type)
    )


def holds_text(kind: pa.DataType) -> bool:
    kind = getattr(kind, "value_type", kind)
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _write(batches: Iterable[pa.RecordBatch], file: BinaryIO, marked: bool) -> None:
    file.write(codecs.BOM_UTF8 if marked else b"")
    for number, batch in enumerate(batches):
        names = _harmless(pa.array(batch.schema.names)).to_pylist()
        rows = pa.table([_harmless(column) for column in batch.columns], names=names)
        pyarrow.csv.write_csv(rows, file, pyarrow.csv.WriteOptions(include_header=number == 0))


def _column(values: pd.Series) -> pa.Array:
    try:
        column = pa.array(values, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):  # numbers and text together
        column = pa.array(values.map(str, na_action="ignore"), pa.string(), from_pandas=True)
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def _harmless(column: pa.Array) -> pa.Array:
    """Text that a spreadsheet would run gets an apostrophe, and NaN becomes an empty cell."""
    if pa.types.is_dictionary(column.type):
        return _harmless(column.dictionary).take(column.indices)
    if holds_text(column.type):
        return pc.replace_substring_regex(column, _FORMULA_START, r"'\1", max_replacements=1)
    if pa.types.is_floating(column.type):
        return pc.if_else(pc.is_nan(column), pa.scalar(None, column.type), column)
    return column
