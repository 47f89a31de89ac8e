"""The one reader of delimited tables. A row's number in a message is its line in the file."""

import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netsim.arrays import Ints
from netsim.errors import InputError
from scenarios.importers.cells import SEPARATORS, Texts, flags, split_line, split_rows
from scenarios.importers.headers import Column, words
from scenarios.importers.source import Source, counted, quoted

MAX_COLUMNS = 5000
_LINES_SEARCHED = 60
_NUMBER = re.compile(r"[-+]?[\d.,]*\d\.?(e[-+]?\d+)?|nan|[-+]?inf", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """How a table is laid out. One with no header has its columns numbered from 1."""

    separator: str
    headers: tuple[str, ...]
    start: int  # the character at which the rows begin
    named: bool = True

    def has(self, *columns: Column) -> bool:
        return any(column.match(header) for column in columns for header in self.headers)


@dataclass(frozen=True)
class Field:
    """A column, as found in one table."""

    column: Column
    index: int
    unit: str


def find_heading(source: Source, known: Sequence[Column] = ()) -> Heading:
    """The header is the line that names most of the known columns. What stands above it is a title."""
    splits = [
        (separator, cells, start, end)
        for line, start, end in _first_lines(source.text)
        for separator in SEPARATORS
        if len(cells := split_line(line, separator)) <= MAX_COLUMNS
    ]
    if not splits:
        raise source.error(f"no table of up to {MAX_COLUMNS:,} columns starts in its first lines; check the file")

    def columns_named(separator: str, cells: list[str]) -> float:
        names = {cell for cell in cells[:300] if not _NUMBER.fullmatch(cell)}
        count = sum(any(column.match(name) for name in names) for column in known)
        # A title in prose, or a header with another separator, also falls into known words at its spaces.
        return min(count, 1.5) if separator == " " else count

    separator, cells, start, end = max(splits, key=lambda split: columns_named(*split[:2]))
    if columns_named(separator, cells) <= 1:
        separator, cells, start, end = max(splits, key=lambda split: _plausibility(*split[:2]))
        if all(_NUMBER.fullmatch(cell) for cell in cells if cell):
            return Heading(separator, tuple(str(number + 1) for number in range(len(cells))), start, named=False)
    if separator == " " and cells[:1] == ["#"]:
        cells = cells[1:]
    return _with_units_row(source.text, Heading(separator, tuple(cells), end + 1), known)


def _with_units_row(text: str, heading: Heading, known: Sequence[Column]) -> Heading:
    """A row of units under the header is part of it."""
    line = text[heading.start : heading.start + 200_000].partition("\n")[0]
    units = [cell.strip("()[]") for cell in split_line(line, heading.separator)]
    stated = [unit for unit in units if any(unit.casefold() in column.units for column in known)]
    if len(stated) < 2 or len(units) > len(heading.headers) or any(map(_NUMBER.fullmatch, units)):
        return heading

    def measured(header: str) -> bool:
        return any(column.units and column.match(header) for column in known)

    headers = tuple(
        header if not words(unit) or words(header)[-1:] == words(unit) or not measured(header) else f"{header} ({unit})"
        for header, unit in itertools.zip_longest(heading.headers, units, fillvalue="")
    )
    return Heading(heading.separator, headers, heading.start + len(line) + 1)


def _first_lines(text: str) -> Iterator[tuple[str, int, int]]:
    for _, line in zip(range(_LINES_SEARCHED), re.finditer("[^\n]+", text), strict=False):
        if len(line[0]) < 200_000 and not line[0].isspace():
            yield line[0], line.start(), line.end()


def _plausibility(separator: str, cells: list[str]) -> tuple[bool, bool, int]:
    """Commas may be decimal and spaces may part words, so the other separators count first."""
    return len(cells) > 1 and separator in ";\t|", len(cells) > 1 and separator == ",", len(cells)


class Table:
    """The cells of a table as text. `keep` and `skip` narrow it to some of its rows."""

    def __init__(self, source: Source, heading: Heading) -> None:
        self.source = source
        self.headers = heading.headers
        self.separator = heading.separator
        self._blocks = split_rows(source, heading.separator, heading.start)
        if not any(len(block.lines) for block in self._blocks):
            raise source.error("there are no rows under the header; add some")
        self.lines: Ints = np.concatenate([block.lines for block in self._blocks])
        self._rows = np.arange(len(self.lines))
        self._found: set[int] = set()
        self._skip_comments()
        self._check_widths()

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
                    f"{column.name}, and differ; remove or rename one"
                )
        if len(matches) > 1:
            rivals = quoted(*(self.headers[match[2]] for match in matches[1:]))
            self.source.assume(f"{column.name} is read from {quoted(header)}, not from {rivals}")
        self._found.add(index)
        return Field(column, index, unit)

    def texts(self, index: int) -> Texts:
        return pa.concat_arrays([block.column(index) for block in self._blocks]).take(self._rows)

    @functools.cached_property
    def sample(self) -> Texts:
        """The first cells of all columns, which show how the file writes its numbers."""
        return self._blocks[0].cells[:20_000]

    @property
    def unused(self) -> list[str]:
        return [header for index, header in enumerate(self.headers) if header and index not in self._found]

    def keep(self, wanted: Any) -> None:
        self._rows, self.lines = self._rows[wanted], self.lines[wanted]

    def skip(self, unwanted: Any, reason: str) -> None:
        """Drop rows, and count them aloud."""
        if unwanted.all():
            raise self.source.error(f"there are only rows {reason}; add some with values")
        if unwanted.any():
            count, first = counted(int(unwanted.sum()), "row"), self.lines[unwanted.argmax()]
            self.source.assume(f"skipped {count} {reason}, starting with row {first}")
            self.keep(~unwanted)

    def error(self, row: int, index: int, problem: str) -> InputError:
        """An error that quotes a cell; `problem` goes on from there."""
        place = f"row {self.lines[row]}, column {quoted(self.headers[index])}"
        return self.source.error(f"{quoted(self.texts(index)[row].as_py())} {problem}", place)

    def _skip_comments(self) -> None:
        first = self.texts(0)
        marked = flags(pc.starts_with(first, "#"))
        # "#12" is more likely a name, and "#N/A" an empty cell.
        named = marked & flags(pc.match_substring_regex(first, r"^#(\d+|N/A)$")) if marked.any() else marked
        self.skip(marked & ~named, 'marked as a comment by "#"')

    def _check_widths(self) -> None:
        filled = np.concatenate([block.filled for block in self._blocks])[self._rows]
        widths = np.concatenate([block.widths for block in self._blocks])[self._rows]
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
