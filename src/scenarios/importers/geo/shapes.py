"""What GPX, KML and GeoJSON have in common: lines, points and polygons."""

import functools
import math
from dataclasses import dataclass, field
from typing import Literal

from netsim.numerics.arrays import Floats, Ints
from scenarios.importers.files.source import Source, counted
from scenarios.importers.geo.zones import Zone
from scenarios.importers.tables import columns
from scenarios.importers.tables.table import Table, table_of_rows

# "sea or ground" is nominally above the sea, in a format that mission planners fill with heights.
Datum = Literal["ground", "sea", "sea or ground", "clamped"]


@dataclass(eq=False)
class Line:
    name: str | None
    points: Floats  # rows of longitude, latitude and altitude, which may be NaN
    places: Ints
    times: list[str] | None
    datum: Datum
    continues: bool = False  # a later piece of one log, so it need not start on the ground
    joined: bool = False  # the same flight as the line before


@dataclass(eq=False)
class Shapes:
    lines: list[Line] = field(default_factory=list)
    points: list[tuple[int, dict[str, str]]] = field(default_factory=list)  # each its place, and a row of a table
    zones: list[Zone] = field(default_factory=list)
    home_m: float = math.nan  # above sea level

    def add_point(self, place: int, row: dict[str, str], longitude: object, latitude: object) -> None:
        """The geometry counts, and not properties that claim to be the position."""
        own = {header: text for header, text in row.items() if not _claims_position(header)}
        self.points.append((place, own | {"longitude": str(longitude), "latitude": str(latitude)}))

    def point_out_others(self, source: Source, used: str) -> None:
        for kind, count in {"line": len(self.lines), "point": len(self.points), "polygon": len(self.zones)}.items():
            if kind != used and count:
                source.assume(f"not used: {counted(count, kind)}")

    def point_table(self, source: Source) -> Table:
        if not self.points:
            raise source.error("it holds no points or lines that can be used; export it again")
        self.point_out_others(source, "point")
        return table_of_rows(source, [row for _, row in self.points], [place for place, _ in self.points])


@functools.lru_cache(maxsize=4096)
def _claims_position(header: str) -> bool:
    return any(column.match(header) for column in (columns.LATITUDE, columns.LONGITUDE, columns.X, columns.Y))
