"""What every map of a run has on it, in metres."""

import math

import numpy as np
import pandas as pd
import shapely

from analysis.frames import digest
from netsim.numerics.arrays import Floats
from netsim.storage.result import Result

_MOST_OBLONG = 2.5


class Ground:
    def __init__(self, result: Result) -> None:
        cells, places_m = result.cells, digest(result).frames.sums[["x_m", "y_m"]].to_numpy()
        self.cells = _rings(cells["wkt"])
        self.areas = {kind: _rings(rows["wkt"].drop_duplicates()) for kind, rows in result.areas.groupby("kind")}
        self.sites_m: Floats = cells.groupby("site")[["x_m", "y_m"]].first().to_numpy()
        all_m = np.concatenate([places_m, self.sites_m, *self.cells, *self.areas["network"]])
        centre_m, span_m = (all_m.max(axis=0) + all_m.min(axis=0)) / 2, np.ptp(all_m, axis=0)
        self._span_m = 1.04 * np.maximum(span_m, span_m.max() / _MOST_OBLONG)
        self.bounds_m = (*(centre_m - self._span_m / 2).tolist(), *(centre_m + self._span_m / 2).tolist())
        self.size_m = float(self._span_m.max())
        # A longer step is a wrap from one edge of the network to the other.
        self.longest_step_m = float(span_m.min()) / 3 if result.scenario.network.wrap_around else math.inf
        origin_m, azimuth = cells[["x_m", "y_m"]].to_numpy(), np.radians(cells["azimuth_deg"].to_numpy())
        length_m = self.size_m * min(0.035, 0.15 / math.sqrt(len(self.sites_m)))
        ahead_m = length_m * np.column_stack([np.sin(azimuth), np.cos(azimuth)])
        self.spokes_m: Floats = np.stack([origin_m, origin_m + ahead_m], axis=1)  # [cell, end, axis]

    def height_in(self, width_in: float) -> float:
        return width_in * min(float(self._span_m[1] / self._span_m[0]), 1.3)


def top_of_scale(throughput_mbps: pd.Series) -> float:
    """A few high values must not flatten the colours of the rest."""
    return float(throughput_mbps.quantile(0.92) or throughput_mbps.max() or 1) if len(throughput_mbps) else 1.0


def _rings(outlines: pd.Series) -> list[Floats]:
    parts = shapely.get_parts(shapely.from_wkt(outlines.to_numpy(object)))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
