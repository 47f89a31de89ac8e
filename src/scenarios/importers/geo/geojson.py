"""GeoJSON, and the geographical zones of ED-269 and ED-318, which are like it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netsim.numerics.arrays import Floats
from scenarios.importers.files.markup import parse_json
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.geo.shapes import Line, Shapes
from scenarios.importers.geo.zones import Zone, circle, ring_of
from scenarios.importers.tables.headers import LENGTH

_DEEPEST = 20
_KINDS = ("point", "linestring", "polygon")
_TIME_KEYS = ("coordTimes", "times", "timestamps")


def read_geojson(source: Source) -> Shapes:
    source.noun = "feature"
    document = parse_json(source)
    whole = document if isinstance(document, dict) else {"features": document}
    features = next((whole[key] for key in ("features", "UASZoneList") if key in whole), [whole])
    if not isinstance(features, list):
        raise source.error("its features are no list; export it again")
    reader = _Reader(source, _to_degrees(source, whole.get("crs")))
    for number, feature in enumerate(features, start=1):
        try:
            geometry, properties = feature.get("geometry", feature), feature.get("properties") or {}
            if not geometry:
                reader.shapes.absent.append(("feature with no geometry", number))
            for part in geometry if isinstance(geometry, list) else [geometry] if geometry else []:
                reader.add(part, properties, number)
        except (AttributeError, TypeError, KeyError, IndexError, OverflowError):
            raise source.error("it is not as GeoJSON asks; export the file again", source.at(number)) from None
    if empty := len(reader.shapes.absent):
        source.assume(f"skipped {counted(empty, 'feature')} with no geometry")
    if reader.shapes.zones:
        source.assume("polygons hold at every height and time, whatever their properties say")
    return reader.shapes


class _Reader:
    def __init__(self, source: Source, to_degrees: Callable[[Any], Any]) -> None:
        self.source, self.shapes, self.to_degrees = source, Shapes(), to_degrees

    def add(self, geometry: Any, properties: dict[str, Any], number: int, depth: int = 0) -> None:
        source, place = self.source, self.source.at(number)
        unit_m = LENGTH["ft"] if str(geometry.get("uomDimensions")).upper() == "FT" else 1.0
        self.shapes.airspace |= "layer" in geometry or "horizontalProjection" in geometry
        geometry = geometry.get("horizontalProjection", geometry)
        kind = geometry["type"].lower()
        if kind == "geometrycollection" and depth < _DEEPEST:
            for part in geometry["geometries"]:
                self.add(part, properties, number, depth + 1)
        elif kind == "circle":
            centre = geometry.get("center") or geometry["coordinates"]
            self._add_circle(centre, geometry.get("radius"), place, unit_m)
        elif kind.removeprefix("multi") not in _KINDS:
            raise source.error(f"{quoted(geometry['type'])} is no geometry that can be read; export it again", place)
        elif not (parts := _parts(geometry)):
            self.shapes.absent.append(("feature with no geometry", number))
        elif kind.endswith("polygon"):
            self.shapes.zones += [Zone([self._ring(ring, place) for ring in rings], place) for rings in parts]
        elif kind.endswith("linestring"):
            for index, points in enumerate(parts):
                self._add_line(points, properties, number, index if kind.startswith("multi") else None)
        elif extent := _extent(geometry, properties):
            for point in parts:
                self._add_circle(point, extent.get("radius"), place, unit_m)
        else:
            for point in parts:
                self._add_point(point, properties, number)

    def _add_circle(self, centre: Any, radius: Any, place: str, unit_m: float) -> None:
        self.shapes.zones.append(circle(self.source, self._ring([centre], place)[0], radius, place, unit_m))

    def _ring(self, points: Any, place: str) -> Floats:
        return ring_of(self.source, self.to_degrees(points), place)

    def _add_point(self, point: Any, properties: dict[str, Any], number: int) -> None:
        row = {key: "" if value is None else str(value).strip() for key, value in properties.items()}
        if len(point) > 2 and point[2] is not None:
            row.setdefault("ele (m)", str(point[2]))
        self.shapes.add_point(number, row, *self.to_degrees([point])[0][:2])

    def _add_line(self, points: Any, properties: dict[str, Any], number: int, piece: int | None) -> None:
        place, told = self.source.at(number), properties | (properties.get("coordinateProperties") or {})
        times = next((told[key] for key in _TIME_KEYS if told.get(key)), None)
        times = times if times is None or piece is None else times[piece]
        if times is not None and len(times) != len(points):
            raise self.source.error("it has not as many times as positions; export it again", place)
        altitude_m = [point[2] + 0.0 if len(point) > 2 and point[2] is not None else np.nan for point in points]
        rows, name = np.column_stack([self._ring(points, place), altitude_m]), properties.get("name")
        texts = times and ["" if time is None else str(time) for time in times]
        self.shapes.lines.append(
            Line(name and str(name), rows, np.full(len(rows), number), texts, "sea or ground", bool(piece))
        )


def _extent(geometry: Any, properties: dict[str, Any]) -> Any:
    """What holds the radius of a point that is declared a circle: ED-318's extent, or as web maps have it."""
    declared = "radius" in properties and "circle" in (str(properties.get(key)).lower() for key in ("subType", "shape"))
    return geometry.get("extent") or (geometry if "radius" in geometry else properties if declared else None)


def _parts(geometry: Any) -> list[Any]:
    parts = geometry["coordinates"] if geometry["type"].lower().startswith("multi") else [geometry["coordinates"]]
    return [part for part in parts if len(part)]


def _to_degrees(source: Source, crs: Any) -> Callable[[Any], Any]:
    """Older files may name another system of coordinates."""
    name = (
        str(crs["properties"].get("name")) if isinstance(crs, dict) and isinstance(crs.get("properties"), dict) else ""
    )
    if not crs or name.endswith(("CRS84", ":4326")):
        return lambda points: points
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(f"EPSG:{int(name.rpartition(':')[2])}", "EPSG:4326", always_xy=True)
    except (ValueError, pyproj.exceptions.ProjError):
        raise source.error(f"its crs, {quoted(name or str(crs))}, is unknown; export it in WGS-84") from None
    source.assume(f"positions are converted from {name}")
    return lambda points: [transformer.transform(point[0] + 0.0, point[1] + 0.0) for point in points]
