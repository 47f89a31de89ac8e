"""Puts a group's flight area or no-fly zones on the network's map."""

import shapely

from scenarios.importers.files.source import Source, counted
from scenarios.importers.flights.placement import FARTHEST_M, Ground
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.geo.zones import Zone, open_ground, polygons_of

MOST_CORNERS = 2000  # routes are planned over every pair of them
_PLAIN_CORNERS = 500
_TOLERANCE_M = 5.0


def zones_for(source: Source, zones: list[Zone], kind: str, is_the_area_too: bool) -> list[Zone]:
    """Those of a fence that a key can use. `kind` is "area" or "no-fly"."""
    fenced = any(zone.inside is not None for zone in zones)
    if fenced and not any(zone.inside == (kind == "area") for zone in zones):
        has, key = ("exclusion", "no_fly") if kind == "area" else ("inclusion", "area")
        raise source.error(f"its fence has only {has} zones; name it as the group's {key}")
    if kind == "area":
        return [zone.enclosing() if zone.inside is False else zone for zone in zones]
    if (kept_in := sum(zone.inside is True for zone in zones)) and not is_the_area_too:
        source.warn(
            f"no_fly does not keep routes within its {counted(kept_in, 'inclusion fence')}; "
            "for that, name the file as the group's area"
        )
    return [zone.enclosing() for zone in zones if not zone.inside]


def place_limit(
    source: Source,
    zones: list[Zone],
    kind: str,
    origin: Origin,
    shift_m: tuple[float, float],
    ground: Ground,
    reach: shapely.Geometry,
) -> shapely.Geometry:
    """`origin` goes to `shift_m` on the map. No-fly zones count near the sites, and all over the group's `reach`."""
    placed = shapely.transform(open_ground(source, zones, origin), lambda corners: corners + shift_m)
    sites = ground.points
    near = sites.envelope.buffer(FARTHEST_M).union(reach.envelope)
    parts = shapely.get_parts(polygons_of(placed))
    kept = parts[shapely.intersects(parts, near)]
    if kind == "area" and not len(kept):
        apart = f"lies {placed.distance(sites) / 1000:,.0f} km from the nearest site" if len(parts) else "has no room"
        raise source.error(f"the area {apart}; give one over the network")
    masked = any(zone.spans_the_world for zone in zones)
    if len(parts) and not len(kept) and not masked:
        source.warn(
            f"no zone is used, as the nearest lies {placed.distance(sites) / 1000:,.0f} km from the sites; "
            "check the order of longitude and latitude, or take the file out of no_fly"
        )
    elif len(kept) < len(parts):
        source.assume(
            f"left out: {counted(len(parts) - len(kept), 'polygon')} over {FARTHEST_M / 1000:g} km from the sites"
        )
    placed = shapely.union_all(kept)
    if masked and len(kept):
        source.assume(f"its polygons are cut off {FARTHEST_M / 1000:g} km or more from the sites")
        placed = polygons_of(placed.intersection(near.envelope))
    return _simple(source, placed, -_TOLERANCE_M if kind == "area" else _TOLERANCE_M)


def _simple(source: Source, ground: shapely.Geometry, margin_m: float) -> shapely.Geometry:
    if shapely.get_num_coordinates(ground) > _PLAIN_CORNERS:
        source.assume(f"outlines are simplified to within {2 * _TOLERANCE_M:g} m, on the safe side")
        # Which corners are kept depends on where a ring starts.
        ground = ground.normalize().simplify(_TOLERANCE_M).buffer(margin_m, join_style="mitre")
    if (corners := shapely.get_num_coordinates(ground)) > MOST_CORNERS:
        raise source.error(f"it has {corners:,} corners near the sites, over the limit of {MOST_CORNERS:,}; keep fewer")
    return ground
