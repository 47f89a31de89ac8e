"""Writes a result as it grows: to a folder, or to memory."""

import contextlib
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import pyarrow as pa
import pyarrow.parquet as pq

from netsim.config.scenario import Scenario
from netsim.storage.record import RECORD_FILE, make_record, record_bytes
from netsim.storage.result import Result
from netsim.storage.staging import Staging


class ResultWriter:
    """A context in which tables are appended to. Leaving it without `finish` leaves nothing behind.

    In memory too the tables are Parquet, so a result is the same with and without a folder.
    """

    def __init__(self, out: Path | str | None) -> None:
        self._out = None if out is None else Path(out).expanduser()
        self._staging: Staging | None = None
        self._sinks: dict[str, pa.NativeFile] = {}
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._rows: Counter[str] = Counter()

    def __enter__(self) -> Self:
        if self._out is not None:
            self._staging = Staging(self._out)
        return self

    def __exit__(self, *_: object) -> None:
        try:
            for stream in (*self._writers.values(), *self._sinks.values()):
                with contextlib.suppress(OSError, pa.ArrowException):  # a full disk fails here once more
                    stream.close()
            for writer in self._writers.values():
                writer.is_open = False  # or its destructor would try again, aloud
        finally:
            if self._staging:
                self._staging.close()

    def append(self, table_name: str, rows: pa.Table) -> None:
        """Add a row group, with the columns of the table's first. The caller may then reuse its arrays."""
        if table_name not in self._writers:
            self._open(table_name, rows.schema)
        if rows.num_rows:
            self._writers[table_name].write_table(rows)
        self._rows[table_name] += rows.num_rows

    def finish(
        self,
        scenario: Scenario,
        summary: Mapping[str, Any],
        timing: Mapping[str, Any],
        assumptions: Sequence[str],
        origin: Mapping[str, Any] | None = None,
    ) -> Result:
        tables = {}
        for name, writer in self._writers.items():
            writer.close()
            tables[name] = {"rows": self._rows[name], "bytes": self._sinks[name].tell()}
        record = make_record(scenario, summary, timing, assumptions, tables, origin or {})
        if self._staging is None:
            return Result(record, {name: sink.getvalue() for name, sink in self._sinks.items()}, scenario)
        for sink in self._sinks.values():
            sink.close()
        (self._staging.folder / RECORD_FILE).write_bytes(record_bytes(record))
        self._staging.publish()
        return Result(record, self._staging.out, scenario)

    def _open(self, name: str, schema: pa.Schema) -> None:
        if self._staging is None:
            self._sinks[name] = pa.BufferOutputStream()
        else:
            self._sinks[name] = pa.OSFile(str(self._staging.folder / f"{name}.parquet"), "wb")
        self._writers[name] = pq.ParquetWriter(
            self._sinks[name],
            schema,
            compression="snappy",
            # Hashing measured values for a dictionary, and their extremes, would be most of the cost.
            use_dictionary=[field.name for field in schema if pa.types.is_dictionary(field.type)],
            write_statistics=["time_s"],
            write_page_checksum=True,
        )
