"""A result's tables as CSV files that are safe to open in a spreadsheet."""

import codecs
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from netsim.errors import InputError
from netsim.results.result import Result

_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_NOT_ASCII = r"[^\x00-\x7f]"


def export(result: Result, folder: Path | str | None = None) -> list[Path]:
    """Write TABLE.csv for each table, by default into the result's own folder. Memory use stays flat."""
    folder = folder or result.folder
    if folder is None:
        raise InputError("this result is in memory only; name a folder to export it to")
    Path(folder).mkdir(parents=True, exist_ok=True)
    paths = [Path(folder, f"{table}.csv") for table in result.tables]
    for table, path in zip(result.tables, paths, strict=True):
        write_csv(result.arrow_batches(table), path, marked=_needs_mark(result, table))
    return paths


def write_csv(batches: Iterable[pa.RecordBatch], path: Path, *, marked: bool = False) -> None:
    """Write a CSV file whole or not at all. `marked` starts it with UTF-8's byte-order mark."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(codecs.BOM_UTF8 if marked else b"")
            for number, batch in enumerate(batches):
                names = _harmless(pa.array(batch.schema.names)).to_pylist()
                rows = pa.table([_harmless(column) for column in batch.columns], names=names)
                pyarrow.csv.write_csv(rows, file, pyarrow.csv.WriteOptions(include_header=number == 0))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _harmless(column: pa.Array) -> pa.Array:
    """Text that a spreadsheet would run gets an apostrophe, and NaN becomes an empty cell."""
    if pa.types.is_dictionary(column.type):
        return _harmless(column.dictionary).take(column.indices)
    if _is_text(column.type):
        return pc.replace_substring_regex(column, _FORMULA_START, r"'\1", max_replacements=1)
    if pa.types.is_floating(column.type):
        return pc.if_else(pc.is_nan(column), pa.scalar(None, column.type), column)
    return column


def _needs_mark(result: Result, table: str) -> bool:
    """Excel garbles text beyond ASCII without a byte-order mark, which in turn trips some scripts."""
    schema = next(result.arrow_batches(table, rows=1)).schema
    texts = [field.name for field in schema if _is_text(getattr(field.type, "value_type", field.type))]
    return any(
        pc.any(pc.match_substring_regex(getattr(column, "dictionary", column), _NOT_ASCII)).as_py()
        for batch in result.arrow_batches(table, texts)
        for column in batch.columns
    )


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))
