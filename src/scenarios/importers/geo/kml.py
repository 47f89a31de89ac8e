"""KML: lines, gx:Tracks, points and polygons."""

import re

import numpy as np

from netsim.numerics.arrays import Floats
from scenarios.importers.files.markup import parse_xml
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.geo.shapes import Datum, Line, Shapes
from scenarios.importers.geo.zones import Zone, checked_degrees

_GEOMETRIES = {"Point", "LineString", "Track", "Polygon"}
_DATUMS: dict[str, Datum] = {"absolute": "sea", "relativetoground": "ground", "relativetoseafloor": "ground"}
_DATUMS |= dict.fromkeys(("", "clamptoground", "clampedtoground", "clamptoseafloor"), "clamped")


def read_kml(source: Source) -> Shapes:
    reader = _Reader(source)
    parse_xml(source, reader.opened, reader.closed)
    if links := len(reader.shapes.absent):
        source.assume(f"not fetched: {counted(links, 'link')} to other files")
    return reader.shapes


def coordinates(source: Source, text: str, place: str) -> Floats:
    """Rows of longitude, latitude and altitude. Some programs put spaces inside a position, or commas between two."""
    tuples = [part.strip(",").split(",") for part in text.split()]
    if any(len(part) < 2 for part in tuples):
        tuples = [part.strip(",").split(",") for part in re.sub(r"[ \t]*,[ \t]*", ",", text).split()]
    rows = []
    for part in tuples:
        triples = [part[first : first + 3] for first in range(0, len(part), 3)]
        if len(part) != 2 and (len(part) % 3 or (len(part) % 2 == 0 and _may_be_pairs(part))):
            raise source.error(f"{quoted(','.join(part))} is not longitude,latitude,altitude; correct it", place)
        rows += [[*part, "nan"]] if len(part) == 2 else triples
    try:
        return np.array(rows, dtype=float).reshape(-1, 3)
    except ValueError as error:
        raise source.error(f"a coordinate is not a number ({str(error)[-40:]}); correct it", place) from None


def _may_be_pairs(values: list[str]) -> bool:
    """Neighbouring positions lie close together."""
    try:
        first, _, second, third = map(float, values[:4])
    except ValueError:
        return False
    return abs(second - first) < abs(third - first)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.shapes = source, Shapes()
        self.row: dict[str, str] = {}  # what the placemark says of itself
        self.data_name, self.line = "", 0
        self.datum: Datum = "clamped"
        self.outer_datum: Datum = "clamped"  # of a MultiTrack
        self.pieces: int | None = None  # tracks so far in a MultiTrack
        self.rings: list[Floats] = []
        self.whens: list[str] = []
        self.coords: list[tuple[str, int]] = []

    def opened(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.line = line
        if tag == "Placemark":
            self.row, self.outer_datum, self.pieces = {}, "clamped", None
        elif tag in _GEOMETRIES:
            self.datum, self.rings, self.whens, self.coords = self.outer_datum, [], [], []
        elif tag in ("Data", "SimpleData"):
            self.data_name = attributes.get("name", "")
        self.pieces = 0 if tag == "MultiTrack" else self.pieces
        if tag == "NetworkLink":
            self.shapes.absent.append(("link to another file", line))

    def closed(self, tag: str, text: str, parent: str) -> None:
        if tag == "coord":
            self.coords.append((text, self.line))
        elif tag == "when" and parent == "Track":
            self.whens.append(text)
        elif tag == "coordinates":
            self.rings.append(coordinates(self.source, text, self.source.at(self.line)))
        elif tag == "altitudeMode" and parent in (*_GEOMETRIES, "MultiTrack"):
            if text.casefold() not in _DATUMS:
                problem = f"{quoted(text)} is no altitudeMode; use absolute, relativeToGround or clampToGround"
                raise self.source.error(problem, self.source.at(self.line))
            self.datum = _DATUMS[text.casefold()]
            self.outer_datum = self.datum if parent == "MultiTrack" else self.outer_datum
        elif (tag, parent) in (("name", "Placemark"), ("when", "TimeStamp")):
            self.row["name" if tag == "name" else "time"] = text
        elif tag == "SimpleData" or (tag, parent) == ("value", "Data"):
            self.row[self.data_name] = text
        elif tag == "Track":
            self._add_track()
        elif tag == "LinearRing" and parent in ("Placemark", "MultiGeometry") and self.rings:
            self.rings = self.rings[-1:]
            self._add_polygon()
        elif tag in _GEOMETRIES and any(map(len, self.rings)):
            {"Point": self._add_point, "LineString": self._add_line, "Polygon": self._add_polygon}[tag]()

    def _add_point(self) -> None:
        longitude, latitude, altitude_m = np.concatenate(self.rings)[0].tolist()
        if self.datum == "sea" and self.row.get("name", "").casefold().startswith("home"):
            self.shapes.home_m = altitude_m
        height = (
            {} if self.datum == "clamped" else {"height_m" if self.datum == "ground" else "amsl_m": repr(altitude_m)}
        )
        self.shapes.add_point(self.line, self.row | height, longitude, latitude)

    def _add_line(self) -> None:
        points, last = np.concatenate(self.rings), self.shapes.lines[-1] if self.shapes.lines else None
        places = np.full(len(points), self.line)
        goes_on = last and not last.times and np.array_equal(last.points[-1], points[0], equal_nan=True)
        if last and goes_on and last.datum == self.datum:
            self.source.assume("lines that start where the one before ends are one flight")
            self.shapes.lines.append(Line(last.name, points, places, None, self.datum, joined=True))
        else:
            self.shapes.lines.append(Line(self.row.get("name"), points, places, None, self.datum))

    def _add_track(self) -> None:
        source = self.source
        if self.whens and len(self.whens) != len(self.coords):
            problem = f"a track has {counted(len(self.whens), 'time')} and {counted(len(self.coords), 'position')}"
            raise source.error(f"{problem}; give each position its time", source.at(self.line))
        kept = [index for index, (text, _) in enumerate(self.coords) if text]
        if len(kept) < len(self.coords):
            source.assume(f"skipped {counted(len(self.coords) - len(kept), 'empty position')} of a track")
        if not kept:
            return
        places = np.array([self.coords[index][1] for index in kept])
        text = "\n".join(",".join(self.coords[index][0].replace(",", " ").split()) for index in kept)
        points = coordinates(source, text, f"the track that ends in {source.at(self.line)}")
        if len(points) != len(kept):
            raise source.error("a gx:coord of this track is not one position; correct it", source.at(self.line))
        times = [self.whens[index] for index in kept] if self.whens else None
        self.shapes.lines.append(Line(self.row.get("name"), points, places, times, self.datum, bool(self.pieces)))
        self.pieces = None if self.pieces is None else self.pieces + 1

    def _add_polygon(self) -> None:
        place = self.source.at(self.line)
        rings = [checked_degrees(self.source, ring[:, :2], lambda _: place) for ring in self.rings]
        self.shapes.zones.append(Zone(rings, place))
