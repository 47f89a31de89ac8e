"""The ground that each cell, and the whole network, is meant to cover, and where a group may fly."""

import numpy as np
import shapely

from netsim.config.radio import Network
from netsim.config.scenario import Scenario
from netsim.config.values import LEAST_AREA_M2
from netsim.geometry.layout import Layout
from netsim.numerics.arrays import Floats

Limit = tuple[str, shapely.Geometry]  # "area" or "no-fly", and the ground

# Routes run along edges. This keeps them on the right side.
_CLEARANCE_M = 0.01


def cell_polygons(layout: Layout, network: Network) -> list[shapely.Polygon]:
    """Hexagons on a grid. On a site list, the ground nearest to a point just ahead of each antenna."""
    if network.sites is None:
        radius_m = network.site_distance_m / 3
        corners = _ahead(layout, radius_m)[:, None] + _circle(radius_m, 12)[1::2]
        # On their lattice, neighbours share corners exactly, so that rounding leaves no cracks.
        origin, step_m = (layout.x_m[0], layout.y_m[0]), radius_m / 2 * np.sqrt([1, 3])
        return list(shapely.polygons(np.rint((corners - origin) / step_m) * step_m + origin))
    area = network_area(layout, network)
    seeds, seed_of_cell = np.unique(_ahead(layout, 1.0).round(3), axis=0, return_inverse=True)
    if len(seeds) == 1:
        return [area] * len(layout)
    regions = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=area, ordered=True)
    return list(shapely.intersection(shapely.make_valid(shapely.get_parts(regions)), area)[seed_of_cell])


def network_area(layout: Layout, network: Network) -> shapely.Polygon:
    if network.sites is None and network.wrap_around:
        from netsim.geometry.wrap import lattice_of, torus_of  # loads the compiler

        torus = torus_of(network)
        if network.rings is not None:
            return shapely.Polygon(lattice_of(torus).around_m(30) / np.sqrt(3))
        return shapely.box(-torus.width_m / 2, -torus.height_m / 2, torus.width_m / 2, torus.height_m / 2)
    if network.sites is None:
        return shapely.union_all(cell_polygons(layout, network))
    # Not `buffer`, which puts the corners of an arc where it likes.
    sites = shapely.get_coordinates(shapely.multipoints(np.column_stack([layout.x_m, layout.y_m])).convex_hull)
    return shapely.multipoints((sites[:, None] + _circle(network.margin_m, 64)).reshape(-1, 2)).convex_hull


def group_areas(scenario: Scenario) -> list[tuple[str, str, shapely.Polygon]]:
    """The group's name, "area" or "no-fly", and the polygon."""
    return [(name, *limit) for name in scenario.groups for limit in limits_of(scenario, name)]


def limits_of(scenario: Scenario, group: str) -> list[Limit]:
    """Its area, if it has one, comes first."""
    return [
        (kind, scenario.inputs.limits[group, kind, shape] if isinstance(shape, str) else shapely.Polygon(shape))
        for kind, shape in scenario.groups[group].limits
    ]


def open_to(limits: list[Limit], ground: shapely.Geometry) -> shapely.Geometry:
    """What a group's limits leave of some ground, without scraps too small to fly in. It may be empty."""
    if not limits:
        return ground
    for kind, polygon in limits:
        if kind == "area":
            ground = ground.intersection(polygon.buffer(-_CLEARANCE_M, join_style="mitre"))
        else:
            ground = ground.difference(polygon.buffer(_CLEARANCE_M, join_style="mitre"))
    return shapely.MultiPolygon([part for part in shapely.get_parts(ground) if part.area >= LEAST_AREA_M2 / 2])


def _circle(radius_m: float, corners: int) -> Floats:
    azimuth_rad = np.arange(corners) * 2 * np.pi / corners
    return np.column_stack([radius_m * np.sin(azimuth_rad), radius_m * np.cos(azimuth_rad)])


def _ahead(layout: Layout, distance_m: float) -> Floats:
    azimuth_rad = np.radians(layout.azimuth_deg)
    return np.column_stack(
        [layout.x_m + distance_m * np.sin(azimuth_rad), layout.y_m + distance_m * np.cos(azimuth_rad)]
    )
