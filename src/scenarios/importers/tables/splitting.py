"""Splits delimited text into cells, a block of rows at a time."""

import csv
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netsim.numerics.arrays import Ints
from scenarios.importers.files.source import Source, counted

Texts = Any  # an Arrow array of strings; PyArrow is untyped

SEPARATORS = (",", ";", "\t", "|", " ")
MAX_ROWS = 10_000_000
_BLOCK_CHARACTERS = 2_000_000
_BLOCK_ROWS = 2_000
_SAMPLE_CELLS = 20_000
_END = "\x00"  # no text holds it


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of any length."""

    column: Callable[[int], Texts]
    widths: Ints
    filled: Ints  # the widths without trailing empty cells, where that matters
    lines: Ints
    sample: Texts


def split_line(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(_reader(iter([line]), separator), [])]
    except csv.Error:
        return []


def split_rows(source: Source, separator: str, start: int, width: int, kept: set[int] | None) -> list[Block]:
    """The rows from the character `start` on, without empty ones. If given, only the columns `kept` can be read."""
    if source.text.count("\n") > MAX_ROWS:
        raise source.error(f"it has more than the limit of {MAX_ROWS:,} rows; split it or thin it out")
    line = source.text.count("\n", 0, start) + 1
    simple = all(_is_simply_quoted(piece, separator) for piece in _pieces(source.text, start))
    split = _split_at_once if simple else _split_by_row
    pieces = enumerate(split(source, separator, start, line))
    return [_block(rows, lines, width, kept, sampled=number == 0) for number, (rows, lines) in pieces]


def flags(condition: Any) -> Any:
    """An Arrow condition as a NumPy mask."""
    return condition.fill_null(False).to_numpy(zero_copy_only=False)


def _block(rows: Any, lines: Ints, width: int, kept: set[int] | None, sampled: bool) -> Block:
    cells, offsets = rows.flatten(), rows.offsets.to_numpy().astype(np.int64)
    starts, widths = offsets[:-1], np.diff(offsets)
    filled = widths
    # Only a row that is too long, or that starts with an empty cell, needs a look at all its cells.
    if (widths > width).any() or not flags(pc.not_equal(pc.utf8_trim_whitespace(cells.take(starts)), "")).all():
        ends = np.where(flags(pc.not_equal(pc.utf8_trim_whitespace(cells), "")), np.arange(1, len(cells) + 1), 0)
        filled = np.maximum.reduceat(ends, starts) - starts
    starts, widths, lines, filled = (values[filled > 0] for values in (starts, widths, lines, filled))

    def column(index: int) -> Texts:
        return pc.utf8_trim_whitespace(cells.take(pa.array(starts + index, mask=widths <= index))).fill_null("")

    sample = pc.utf8_trim_whitespace(cells[: _SAMPLE_CELLS * sampled])
    return Block(column if kept is None else {i: column(i) for i in kept}.__getitem__, widths, filled, lines, sample)


def _pieces(text: str, start: int) -> Iterator[str]:
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def _is_simply_quoted(piece: str, separator: str) -> bool:
    """Whether quotes, if any, stand only around whole cells that hold no quote and no line break."""
    if '"' not in piece:
        return True
    cell = f'( *"[^"\n]*" *|[^"\n{separator}]*)'
    whole = f"^{cell}([\n{separator}]{cell})*$"
    return separator != " " and bool(pc.match_substring_regex(piece, whole).as_py())


def _unquoted(piece: str, separator: str) -> str:
    """Without its quotes, and with the separators outside them made `_END`."""
    parts = piece.split('"')
    parts[::2] = '"'.join(parts[::2]).replace(separator, _END).split('"')
    return "".join(parts)


def _split_at_once(source: Source, separator: str, start: int, line: int) -> Iterator[tuple[Any, Ints]]:
    for piece in _pieces(source.text, start):
        piece, mark = (_unquoted(piece, separator), _END) if '"' in piece else (piece, separator)
        lines = pc.split_pattern(pa.array([piece]), "\n").flatten()
        if separator == " ":
            rows = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
        else:
            rows = pc.split_pattern(lines, mark)
        yield rows, np.arange(line, line + len(lines))
        line += len(lines)


def _split_by_row(source: Source, separator: str, start: int, line: int) -> Iterator[tuple[Any, Ints]]:
    records = _records(source, separator, start, line)
    while batch := list(itertools.islice(records, _BLOCK_ROWS)):
        rows, lines = zip(*batch, strict=True)
        yield pa.array(rows, pa.list_(pa.string())), np.array(lines)


def _records(source: Source, separator: str, start: int, first_line: int) -> Iterator[tuple[list[str], int]]:
    lines = (line for piece in _pieces(source.text, start) for line in piece.split("\n"))
    reader = _reader(itertools.chain(lines, [_END]), separator)
    line, long_rows = first_line, []
    unclosed = "a quotation mark is never closed, or a cell is far too long; close or remove the mark"
    try:
        for row in reader:
            if row and _END in row[-1]:
                if row != [_END] or first_line + reader.line_num > line + 1:
                    raise source.error(unclosed, f"row {line}")
                break
            yield row or [""], line
            if first_line + reader.line_num > line + 1:
                long_rows.append(line)
            line = first_line + reader.line_num
    except csv.Error:
        raise source.error(unclosed, f"row {line}") from None
    if long_rows:
        source.assume(f"quotes join several lines in {counted(len(long_rows), 'row')}, first in row {long_rows[0]}")


def _reader(lines: Iterator[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
