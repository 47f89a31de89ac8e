"""The one reader of tables. A row's number in a message is its line in the file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netsim.numerics.arrays import Ints
from netsim.support.errors import InputError
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.tables.headers import Column, any_match, squeezed
from scenarios.importers.tables.layout import MAX_COLUMNS, SET_ASIDE, Heading, renamed
from scenarios.importers.tables.splitting import MAX_ROWS, Block, Texts, flags, split_rows


@dataclass(frozen=True)
class Field:
    """A column, as found in one table."""

    column: Column
    index: int
    unit: str


class Table:
    """The cells of a table as text. `keep` and `skip` narrow it to some of its rows."""

    def __init__(
        self, source: Source, headers: Sequence[str], column: Callable[[int], Texts], lines: Ints, separator: str = ","
    ) -> None:
        self.source, self.headers, self.separator, self.lines = source, tuple(headers), separator, lines
        self.sample: Texts = pa.array([], pa.string())  # the first cells of all columns: how the file writes numbers
        self._column = column
        self._rows = np.arange(len(lines))
        self._found: set[int] = set()

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, column: Column) -> Field | None:
        matches = sorted(
            (match[0], match[1] not in ("", *column.units), index, match[1])
            for index, header in enumerate(self.headers)
            if (match := column.match(header))
        )
        if not matches:
            return None
        rank, unknown_unit, index, unit = matches[0]
        header = self.headers[index]
        if unknown_unit:
            raise self.source.error(
                f"{quoted(unit)} is no unit that is known here; convert the column, and name it {column.name}",
                f"column {quoted(header)}",
            )
        for other_rank, other_unknown, other, _ in matches[1:]:
            if other_rank == rank and not other_unknown and not self.texts(other).equals(self.texts(index)):
                raise self.source.error(
                    f"columns {index + 1} and {other + 1} ({quoted(header, self.headers[other])}) both give "
                    f"{column.name}, and differ; choose one in {self.source.columns_key}"
                )
        if len(matches) > 1:
            rivals = quoted(*(self.headers[match[2]] for match in matches[1:]))
            self.source.assume(f"{column.name} is read from {quoted(header)}, not from {rivals}")
        self.use(index)
        return Field(column, index, unit)

    def copy_for(self, source: Source) -> "Table":
        """All its rows, with none of its columns read."""
        return Table(source, self.headers, self.texts, self.lines, self.separator)

    def use(self, index: int) -> None:
        self._found.add(index)

    def texts(self, index: int) -> Texts:
        return self._column(index).take(self._rows)

    @property
    def unused(self) -> list[str]:
        return [header for index, header in enumerate(self.headers) if header and index not in self._found]

    def doubt_unused(self, column: Column, instead: str, key: str = "") -> None:
        """Warn of columns that were not read, yet look like `column`. `instead` says what was done without them."""
        alike = [
            header
            for index, header in enumerate(self.headers)
            if index not in self._found and column.resembles(header) and not header.endswith(SET_ASIDE)
            if flags(pc.match_substring_regex(self.texts(index), "[1-9NESW]")).any()
        ]
        if alike:
            self.source.warn(
                f"{instead}, and {quoted(*alike)} {'are' if alike[1:] else 'is'} not used; if it should be, set "
                f"{self.source.columns_key} = {{{key or column.name} = {quoted(alike[0])}}}"
            )

    def is_named(self, *columns: Column) -> bool:
        """Whether the user has said where one of these is."""
        return any_match(columns, self.source.columns)

    def keep(self, wanted: Any) -> None:
        self._rows, self.lines = self._rows[wanted], self.lines[wanted]

    def skip(self, unwanted: Any, reason: str) -> None:
        """Drop rows, and count them aloud."""
        if unwanted.all():
            raise self.source.error(f"there are only rows {reason}; add some with values")
        if unwanted.any():
            count, first = counted(int(unwanted.sum()), "row"), self.lines[unwanted.argmax()]
            self.source.assume(f"skipped {count} {reason}, starting with {self.source.at(first)}")
            self.keep(~unwanted)

    def error(self, row: int, index: int, problem: str) -> InputError:
        """An error that quotes a cell; `problem` goes on from there."""
        place = f"{self.source.at(self.lines[row])}, column {quoted(self.headers[index])}"
        return self.source.error(f"{quoted(self.texts(index)[row].as_py())} {problem}", place)

    def _skip_remarks(self) -> None:
        first = self.texts(0)
        marked = flags(pc.starts_with(first, "#"))
        # "#12" is more likely a name, and "#N/A" an empty cell.
        named = marked & flags(pc.match_substring_regex(first, r"^#(\d+|N/A)$")) if marked.any() else marked
        self.skip(marked & ~named, 'marked as a comment by "#"')
        last = self._column(0)[int(self._rows[-1])].as_py()
        if len(self) > 1 and squeezed(last) in ("total", "totals", "grandtotal", "sum"):
            self.skip(np.arange(len(self)) == len(self) - 1, "of totals")

    def _check_widths(self, blocks: list[Block]) -> None:
        filled = np.concatenate([block.filled for block in blocks])[self._rows]
        widths = np.concatenate([block.widths for block in blocks])[self._rows]
        named = max((index + 1 for index, header in enumerate(self.headers) if header), default=0)
        if (long := filled > len(self.headers)).any():
            raise self.source.error(
                f"it has {filled[long.argmax()]} cells, and the header {len(self.headers)}; put quotes around "
                f"cells that hold the separator {self.separator!r}, or name every column",
                f"row {self.lines[long.argmax()]}",
            )
        if (short := widths < named).any():
            self.source.assume(
                f"the last cells are missing from {counted(int(short.sum()), 'row')}, starting with row "
                f"{self.lines[short.argmax()]}, and are taken as empty"
            )


def read_table(source: Source, heading: Heading, only: Sequence[Column] | None = None) -> Table:
    """`only` spares a wide log the memory and time of its other columns."""
    headers = heading.headers
    kept = None if only is None else {0} | {i for i, name in enumerate(headers) if _is_among(name, only)}
    blocks = split_rows(source, heading.separator, heading.start, len(headers), kept)
    if not any(len(block.lines) for block in blocks):
        raise source.error("there are no rows under the header; add some")

    def column(index: int) -> Texts:
        return pa.concat_arrays([block.column(index) for block in blocks])

    table = Table(source, headers, column, np.concatenate([block.lines for block in blocks]), heading.separator)
    table.sample = blocks[0].sample
    table._skip_remarks()
    table._check_widths(blocks)
    return table


def _is_among(header: str, columns: Sequence[Column]) -> bool:
    return any(
        column.match(header) or column.resembles(header) or squeezed(header) == column.synonyms for column in columns
    )


def table_of_rows(source: Source, rows: Sequence[Mapping[str, str]], places: Sequence[int]) -> Table:
    headers = list(dict.fromkeys(header for row in rows for header in row))
    if len(headers) > MAX_COLUMNS or len(headers) * len(rows) > 10 * MAX_ROWS:
        raise source.error("its points have too many kinds of property; export fewer")
    return table_of(source, {header: [row.get(header, "") for row in rows] for header in headers}, places)


def table_of(source: Source, columns: Mapping[str, Sequence[str]], places: Sequence[int] | Ints) -> Table:
    """Texts from another format, to be read by the same rules."""
    texts = [pa.array(column, pa.string()) for column in columns.values()]
    return Table(source, renamed(source, tuple(columns)), texts.__getitem__, np.asarray(places, dtype=np.int64))
