"""Where a table's header is, how its cells are parted, and which columns the user has named."""

import difflib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scenarios.importers.files.source import Source, quoted
from scenarios.importers.tables.columns import LATITUDE, LONGITUDE, NAMEABLE, PACKED, PACKED_POSITION, X, Y
from scenarios.importers.tables.headers import Column, any_match, squeezed, words
from scenarios.importers.tables.splitting import SEPARATORS, split_line

MAX_COLUMNS = 5000
SET_ASIDE = " set aside"
_LINES_SEARCHED = 60
_POSITION_MESSAGES = ("POS", "GLOBAL_POSITION_INT", "GPS", "GPS_RAW_INT", "AHR2")
_NUMBER = re.compile(r"[-+]?[\d.,]*\d\.?(e[-+]?\d+)?|nan|[-+]?inf", re.IGNORECASE)
_OPENCELLID_ROW = re.compile(r'\s*"?(?:GSM|UMTS|CDMA|LTE|NR|NBIOT)"?([,;\t])(?:"?-?\d*"?\1){5}"?-?\d*[.,]?\d*"?\1')
_OPENCELLID = (
    *("radio", "mcc", "net", "area", "cell", "unit", "lon", "lat"),
    *("range", "samples", "changeable", "created", "updated", "averageSignal"),
)


@dataclass(frozen=True)
class Heading:
    """How a table is laid out. One with no header has its columns numbered from 1."""

    separator: str
    headers: tuple[str, ...]
    start: int  # the character at which the rows begin
    named: bool = True

    def has(self, *columns: Column) -> bool:
        return any_match(columns, self.headers)


def find_heading(source: Source, known: Sequence[Column] = ()) -> Heading:
    """With the columns that the user names under their plain headers."""
    named = [Column(key, squeezed(name)) for key, name in source.columns.items() if isinstance(name, str)]
    heading = _opencellid(source) or _by_number(source) or _by_names(source, [*known, *named])
    headers = heading.headers if source.columns else _of_one_message(heading.headers)
    return replace(heading, headers=renamed(source, headers), named=heading.named or bool(source.columns))


def _of_one_message(headers: tuple[str, ...]) -> tuple[str, ...]:
    """An export of several messages of a log has headers such as POS.Lat. Those of the best lose their prefix."""
    if any(map(LONGITUDE.match, headers)):
        return headers
    for message in _POSITION_MESSAGES:
        bare = tuple(re.sub(rf"(?i)^{message}(\[0\])?\.", "", header) for header in headers)
        if any(map(LONGITUDE.match, bare)):
            return bare
    return headers


def _opencellid(source: Source) -> Heading | None:
    """Its extracts often lack the header."""
    first = _OPENCELLID_ROW.match(source.text)
    if first is None:
        return None
    source.assume("there is no header, and the columns are taken to be OpenCelliD's")
    return Heading(first[1], _OPENCELLID, 0)


def _by_number(source: Source) -> Heading | None:
    """Where the user numbers the columns, and the first line has values in them, there is no header."""
    numbers = [number for number in source.columns.values() if isinstance(number, int)]
    for line, start, _ in itertools.islice(_first_lines(source.text), 1 if numbers else 0):
        for separator in (";", "\t", "|", ",", " "):
            cells = split_line(line, separator)
            if max(numbers) <= len(cells) <= MAX_COLUMNS and any(_NUMBER.fullmatch(cells[n - 1]) for n in numbers):
                return Heading(separator, _numbered(cells), start, named=False)
    return None


def _numbered(cells: list[str]) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(len(cells)))


def _by_names(source: Source, known: Sequence[Column]) -> Heading:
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
        if separator != " ":
            return count
        # A title in prose also falls into known words at its spaces, as does any line with another separator.
        return min(count, 1 if re.search("[,;|]", "".join(cells)) else 1.5)

    separator, cells, start, end = max(splits, key=lambda split: columns_named(*split[:2]))
    if columns_named(separator, cells) <= 1:
        separator, cells, start, end = max(splits, key=lambda split: _plausibility(*split[:2]))
        if all(_NUMBER.fullmatch(cell) for cell in cells if cell):
            return Heading(separator, _numbered(cells), start, named=False)
    if separator == " " and cells[:1] == ["#"]:
        cells = cells[1:]
    return _with_units_row(source.text, Heading(separator, tuple(cells), end + 1), known)


def _with_units_row(text: str, heading: Heading, known: Sequence[Column]) -> Heading:
    """A row of units under the header is part of it."""
    line = text[heading.start : heading.start + 200_000].partition("\n")[0]
    units = [cell.strip("()[]") for cell in split_line(line, heading.separator)]
    stated = [unit for unit in units if any(unit.casefold() in column.units for column in known)]
    if (
        len(stated) < min(2, max(sum(map(bool, units)), 1))
        or len(units) > len(heading.headers)
        or any(map(_NUMBER.fullmatch, units))
    ):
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


def renamed(source: Source, headers: tuple[str, ...]) -> tuple[str, ...]:
    """Each named column takes its key as its header, and others that would pass for the same are put aside."""
    chosen: dict[int, str] = {}
    taken: list[Column] = []
    for key, name in source.columns.items():
        meanings = _meanings(source, key)
        index = _index(source, headers, key, name)
        if index in chosen and {*meanings, *_meanings(source, chosen[index])} == {LATITUDE, LONGITUDE}:
            key, meanings = PACKED_POSITION.name, [PACKED_POSITION]
        elif index in chosen:
            raise source.error(f"{source.columns_key} names the column {quoted(str(name))} twice; keep one")
        chosen[index] = _with_own_unit(key, headers[index], meanings[0])
        taken += [column for column in NAMEABLE if column.name in {meaning.name for meaning in meanings}]
    taken += [LATITUDE, LONGITUDE] if X in taken and Y in taken else []
    taken += [LATITUDE, LONGITUDE, X, Y, *PACKED] if {*PACKED} & {*taken} else []
    return tuple(
        chosen.get(index, header + SET_ASIDE if any_match(taken, [header]) else header)
        for index, header in enumerate(headers)
    )


def _meanings(source: Source, key: str) -> list[Column]:
    meanings = [column for column in NAMEABLE if column.match(key)]
    if not meanings:
        plain = list(dict.fromkeys(column.name for column in NAMEABLE))
        near = difflib.get_close_matches(key, plain, 1) or plain
        raise source.error(
            f"{source.columns_key}: {quoted(key)} is nothing that a column can hold; use {', '.join(near)}"
        )
    return meanings


def _index(source: Source, headers: tuple[str, ...], key: str, name: str | int) -> int:
    if isinstance(name, int):
        found = [name - 1] if name <= len(headers) else []
    else:
        found = [index for index, header in enumerate(headers) if header == name]
        found = found or [index for index, header in enumerate(headers) if squeezed(header) == squeezed(name)]
    if len(found) != 1:
        raise source.error(
            f"{source.columns_key}.{key}: {len(found) or 'no'} columns are {quoted(str(name))}; "
            f"give a number from 1 to {len(headers)}, or one of {quoted(*headers)}"
        )
    return found[0]


def _with_own_unit(key: str, header: str, column: Column) -> str:
    """With height_m = "Höhe (ft)", the values are still feet."""
    bracketed = re.search(r"[(\[]([^)\]]+)[)\]]\s*$", header)
    unit = bracketed[1].casefold() if bracketed else "".join(words(header)[1:][-1:])
    if unit not in column.units:
        return key
    stem = [word for word in words(key) if word not in column.units] or words(key)[:1]
    return f"{' '.join(stem)} ({unit})"
