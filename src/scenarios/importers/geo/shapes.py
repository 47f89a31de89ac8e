"""What GPX, KML and GeoJSON have in common: lines, points and polygons."""

import functools
import math
import re
from dataclasses import dataclass, field
from typing import Literal

from netsim.numerics.arrays import Floats, Ints
from scenarios.importers.files.source import Source, counted
from scenarios.importers.geo.zones import Zone, circle, ring_of
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import LENGTH, any_match
from scenarios.importers.tables.table import Table, table_of_rows

# "sea or ground" is nominally above the sea, in a format that mission planners fill with heights.
Datum = Literal["ground", "sea", "sea or ground", "clamped"]

_RADIUS = re.compile(r"(?i)radius[ _(\[]*(m|km|ft|nm|)[)\]]?")
_UNITS_M = {"": 1.0, "m": 1.0, "km": 1000.0, "ft": LENGTH["ft"], "nm": 1852.0}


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
    absent: list[tuple[str, int]] = field(default_factory=list)  # what the file names and does not hold, and where
    airspace: bool = False  # it says that it holds zones

    @property
    def is_an_area(self) -> bool:
        return self.airspace or (bool(self.zones) and not self.lines)

    def as_zones(self, source: Source) -> list[Zone]:
        """The polygons, and the points that have a radius. Nothing else may be dropped unnoticed."""
        circles = [(place, _circle_of(source, row, source.at(place))) for place, row in self.points]
        dropped = [("point with no radius", place) for place, zone in circles if not zone]
        dropped += [("line", int(line.places[0])) for line in self.lines if len(line.places)] + self.absent
        for what in dict.fromkeys(what for what, _ in dropped):
            places = [place for kind, place in dropped if kind == what]
            noun, _, rest = what.partition(" ")
            source.warn(
                f"no zone is made of {f'{counted(len(places), noun)} {rest}'.strip()} (from {source.at(places[0])}), "
                "so routes may cross there; draw each as a polygon or a point with the property radius_m, or remove it"
            )
        return self.zones + [zone for _, zone in circles if zone]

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


def _circle_of(source: Source, row: dict[str, str], place: str) -> Zone | None:
    named = next((match for header, text in row.items() if text and (match := _RADIUS.fullmatch(header))), None)
    if not named:
        return None
    if not named[1]:
        source.warn('a point\'s "radius" is taken as metres; to say so, name it radius_m, radius_km or radius_nm')
    centre = ring_of(source, [(row["longitude"], row["latitude"])], place)[0]
    return circle(source, centre, row[named.string], place, _UNITS_M[named[1].lower()])


@functools.lru_cache(maxsize=4096)
def _claims_position(header: str) -> bool:
    return any_match((columns.LATITUDE, columns.LONGITUDE, columns.X, columns.Y), [header])
