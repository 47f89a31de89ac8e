"""Polygons in degrees, and the ground that they cover on a map."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import Source, quoted
from scenarios.importers.geo.geodesy import Origin

MOST_CORNERS = 1_000_000
_CIRCLE_CORNERS = 72


@dataclass(frozen=True, eq=False)
class Zone:
    rings: list[Floats]  # rows of longitude and latitude: the outline, then any holes
    place: str
    inside: bool | None = None  # whether a fence keeps the vehicle in; None for a plain polygon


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


def circle(source: Source, centre: Floats, radius_m: Any, place: str) -> Floats:
    """A polygon of the circle's area."""
    if type(radius_m) not in (int, float) or not 0 < radius_m < 1e6:
        raise source.error(f"{quoted(str(radius_m))} is no radius; give metres", place)
    step = 2 * np.pi / _CIRCLE_CORNERS
    angles, reach_m = step * np.arange(_CIRCLE_CORNERS), radius_m * np.sqrt(step / np.sin(step))
    origin = Origin(float(centre[1]), float(centre[0]))
    return np.column_stack(origin.to_degrees(reach_m * np.sin(angles), reach_m * np.cos(angles))[::-1])


def middle_of(zones: Sequence[Zone]) -> Origin:
    return Origin.between(*np.concatenate([zone.rings[0] for zone in zones]).T[::-1])


def check_zones(source: Source, zones: list[Zone]) -> list[Zone]:
    if not zones:
        raise source.error("it holds no polygon; give GeoJSON or KML with polygons, or a .plan with a fence")
    if sum(len(ring) for zone in zones for ring in zone.rings) > MOST_CORNERS:
        raise source.error(f"it has more than the limit of {MOST_CORNERS:,} corners; keep one region")
    for zone in zones:
        if not zone.rings or any(len(np.unique(ring, axis=0)) < 3 for ring in zone.rings):
            raise source.error("a polygon has fewer than three corners; draw it again", zone.place)
    return zones


def ground_of(source: Source, zones: Sequence[Zone], origin: Origin, equal_area: bool = False) -> shapely.Geometry:
    """All the zones together, in metres."""
    project, polygons = origin.to_equal_area if equal_area else origin.to_metres, []
    for zone in zones:
        outline, *holes = (np.column_stack(project(ring[:, 1], ring[:, 0])) for ring in zone.rings)
        if not all(np.isfinite(ring).all() for ring in (outline, *holes)):
            raise source.error("it lies on the far side of the Earth from the rest; correct or remove it", zone.place)
        polygon = shapely.Polygon(outline, holes)
        if not polygon.is_valid:
            source.assume("where a polygon's edges cross, all that they enclose counts")
            polygon = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
        polygons.append(polygon)
    return shapely.union_all(polygons)


def open_ground(source: Source, zones: Sequence[Zone], origin: Origin, equal_area: bool = False) -> shapely.Geometry:
    """Plain polygons and inclusion fences, less the exclusion fences. Those alone, if there are no others."""
    kept_in, kept_out = ([zone for zone in zones if (zone.inside is False) == out] for out in (False, True))
    ground = ground_of(source, kept_in or kept_out, origin, equal_area)
    return ground.difference(ground_of(source, kept_out, origin, equal_area)) if kept_in and kept_out else ground
