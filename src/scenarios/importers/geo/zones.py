"""Polygons in degrees, and the ground that they cover on a map."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from netsim.numerics.arrays import Bools, Floats
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.geo.geodesy import Origin, to_equal_area_world

MOST_CORNERS = 1_000_000
_MOST_VISITS = 100  # mending an outline that runs over itself takes their square in time and memory
_CIRCLE_CORNERS = 72
_CIRCLE_STEP = math.tau / _CIRCLE_CORNERS
_STEP_DEG = 0.02  # a parallel then strays from its chords by some centimetres
_MAP_REACH_DEG = 10.0  # beyond any site


@dataclass(frozen=True, eq=False)
class Zone:
    rings: list[Floats]  # rows of longitude and latitude: the outline, then any holes
    place: str
    inside: bool | None = None  # whether a fence keeps the vehicle in; None for a plain polygon
    disc: tuple[Origin, float] | None = None  # the centre and the radius in metres, if it stands for a circle

    def enclosing(self) -> "Zone":
        """For a circle, the polygon that holds all of it."""
        if not self.disc:
            return self
        return replace(self, rings=[_ring_around(self.disc[0], self.disc[1] / math.cos(_CIRCLE_STEP / 2))])

    @functools.cached_property
    def spans_the_world(self) -> bool:
        """No map around one place holds it. Regulators close all but their country with such a polygon and a hole."""
        longitude, latitude = self.rings[0].T
        if np.ptp(longitude) < 180 or np.ptp(latitude) > 90:
            return bool(np.ptp(latitude) > 90)
        east = np.unwrap(np.append(longitude, longitude[0]), period=360)
        rings_a_pole = abs(east[-1] - east[0]) > 180
        return not rings_a_pole and not 0 < np.ptp(east) < 180  # else it only crosses the 180th meridian


def ring_of(source: Source, points: Any, place: str, latitude_first: bool = False) -> Floats:
    """Rows of longitude and latitude, from lists as JSON holds them."""
    try:
        ring = np.array([point[:2] for point in points], dtype=float).reshape(len(points), 2)
    except (TypeError, ValueError, KeyError, OverflowError):
        raise source.error(f"{quoted(str(points))} is no list of positions; export the file again", place) from None
    return checked_degrees(source, ring[:, ::-1] if latitude_first else ring, lambda _: place)


def checked_degrees(source: Source, points: Floats, place_of: Callable[[int], str]) -> Floats:
    if (bad := ~((np.abs(points[:, 0]) <= 360) & (np.abs(points[:, 1]) <= 90))).any():
        longitude, latitude = points[bad.argmax(), :2]
        raise source.error(
            f"longitude {longitude:.10g} and latitude {latitude:.10g} are no place; give WGS-84 degrees, "
            "in the order that the format asks for",
            place_of(int(bad.argmax())),
        )
    return points


def circle(
    source: Source, centre: Floats, radius: Any, place: str, unit_m: float = 1.0, inside: bool | None = None
) -> Zone:
    """A polygon of the circle's area."""
    try:
        radius_m = float(str(radius)) * unit_m
    except ValueError:
        radius_m = math.nan
    if not 0 < radius_m < 1e6:
        raise source.error(f"{quoted(str(radius))} is no radius; give a number of metres", place)
    origin = Origin(float(centre[1]), float(centre[0]))
    ring = _ring_around(origin, radius_m * math.sqrt(_CIRCLE_STEP / math.sin(_CIRCLE_STEP)))
    return Zone([ring], place, inside, (origin, radius_m))


def _ring_around(centre: Origin, reach_m: float) -> Floats:
    angles = _CIRCLE_STEP * np.arange(_CIRCLE_CORNERS)
    return np.column_stack(centre.to_degrees(reach_m * np.sin(angles), reach_m * np.cos(angles))[::-1])


def middle_of(zones: Sequence[Zone]) -> Origin:
    """Of a polygon that spans the world, it is the holes that mark a place."""
    rings = [ring for zone in zones for ring in (zone.rings[1:] if zone.spans_the_world else zone.rings[:1])]
    return Origin.between(*np.concatenate(rings).T[::-1]) if rings else Origin(0.0, 0.0)


def _most_visits(ring: Floats) -> int:
    arrivals = ring[1:][np.diff(ring, axis=0).any(axis=1)]
    return int(np.unique(arrivals, axis=0, return_counts=True)[1].max()) if len(ring) > _MOST_VISITS else 1


