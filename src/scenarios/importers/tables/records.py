"""JSON records as the rows of a table."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from scenarios.importers.files.markup import parse_json
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import any_match
from scenarios.importers.tables.positions import has_position
from scenarios.importers.tables.table import Table, table_of_rows

Row = dict[str, str]

_DEEPEST = 6
_MOST_CELLS = 20_000_000
_WRAPPERS = ("fields", "properties", "attributes", "data", "record")
_GEOMETRY = re.compile(
    r'"(FeatureCollection|features|UASZoneList|horizontalProjection|(Multi)?(Polygon|LineString))"'
    r'|\A[\s\[]*\{[^{]*"(Feature|(Multi)?Point|GeometryCollection|geometry)"'
)


def read_records(source: Source) -> Table | None:
    """An array of objects, one to a line, or one inside other objects. None if they are features, or have no place."""
    start = source.text[:20_000]
    if _GEOMETRY.search(start) and '"fields"' not in start:
        return None
    a_line_each = re.match(r"\s*\{[^\n]*\}[ \t]*\n\s*\{", start)
    joined = "[" + re.sub(r"\}(\s*\n\s*)\{", r"},\1{", source.text) + "]" if a_line_each else source.text
    document = parse_json(replace(source, text=joined))
    records = document if isinstance(document, list) else [document]
    rows, cells = list[Row](), 0
    for row in (row for record in records if isinstance(record, dict) for row in _rows(source, record, {}, 0)):
        rows.append(row)
        if (cells := cells + len(row)) > _MOST_CELLS:
            raise source.error(f"its records hold more than the limit of {_MOST_CELLS:,} values; save them as CSV")
    if not has_position(list({header for row in rows for header in row})) and not (rows and source.columns):
        return None
    source.noun = "record"
    if others := sum(not isinstance(record, dict) for record in records):
        source.assume(f"skipped {others:,} of the array's values, which are no records")
    return table_of_rows(source, rows, range(1, len(rows) + 1))


def _rows(source: Source, record: dict[str, Any], inherited: Row, depth: int) -> Iterator[Row]:
    """A record that holds a list of places or sectors gives a row for each, which also has the record's values."""
    cells = dict(_cells(record, "", 0))
    lists = [key for key, value in cells.items() if depth < _DEEPEST and _holds_rows(source, value)]
    row = inherited | {key: _text(value) for key, value in cells.items() if key not in lists}
    if not lists:
        yield row
        return
    if lists[1:]:
        source.warn(f"of the lists {quoted(*lists)}, only the first is read; to read another, save it alone")
    for inner in cells[lists[0]]:
        yield from _rows(source, inner, row, depth + 1)


def _cells(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Nested keys are joined, as in antenna.height, unless the outer one says nothing of its own."""
    for key, value in record.items():
        if not isinstance(value, dict) or depth == _DEEPEST or "coordinates" in value:
            yield prefix + key, value
        else:
            plain = key.casefold() in _WRAPPERS or any_match(columns.PACKED, [key])
            yield from _cells(value, prefix if plain else f"{prefix}{key}.", depth + 1)


def _holds_rows(source: Source, value: Any) -> bool:
    if not (isinstance(value, list) and value and all(isinstance(item, dict) for item in value)):
        return False
    keys = [key for key, _ in _cells(value[0], "", 0)]
    return has_position(keys) or any(columns.AZIMUTH.match(key) or key in source.columns.values() for key in keys)


def _text(value: Any) -> str:
    return "" if value is None else json.dumps(value) if isinstance(value, list | dict) else str(value).strip()
