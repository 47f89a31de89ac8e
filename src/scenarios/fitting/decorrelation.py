"""The distance over which shadowing decorrelates, from what a fit leaves of the readings."""

import math

import numpy as np

from netsim.numerics.arrays import Floats, Ints

_FEWEST_PAIRS = 50
_EDGES_M = np.geomspace(1, 5000, 45)
_REACHES_M = np.geomspace(1, 5000, 430)
_STRAIGHT = 0.8  # of the way flown. Shadowing that follows the flight is new to a UE that has turned back.


def decorrelation_m(residual_db: Floats, series: Ints, place_m: Floats) -> float:
    """Fits exp(−distance / decorrelation) to the correlation within each series: one flight's readings of one cell.

    NaN if the readings do not span that.
    """
    order = np.argsort(series, kind="stable")
    residual_db, series, place_m = residual_db[order], series[order], place_m[order]
    # What a whole flight shares, such as an error in its height, would pass for shadowing that never changes.
    count = np.bincount(series)[series]
    mean_db = np.bincount(series, residual_db)[series] / count
    distance_m, correlation, pairs = _correlogram(residual_db - mean_db, series, place_m)
    # But a short flight's mean also holds part of the shadowing, and the curve allows for that part.
    partner = np.searchsorted(series, series) + np.random.default_rng(0).integers(count)
    apart_m = np.linalg.norm(place_m - place_m[partner], axis=1)[:: len(series) // 5000 + 1]
    share = np.array([np.exp(-apart_m / reach_m).mean() for reach_m in _REACHES_M])[:, None]
    share = np.minimum(share, np.sum(mean_db**2) / max(np.sum(residual_db**2), 1e-9))
    expected = np.exp(-distance_m / _REACHES_M[:, None])
    best_m = _REACHES_M[np.argmin(((expected - share) / np.maximum(1 - share, 1e-9) - correlation) ** 2 @ pairs)]
    return float(best_m) if len(pairs) and distance_m[0] < best_m < distance_m[-1] else math.nan


def _correlogram(residual_db: Floats, series: Ints, place_m: Floats) -> tuple[Floats, Floats, Floats]:
    flown_m = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(place_m, axis=0), axis=1))])
    sums = np.zeros((4, len(_EDGES_M) + 1))
    for lag in np.unique(np.geomspace(1, len(series), 120).astype(int))[:-1]:
        apart_m = np.linalg.norm(place_m[lag:] - place_m[:-lag], axis=1)
        straight = apart_m > _STRAIGHT * (flown_m[lag:] - flown_m[:-lag])
        pairs = np.flatnonzero((series[lag:] == series[:-lag]) & straight)
        first, second, apart_m = residual_db[pairs], residual_db[pairs + lag], apart_m[pairs]
        bins = np.searchsorted(_EDGES_M, apart_m)
        for row, terms in enumerate((None, apart_m, 2 * first * second, first**2 + second**2)):
            sums[row] += np.bincount(bins, terms, sums.shape[1])
    count, total_m, product, square = sums[:, (sums[0] >= _FEWEST_PAIRS) & (sums[3] > 0)]
    return total_m / count, product / square, count
