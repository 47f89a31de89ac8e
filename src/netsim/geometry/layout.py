"""Where the cells' antennas stand, and where they point."""

import functools
import math
from dataclasses import replace

import numpy as np

from netsim.config.inputs import Inputs, SiteList
from netsim.config.radio import Network
from netsim.numerics.arrays import Floats, Ints

# Each sector looks straight at a neighbouring site, so that the cells' hexagons tile the plane.
SECTOR_AZIMUTHS_DEG = (30.0, 150.0, 270.0)


class Layout(SiteList):
    """A site list without gaps. Cells at one place are one site; those of a site at one height share a mount."""

    def __len__(self) -> int:
        return len(self.name)

    @functools.cached_property
    def site(self) -> Ints:
        return _number_alike(self.x_m, self.y_m)

    @functools.cached_property
    def mount(self) -> Ints:
        return _number_alike(self.x_m, self.y_m, self.height_m)

    @property
    def sites(self) -> int:
        return int(self.site.max()) + 1


def lay_out(network: Network, inputs: Inputs) -> Layout:
    layout = _grid(network) if inputs.sites is None else _from_list(inputs.sites, network)
    # Where the list gives no tilt, a pattern brings its own.
    antenna, patterns = network.antenna, inputs.patterns
    usual_deg = [p.downtilt_deg + antenna.mechanical_tilt_deg if p else antenna.downtilt_deg for p in patterns]
    return replace(
        layout,
        downtilt_deg=np.where(np.isnan(layout.downtilt_deg), usual_deg or antenna.downtilt_deg, layout.downtilt_deg),
    )


def _grid(network: Network) -> Layout:
    """Rows run east, every other one shifted by half a site distance. The centre is (0, 0), and the first of rings."""
    if network.rings is None:
        row, column = np.divmod(np.arange(network.rows * network.columns), network.columns)
        x_m = (column + row % 2 / 2) * network.site_distance_m
        y_m = row * math.sqrt(3) / 2 * network.site_distance_m
        x_m, y_m = x_m - x_m.max() / 2, y_m - y_m.max() / 2
    else:
        row, column = np.mgrid[-network.rings : network.rings + 1, -network.rings : network.rings + 1].reshape(2, -1)
        ring = np.abs([row, column, row + column]).max(axis=0)
        order = ring.argsort(kind="stable")[: network.grid_cells // 3]
        row, column = row[order], column[order]
        x_m, y_m = (column + row / 2) * network.site_distance_m, row * math.sqrt(3) / 2 * network.site_distance_m
    cells = 3 * len(row)
    return Layout(
        name=tuple(f"site{site}{sector}" for site in range(len(row)) for sector in "abc"),
        x_m=np.repeat(x_m, 3),
        y_m=np.repeat(y_m, 3),
        height_m=np.full(cells, network.height_m),
        azimuth_deg=np.tile(SECTOR_AZIMUTHS_DEG, len(row)),
        downtilt_deg=np.full(cells, np.nan),
    )


def _from_list(listed: SiteList, network: Network) -> Layout:
    return Layout(
        name=listed.name,
        x_m=listed.x_m,
        y_m=listed.y_m,
        height_m=np.nan_to_num(listed.height_m, nan=network.height_m),
        azimuth_deg=listed.azimuth_deg % 360,
        downtilt_deg=listed.downtilt_deg,
    )


def _number_alike(*columns: Floats) -> Ints:
    """Give rows that agree to a centimetre one number, counting in order of appearance."""
    numbers: dict[tuple[float, ...], int] = {}
    rows = zip(*(column.round(2).tolist() for column in columns), strict=True)
    return np.array([numbers.setdefault(row, len(numbers)) for row in rows], dtype=np.int64)
