"""Puts a group's flight area or no-fly zones on the network's map."""

import numpy as np
import shapely

from scenarios.importers.files.source import Source, counted
from scenarios.importers.flights.placement import FARTHEST_M, Ground
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.geo.zones import Zone, ground_of, open_ground

MOST_CORNERS = 2000  # routes are planned over every pair of them
_PLAIN_CORNERS = 500
_TOLERANCE_M = 5.0


def place_limit(
    source: Source, zones: list[Zone], kind: str, origin: Origin, shift_m: tuple[float, float], ground: Ground
) -> shapely.Geometry:
    """`kind` is "area" or "no-fly". `origin` goes to `shift_m` on the map."""
    fenced = any(zone.inside is not None for zone in zones)
    if fenced and not any(zone.inside == (kind == "area") for zone in zones):
        has, key = ("exclusion", "no_fly") if kind == "area" else ("inclusion", "area")
        raise source.error(f"its fence has only {has} zones; name it as the group's {key}")
    if kind == "area":
        placed = open_ground(source, zones, origin)
    else:
        placed = ground_of(source, [zone for zone in zones if not zone.inside], origin)
    placed = shapely.transform(placed, lambda corners: corners + shift_m)
    sites = shapely.multipoints(np.column_stack([ground.x_m, ground.y_m]))
    near = sites.envelope.buffer(FARTHEST_M)
    parts = shapely.get_parts(placed)
    kept = parts[shapely.intersects(parts, near)]
    if kind == "area" and not len(kept):
        apart = f"lies {placed.distance(sites) / 1000:,.0f} km from the nearest site" if len(parts) else "has no room"
        raise source.error(f"the area {apart}; give one over the network")
    if len(kept) < len(parts):
        source.assume(
            f"left out: {counted(len(parts) - len(kept), 'polygon')} over {FARTHEST_M / 1000:g} km from the sites"
        )
    return _simple(source, shapely.union_all(kept), -_TOLERANCE_M if kind == "area" else _TOLERANCE_M)


def _simple(source: Source, ground: shapely.Geometry, margin_m: float) -> shapely.Geometry:
    if shapely.get_num_coordinates(ground) > _PLAIN_CORNERS:
        source.assume(f"outlines are simplified to within {2 * _TOLERANCE_M:g} m, on the safe side")
        # Which corners are kept depends on where a ring starts.
        ground = ground.normalize().simplify(_TOLERANCE_M).buffer(margin_m, join_style="mitre")
    if (corners := shapely.get_num_coordinates(ground)) > MOST_CORNERS:
        raise source.error(f"it has {corners:,} corners near the sites, over the limit of {MOST_CORNERS:,}; keep fewer")
    return ground