def check_zones(source: Source, zones: list[Zone]) -> list[Zone]:
    if not zones:
        raise source.error("it holds no polygon; give GeoJSON or KML with polygons, or a fence in a .plan or WPL file")
    if sum(len(ring) for zone in zones for ring in zone.rings) > MOST_CORNERS:
        raise source.error(f"it has more than the limit of {MOST_CORNERS:,} corners; keep one region")
    for zone in zones:
        if not zone.rings or any(len(np.unique(ring, axis=0)) < 3 for ring in zone.rings):
            raise source.error("a polygon has fewer than three corners; draw it again", zone.place)
        if any(_most_visits(ring) > _MOST_VISITS for ring in zone.rings):
            raise source.error(f"a polygon passes one corner over {_MOST_VISITS} times; draw it again", zone.place)
        if not shapely.multipoints(zone.rings[0]).convex_hull.area:
            source.warn(
                f"the polygon of {zone.place} has no width, so routes may cross it; draw it again, or remove it"
            )
        if zone.spans_the_world:
            source.assume(f"the polygon of {zone.place} spans the whole world, and counts everywhere but in its holes")
    if sum(zone.inside is True for zone in zones) > 1:
        source.assume("a place in any inclusion fence is open, though an autopilot may ask for all of them")
    return zones


def ground_of(source: Source, zones: Sequence[Zone], origin: Origin | None) -> shapely.Geometry:
    """All the zones together: in metres from `origin`, or with none in degrees."""
    return shapely.union_all([_on_map(source, zone, origin) if origin else _in_degrees(source, zone) for zone in zones])


def open_ground(source: Source, zones: Sequence[Zone], origin: Origin | None) -> shapely.Geometry:
    """Plain polygons and inclusion fences, less the exclusion fences. Those alone, if there are no others."""
    return _open(zones, lambda some: ground_of(source, some, origin))


def area_km2(source: Source, zones: Sequence[Zone]) -> float:
    """Of the open ground."""
    if any(zone.spans_the_world for zone in zones):
        ground = shapely.segmentize(open_ground(source, zones, None), 1.0)
        return float(shapely.transform(ground, to_equal_area_world, interleaved=False).area / 1e6)
    project = middle_of(zones).to_equal_area
    return float(
        _open(zones, lambda some: shapely.union_all([_drawn(source, zone, project) for zone in some])).area / 1e6
    )


def covers(source: Source, zones: Sequence[Zone], latitude: Floats, longitude: Floats) -> Bools:
    """Which places lie in the open ground."""
    origin = None if any(zone.spans_the_world for zone in zones) else middle_of(zones)
    places = origin.to_metres(latitude, longitude) if origin else ((longitude + 180) % 360 - 180, latitude)
    return np.asarray(shapely.intersects_xy(open_ground(source, zones, origin), *places))


def _open(zones: Sequence[Zone], unite: Callable[[list[Zone]], shapely.Geometry]) -> shapely.Geometry:
    kept_in, kept_out = ([zone for zone in zones if (zone.inside is False) == out] for out in (False, True))
    return unite(kept_in).difference(unite(kept_out)) if kept_in and kept_out else unite(kept_in or kept_out)


def _drawn(source: Source, zone: Zone, project: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> shapely.Geometry:
    """With straight edges on the map to which `project` takes latitudes and longitudes."""
    outline, *holes = (np.column_stack(project(ring[:, 1], ring[:, 0])) for ring in zone.rings)
    if not all(np.isfinite(ring).all() for ring in (outline, *holes)):
        raise source.error("it lies on the far side of the Earth from the rest; correct or remove it", zone.place)
    polygon = shapely.Polygon(outline, holes)
    if not polygon.is_valid:
        source.assume("where a polygon's edges cross, all that they enclose counts")
        polygon = _mended(polygon)
    return polygon


def _in_degrees(source: Source, zone: Zone) -> shapely.Geometry:
    def plain(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        west = zone.rings[0][0, 0] - 180
        return longitude if zone.spans_the_world else (longitude - west) % 360 + west, latitude

    polygon = _drawn(source, zone, plain)
    if zone.spans_the_world and np.ptp(zone.rings[0][:, 0]) > 360:  # where it laps itself, it must not fill its holes
        polygon = polygon.intersection(shapely.box(-180, -90, 180, 90))
    return _within(polygon, shapely.box(-180, -90, 180, 90))


def _on_map(source: Source, zone: Zone, origin: Origin) -> shapely.Geometry:
    if not zone.spans_the_world:
        return _drawn(source, zone, origin.to_metres)
    latitude, longitude = origin.latitude, origin.longitude
    reach_deg = min(_MAP_REACH_DEG / math.cos(math.radians(latitude)), 180)
    window = shapely.box(
        longitude - reach_deg, latitude - _MAP_REACH_DEG, longitude + reach_deg, latitude + _MAP_REACH_DEG
    )
    near = shapely.segmentize(_within(_in_degrees(source, zone), window), _STEP_DEG)
    return _mended(shapely.transform(near, lambda east, north: origin.to_metres(north, east), interleaved=False))


def _within(ground: shapely.Geometry, window: shapely.Geometry) -> shapely.Geometry:
    """In degrees, with what lies a turn of the Earth to either side."""
    turns = [shapely.transform(ground, functools.partial(np.add, (east, 0))) for east in (-360, 0, 360)]
    return shapely.union_all([polygons_of(turn.intersection(window)) for turn in turns])


def polygons_of(ground: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that are left where shapes touch."""
    return shapely.MultiPolygon([part for part in shapely.get_parts(ground) if part.area > 0])


def _mended(polygon: shapely.Geometry) -> shapely.Geometry:
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)
