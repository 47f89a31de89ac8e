"""The ground that each cell, and the whole network, is meant to cover."""

import numpy as np
import shapely

from netsim.arrays import Floats
from netsim.config.radio import Network
from netsim.geometry.layout import Layout


def cell_polygons(layout: Layout, network: Network) -> list[shapely.Polygon]:
    """Hexagons on a grid. On a site list, the ground nearest to a point just ahead of each antenna."""
    if network.sites is None:
        radius_m = network.site_distance_m / 3
        corner_rad = np.radians(30 + 60 * np.arange(6))
        corners = radius_m * np.column_stack([np.sin(corner_rad), np.cos(corner_rad)])
        return list(shapely.polygons(_ahead(layout, radius_m)[:, None] + corners))
    area = network_area(layout, network)
    seeds, seed_of_cell = np.unique(_ahead(layout, 1.0).round(3), axis=0, return_inverse=True)
    if len(seeds) == 1:
        return [area] * len(layout)
    regions = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=area, ordered=True)
    return list(shapely.intersection(shapely.make_valid(shapely.get_parts(regions)), area)[seed_of_cell])


def network_area(layout: Layout, network: Network) -> shapely.Polygon:
    if network.sites is None:
        # Growing each hexagon by a millimetre closes the cracks that rounding leaves between them.
        hexagons = shapely.buffer(cell_polygons(layout, network), 1e-3, join_style="mitre")
        return shapely.union_all(hexagons).simplify(1e-2)
    hull = shapely.multipoints(np.column_stack([layout.x_m, layout.y_m])).convex_hull
    return hull.buffer(network.margin_m)


def _ahead(layout: Layout, distance_m: float) -> Floats:
    azimuth_rad = np.radians(layout.azimuth_deg)
    return np.column_stack(
        [layout.x_m + distance_m * np.sin(azimuth_rad), layout.y_m + distance_m * np.cos(azimuth_rad)]
    )
