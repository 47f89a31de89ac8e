"""A result's tables as CSV files."""

from pathlib import Path

from netsim.storage.result import Result
from netsim.storage.spreadsheet import holds_text, needs_mark, write_csv
from netsim.support.errors import InputError


def export(result: Result, folder: Path | str | None = None) -> list[Path]:
    """Write TABLE.csv for each table, by default into the result's own folder. Memory use stays flat."""
    folder = folder or result.folder
    if folder is None:
        raise InputError("this result is in memory only; name a folder to export it to")
    if not result.tables:
        raise InputError(f"{result.folder} holds only a summary; run it again without --summaries-only")
    Path(folder).mkdir(parents=True, exist_ok=True)
    paths = [Path(folder, f"{table}.csv") for table in result.tables]
    for table, path in zip(result.tables, paths, strict=True):
        texts = [field.name for field in next(result.arrow_batches(table, rows=1)).schema if holds_text(field.type)]
        write_csv(result.arrow_batches(table), path, marked=needs_mark(result.arrow_batches(table, texts)))
    return paths
