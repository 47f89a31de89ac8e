"""GPX 1.0 and 1.1. Each segment is a flight, as segments can lie far apart."""

import math
from array import array

import numpy as np

from scenarios.importers.files.markup import parse_xml
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.geo.shapes import Line, Shapes

_POINTS = {"trkpt", "rtept", "wpt"}


def read_gpx(source: Source) -> Shapes:
    """Its tracks, or else its routes, or else its waypoints in order."""
    reader = _Reader(source)
    parse_xml(source, reader.opened, reader.closed, {*_POINTS, "trk", "rte"})
    reader.end_line()
    kinds = [kind for kind in ("trkpt", "rtept", "wpt") if reader.lines[kind]]
    if not kinds:
        raise source.error("it holds no points; export the track again")
    words = {"trkpt": "tracks", "rtept": "routes", "wpt": "waypoints"}
    if kinds[1:]:
        source.assume(f"its {words[kinds[0]]} are read, and not its {' or '.join(words[kind] for kind in kinds[1:])}")
    if any(line.continues for line in reader.lines[kinds[0]]):
        source.assume("each segment of a track is a flight of its own, and the gaps between them are not flown")
    return Shapes(reader.lines[kinds[0]])


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines: dict[str, list[Line]] = {kind: [] for kind in _POINTS}
        self.kind, self.name, self.continues = "", "", False
        self.values, self.places, self.times = array("d"), array("q"), list[str]()

    def opened(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag in _POINTS:
            self.kind = tag
            self.places.append(line)
            self.values.extend((self._number(attributes.get("lon")), self._number(attributes.get("lat")), math.nan))
            self.times.append("")
        elif tag in ("trk", "rte"):
            self.end_line()
            self.name, self.continues = "", False

    def closed(self, tag: str, text: str, parent: str) -> None:
        if parent in _POINTS and self.times:
            if tag == "ele" and text:
                self.values[-1] = self._number(text)
            elif tag == "time":
                self.times[-1] = text
        elif tag == "name" and parent in ("trk", "rte"):
            self.name = text
        elif tag in ("trkseg", "trk", "rte"):
            self.end_line()

    def end_line(self) -> None:
        if self.places:
            points, times = np.array(self.values).reshape(-1, 3), self.times if any(self.times) else None
            # A waypoint's time is when it was made.
            times = times if self.kind == "trkpt" else None
            line = Line(self.name, points, np.array(self.places), times, "sea or ground", self.continues)
            self.lines[self.kind].append(line)
            self.values, self.places, self.times, self.continues = array("d"), array("q"), [], self.kind == "trkpt"

    def _number(self, text: str | None) -> float:
        try:
            return float(text.replace(",", ".") if text else "")
        except ValueError:
            problem = "a point lacks lat or lon" if text is None else f"{quoted(text)} is not a number"
            raise self.source.error(
                f"{problem}; correct or remove the point", self.source.at(self.places[-1])
            ) from None
