"""What a run gives: a summary at hand, and tables that are read when asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from netsim.config.scenario import Scenario
from netsim.storage.record import RECORD_FILE, Record, damaged, read_record, record_bytes, scenario_of, scenario_parts
from netsim.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FUNCTION_KEYS = ("power_control", "controller", "script")  # the keywords of `netsim.run` that take code


def _table(name: str, meaning: str) -> cached_property[pd.DataFrame]:
    def read(result: Result) -> pd.DataFrame:
        return result.read(name) if name in result.tables else pa.table({}).to_pandas()

    read.__doc__ = meaning
    return cached_property(read)


class Result:
    """The outcome of `netsim.run`, or of `Result.load`. A table that the run did not write is empty."""

    trace = _table("trace", "A row a UE and time bin. For a big one, see `read` and `batches`.")
    ues = _table("ues", "A row a UE.")
    updates = _table("updates", "A row a controller update.")
    events = _table("events", "A row a launch, landing, handover or link failure.")
    cells = _table("cells", "A row a cell.")
    groups = _table("groups", "A row a group of UEs.")
    sources = _table("sources", "The UEs' traffic sources.")
    delays = _table("delays", "The distribution of delays.")
    plan_age = _table("plan_age", "What was carried, by the age of the plan.")
    areas = _table("areas", "The outlines of the run's areas.")

    def __init__(self, record: Record, store: Path | Mapping[str, pa.Buffer], scenario: Scenario | None = None) -> None:
        self._record = record
        self._store = store
        self._scenario = scenario
        self.folder: Path | None = store if isinstance(store, Path) else None
        self.summary: dict[str, Any] = dict(record["summary"])
        self.timing: dict[str, Any] = dict(record["timing"])
        self.assumptions: tuple[str, ...] = tuple(record["assumptions"])
        self.warnings: tuple[str, ...] = tuple(record.get("warnings", ()))  # those that may make it wrong
        self.version: str = record.get("product_version", "")  # of the product that made it
        self.power_control: str | None = record.get("power_control")  # the names of the user's functions
        self.controller: str | None = record.get("controller")
        self.script: str | None = record.get("script")
        self.tables: tuple[str, ...] = tuple(record["tables"])

    @classmethod
    def load(cls, folder: Path | str) -> Result:
        """Open the folder that a run wrote."""
        folder = Path(folder).expanduser()
        if folder.name == RECORD_FILE and folder.is_file():
            folder = folder.parent
        record = read_record(folder)
        for name, size in record["tables"].items():
            path = folder / f"{name}.parquet"
            if not path.is_file():
                raise damaged(folder, f"{path.name} is missing")
            if path.stat().st_size != size.get("bytes"):
                raise damaged(path, f"it has {path.stat().st_size} bytes, and had {size.get('bytes')}")
        return cls(record, folder.resolve())

    @property
    def scenario(self) -> Scenario:
        """What was run. To run a loaded result's again, `scenarios.load` it, which reads its input files."""
        if self._scenario is None:
            self._scenario = scenario_of(self._record, self.folder)
        return self._scenario

    def read(self, table: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """A table, or some of its columns. The result keeps no copy."""
        with self._open(table, columns) as file:
            return file.read(columns).to_pandas()

    def batches(
        self, table: str = "trace", columns: Sequence[str] | None = None, rows: int = 250_000
    ) -> Iterator[pd.DataFrame]:
        """A table in order, at most `rows` at a time, so that it need not fit in memory."""
        return (batch.to_pandas() for batch in self.arrow_batches(table, columns, rows))

    def arrow_batches(
        self, table: str = "trace", columns: Sequence[str] | None = None, rows: int = 250_000
    ) -> Iterator[pa.RecordBatch]:
        """As `batches`, without pandas. A table with no rows gives one empty batch, with its columns."""
        with self._open(table, columns) as file:
            if not file.metadata.num_rows:
                empty = pa.RecordBatch.from_pylist([], schema=file.schema_arrow)
                yield empty if columns is None else empty.select(columns)
            for group in range(file.num_row_groups):  # one by one, as the reader holds on to all it is given
                if file.metadata.row_group(group).num_rows:
                    yield from file.iter_batches(rows, [group], columns)

    def __repr__(self) -> str:
        yours = "".join(f"; {key}={name}" for key, name in functions_of(self).items())
        return f"<Result in {self.folder or 'memory'}: {', '.join(self.tables)}{yours}>"

    @contextmanager
    def _open(self, table: str, columns: Sequence[str] | None) -> Iterator[pq.ParquetFile]:
        if table not in self.tables:
            raise InputError(f"this result has no table {table!r}; it has {', '.join(self.tables)}")
        if isinstance(self._store, Path):
            if read_record(self._store) != self._record:
                raise InputError(f"{self._store} now holds another run; load it again, or give each run its own folder")
            source = self._store / f"{table}.parquet"
        else:
            source = pa.BufferReader(self._store[table])
        try:
            with pq.ParquetFile(source, page_checksum_verification=True) as file:
                names = file.schema_arrow.names
                for column in columns or ():
                    if column not in names:
                        raise InputError(f"{table} has no column {column!r}; it has {', '.join(names)}")
                yield file
        except (OSError, pa.ArrowInvalid) as error:
            raise damaged(source, str(error).strip().partition("\n")[0]) from None


def functions_of(result: Result) -> dict[str, str]:
    """The names of the user's code that took part, by keyword."""
    return {key: name for key in FUNCTION_KEYS if (name := result._record.get(key))}


def files_of(result: Result) -> dict[str, bytes]:
    """The folder that a result in memory would have."""
    assert not isinstance(result._store, Path)
    files = {f"{name}.parquet": buffer.to_pybytes() for name, buffer in result._store.items()}
    return files | {RECORD_FILE: record_bytes(result._record)}


def summary_files(result: Result, scenario: Scenario) -> dict[str, bytes]:
    """The folder of a result that keeps no tables."""
    return {RECORD_FILE: record_bytes(result._record | scenario_parts(scenario) | {"tables": {}})}
