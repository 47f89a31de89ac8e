"""Which cells each controller looks after."""

import math

import numpy as np

from netsim.geometry.layout import Layout
from netsim.numerics.arrays import Floats, Ints


def cluster_cells(layout: Layout, sites_each: int | None) -> list[Ints]:
    """Compact clusters of at most `sites_each` sites, as equal as can be."""
    sites, first_cell = np.unique(layout.site, return_index=True)
    places_m = np.column_stack([layout.x_m[first_cell], layout.y_m[first_cell]])
    parts = _bisect(np.arange(len(sites)), places_m, math.ceil(len(sites) / (sites_each or len(sites))))
    return [np.flatnonzero(np.isin(layout.site, sites[part])) for part in parts]


def _bisect(members: Ints, places_m: Floats, parts: int) -> list[Ints]:
    """Cut across the longer side, again and again."""
    if parts == 1:
        return [members]
    axis = np.ptp(places_m[members], axis=0).argmax()
    in_order = members[np.argsort(places_m[members, axis], kind="stable")]
    cut = len(members) * (parts // 2) // parts
    return _bisect(in_order[:cut], places_m, parts // 2) + _bisect(in_order[cut:], places_m, parts - parts // 2)
