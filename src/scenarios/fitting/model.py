"""RSRP = a cell's level − 10·exponent·lg distance − the loss of TR 36.814's sector, by least squares.

Parameters are one vector: those of SHARED, then all cells' azimuths, all tilts and all levels.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares

from netsim.config.radio import Antenna
from netsim.geometry.layout import Layout
from netsim.numerics.arrays import Bools, Floats, Ints
from netsim.radio.sightlines import MIN_DISTANCE_M


class Parameter(NamedTuple):
    low: float
    high: float
    spread: float  # of a weak pull towards the listed value, which settles what no reading depends on
    told_within: float  # the largest standard error at which it counts as known


SHARED = {
    "horizontal_beamwidth_deg": Parameter(10, 360, 60, 15),
    "vertical_beamwidth_deg": Parameter(2, 90, 15, 3),
    "max_attenuation_db": Parameter(0, 60, 15, 3),
    "side_lobe_db": Parameter(0, 60, 15, 3),
    "exponent": Parameter(1, 5, 1.5, 0.3),
}
_OF_CELLS = (Parameter(-np.inf, np.inf, 60, 10), Parameter(-90, 90, 10, 2), Parameter(-np.inf, np.inf, 1e4, np.inf))
_FIRST = len(SHARED)
_USUAL_DB = 3.0  # weighs the pull against a reading
_FEWEST = 30  # readings, for a cell's own aim
_ODD_DB, _ODD_RATIO = 5.0, 1.5
_LEAST_EXPLAINED = 0.1  # of the variance of a cell's readings
_MOST_SHARED = 0.95  # correlation of two readings' errors
_RULED_OUT = 3.0  # standard errors
_PAST_DEG = 10.0  # how far a beam may be turned past the bearings of its readings
_BLOCK_M = 100.0  # a cell's readings in one such cube count as one, as they share their shadowing


class Links(NamedTuple):
    """A row a reading."""

    cell: Ints
    visit: Ints  # one flight's readings of one site
    place_m: Floats
    bearing_deg: Floats
    elevation_deg: Floats
    distance_db: Floats  # 10·lg of metres
    block: Ints
    rsrp_dbm: Floats

    def only(self, rows: Any) -> "Links":
        return Links._make(column[rows] for column in self)


class Estimate(NamedTuple):
    values: Floats
    fitted: Bools
    unexplained: Bools  # by cell
    error: Floats  # standard, with the kept values unknown too


def links_of(layout: Layout, flight: Ints, cell: Ints, place_m: Floats, rsrp_dbm: Floats) -> Links:
    east_m, north_m, up_m = (place_m - np.column_stack([layout.x_m, layout.y_m, layout.height_m])[cell]).T
    ground_m = np.hypot(east_m, north_m)
    block = np.unique(np.column_stack([cell, place_m // _BLOCK_M]), axis=0, return_inverse=True)[1]
    distance_db = 10 * np.log10(np.maximum(np.hypot(ground_m, up_m), MIN_DISTANCE_M))
    bearing_deg, elevation_deg = np.degrees([np.arctan2(east_m, north_m), np.arctan2(up_m, ground_m)])
    site = np.unique(np.column_stack([layout.x_m, layout.y_m]), axis=0, return_inverse=True)[1].ravel()
    return Links(
        cell, flight * len(layout) + site[cell], place_m, bearing_deg, elevation_deg, distance_db, block, rsrp_dbm
    )


def as_listed(layout: Layout) -> Floats:
    """Free space and the default sector."""
    shared = [(Antenna().model_dump() | {"exponent": 2.0})[name] for name in SHARED]
    return np.concatenate([shared, layout.azimuth_deg, layout.downtilt_deg, np.zeros(len(layout))])


def of_cells(values: Any) -> Any:
    """A view, with a row each for azimuths, tilts and levels."""
    return values[_FIRST:].reshape(3, -1)


def predict_dbm(values: Floats, links: Links) -> Floats:
    _, _, loss_db = _pattern(values, links)
    return np.asarray(of_cells(values)[2, links.cell] - values[4] * links.distance_db - np.minimum(loss_db, values[2]))


def levelled(values: Floats, links: Links) -> Floats:
    """With each cell's best level. One that was not heard gets the others' median."""
    values = values.copy()
    level = of_cells(values)[2]
    count = np.bincount(links.cell, minlength=len(level))
    level += np.bincount(links.cell, links.rsrp_dbm - predict_dbm(values, links), len(level)) / np.maximum(count, 1)
    level[count == 0] = np.median(level[count > 0])
    return values


def rms_by_cell_db(error_db: Floats, cell: Ints, cells: int) -> Floats:
    return np.sqrt(np.bincount(cell, error_db**2, cells) / np.maximum(np.bincount(cell, minlength=cells), 1))


def estimate(listed: Floats, links: Links) -> Estimate:
    """Fit all; set aside the cells that stay far off; put back what the readings cannot tell; and fit the rest."""
    cells = of_cells(listed).shape[1]
    enough = np.bincount(links.cell, minlength=cells) >= _FEWEST
    values = _search(listed, links, enough)
    odd = _unexplained(values, links, enough)
    good = links.only(~odd[links.cell])
    if not (enough & ~odd).any():
        return Estimate(levelled(listed, links), np.zeros(len(listed), dtype=bool), odd, np.full(len(listed), np.inf))
    if odd.any():
        values = _search(listed, good, enough & ~odd)
    free, error = _free(enough & ~odd), np.sqrt(np.diag(np.linalg.inv(_information(values, good)[0])))
    # A vague value is still better than a listed one that the readings rule out.
    fitted = free & ((error <= _parameters(cells).told_within) | (np.abs(values - listed) > _RULED_OUT * error))
    of_cells(free)[0] &= ~(at_limit(values, listed, good) & (np.abs(of_cells(values - listed)[0]) < 1))
    fitted &= free
    values = np.where(fitted, values, listed)
    while True:
        values = _solve(levelled(values, good), listed, fitted, good)[1]
        # Values that stand in for one another are each vague, and yet the readings may rule out keeping them all.
        strain = _strain(values, fitted, good) * free
        if strain.max() <= _RULED_OUT:
            break
        fitted[strain.argmax()] = True
    values = _solve(values, listed, fitted, good, _whitening(values, good))[1]
    return Estimate(levelled(values, links), fitted, odd, error)


def _unexplained(values: Floats, links: Links, enough: Bools) -> Bools:
    """Cells that stay far off, unless the others' errors are alike, as in strong shadowing, and the pattern helps."""
    rms_db = rms_by_cell_db(links.rsrp_dbm - predict_dbm(values, links), links.cell, len(enough))
    odd = enough & (rms_db > _ODD_DB)
    for cell in np.flatnonzero(odd) if enough.sum() > 1 else ():
        others_db = np.median(rms_db[enough & (np.arange(len(enough)) != cell)])
        explained = 1 - rms_db[cell] ** 2 / max(np.var(links.rsrp_dbm[links.cell == cell]), 1)
        odd[cell] = rms_db[cell] > _ODD_RATIO * others_db or explained < _LEAST_EXPLAINED
    return odd


def azimuth_limits_deg(listed: Floats, links: Links) -> Floats:
    """[(least, most), cell]. One flank of a beam suits many azimuths, so none is turned to where nobody measured."""
    listed_deg = of_cells(listed)[0]
    limits_deg = np.tile([[-np.inf], [np.inf]], len(listed_deg))
    for cell in np.unique(links.cell):
        off_deg = links.bearing_deg[links.cell == cell] - listed_deg[cell]
        middle_deg = np.angle(np.exp(1j * np.radians(off_deg)).sum(), deg=True)
        low, high = middle_deg + np.percentile(_turn_deg(off_deg - middle_deg), [2, 98]) + [-_PAST_DEG, _PAST_DEG]
        if high - low < 300:
            limits_deg[:, cell] = listed_deg[cell] + min(low, 0), listed_deg[cell] + max(high, 0)
    return limits_deg


def at_limit(values: Floats, listed: Floats, links: Links) -> Bools:
    return np.asarray(np.abs(azimuth_limits_deg(listed, links) - of_cells(values)[0]).min(axis=0) < 1)


def _parameters(cells: int) -> Any:
    return Parameter(*np.vstack([list(SHARED.values()), np.repeat(_OF_CELLS, cells, axis=0)]).T)


def _free(aimed: Bools) -> Bools:
    return np.concatenate([np.ones(_FIRST, dtype=bool), aimed, aimed, np.ones_like(aimed)])


def _pattern(values: Floats, links: Links) -> tuple[Floats, Floats, Floats]:
    """The angles from boresight in beamwidths, and the loss before its cap."""
    azimuth_deg, downtilt_deg, _ = of_cells(values)
    sideways = _turn_deg(links.bearing_deg - azimuth_deg[links.cell]) / values[0]
    upwards = (links.elevation_deg + downtilt_deg[links.cell]) / values[1]
    return sideways, upwards, 12 * sideways**2 + np.minimum(12 * upwards**2, values[3])


def _turn_deg(angle_deg: Floats) -> Floats:
    return np.asarray(angle_deg - 360 * np.rint(angle_deg / 360))


def _slopes(values: Floats, links: Links) -> Any:
    """Of each prediction, by each parameter."""
    sideways, upwards, loss_db = _pattern(values, links)
    capped, lobe = loss_db > values[2], 12 * upwards**2 > values[3]
    turn, lift = 24 * sideways / values[0] * ~capped, 24 * upwards / values[1] * ~(capped | lobe)
    shared = [turn * sideways, lift * upwards, -1.0 * capped, -1.0 * (lobe & ~capped), -links.distance_db]
    slopes = np.column_stack([*shared, turn, -lift, np.ones(len(turn))])
    index = np.tile(np.arange(_FIRST + 3), (len(turn), 1))
    index[:, _FIRST:] = of_cells(np.arange(len(values))).T[links.cell]
    starts = np.arange(len(turn) + 1) * (_FIRST + 3)
    return sparse.csr_matrix((slopes.ravel(), index.ravel(), starts), (len(turn), len(values)))


def _solve(start: Floats, listed: Floats, free: Bools, links: Links, whiten: Any = None) -> tuple[float, Floats]:
    whiten = sparse.identity(len(links.cell), format="csr") if whiten is None else whiten
    parameters, values = _parameters(of_cells(start).shape[1]), start.copy()
    pull = _USUAL_DB / parameters.spread[free]

    def errors(x: Floats) -> Floats:
        values[free] = x
        return np.concatenate([whiten @ (predict_dbm(values, links) - links.rsrp_dbm), pull * (x - listed[free])])

    def slopes(x: Floats) -> Any:
        values[free] = x
        return sparse.vstack([whiten @ _slopes(values, links)[:, free], sparse.diags(pull, format="csr")], "csr")

    of_cells(parameters.low)[0], of_cells(parameters.high)[0] = azimuth_limits_deg(listed, links)
    bounds = parameters.low[free], parameters.high[free]
    best = least_squares(errors, np.clip(start[free], *bounds), slopes, bounds, x_scale="jac", ftol=1e-5, max_nfev=60)
    values[free] = best.x
    return best.cost, values


def _whitening(values: Floats, links: Links) -> Any:
    """Takes from each error what it shares with the last one of its visit (Prais and Winsten).

    The correlation is measured for each length of step, and apart for steps from one sector to another.
    """
    error_db, order = links.rsrp_dbm - predict_dbm(values, links), np.argsort(links.visit, kind="stable")
    same = np.diff(links.visit[order]) == 0
    last, this = order[:-1][same], order[1:][same]
    step_m = np.linalg.norm(links.place_m[this] - links.place_m[last], axis=1)
    kind = 2 * np.log2(1 + step_m).astype(int) + (links.cell[this] == links.cell[last])
    square = np.bincount(kind, error_db[this] ** 2 + error_db[last] ** 2) + _FEWEST * _USUAL_DB**2
    correlation = np.clip(np.bincount(kind, 2 * error_db[this] * error_db[last]) / square, 0, _MOST_SHARED)[kind]
    scale = np.ones(len(order))
    scale[this] = (1 - correlation**2) ** -0.5
    return sparse.diags(scale) - sparse.csr_matrix((correlation * scale[this], (this, last)), (len(order),) * 2)


def _search(listed: Floats, links: Links, aimed: Bools) -> Floats:
    """A pattern is flat outside its beam, so descent alone would not find a cell that is listed far off."""
    rows = np.random.default_rng(0).permutation(len(links.cell))[: max(5000, 200 * int(aimed.sum()))]
    some, tries = links.only(rows), []
    for beamwidths_deg in (listed[:2], (65, 7)):
        values = np.concatenate([beamwidths_deg, listed[2:]])
        for _ in range(2):
            cost, values = _solve(levelled(_aimed(values, listed, some, aimed), some), listed, _free(aimed), some)
            tries.append((cost, values))
    return _solve(levelled(min(tries, key=lambda found: found[0])[1], links), listed, _free(aimed), links)[1]


def _aimed(values: Floats, listed: Floats, links: Links, aimed: Bools) -> Floats:
    """With each cell's best azimuth and tilt on a grid, or as they are."""
    cells, best = len(aimed), values.copy()
    count, least = np.maximum(np.bincount(links.cell, minlength=cells), 1), np.full(cells, np.inf)
    listed_aim = of_cells(listed)[:2]
    low, high = (
        [limit_deg, np.full(cells, end)]
        for limit_deg, end in zip(azimuth_limits_deg(listed, links), (-90, 90), strict=True)
    )
    grid = [np.array([[turn], [tilt]]) for turn in range(-180, 180, 20) for tilt in (-9, -6, -3, 0, 3, 6)]
    for aim in (of_cells(values)[:2], *(np.clip(listed_aim + step, low, high) for step in grid)):
        trial = values.copy()
        of_cells(trial)[:2] = aim
        error_db = links.rsrp_dbm - predict_dbm(trial, links)
        cost = np.bincount(links.cell, error_db**2, cells) - np.bincount(links.cell, error_db, cells) ** 2 / count
        cost += (((aim - listed_aim) * _USUAL_DB / [[kind.spread] for kind in _OF_CELLS[:2]]) ** 2).sum(axis=0)
        better = aimed & (cost < least)
        least[better], of_cells(best)[:2, better] = cost[better], aim[:, better]
    return best


def _information(values: Floats, links: Links) -> tuple[Floats, Floats]:
    """Fisher's, and the slope of the log-likelihood."""
    error_db, slopes = links.rsrp_dbm - predict_dbm(values, links), _slopes(values, links)
    weights = 1 / (max(float(np.var(error_db)), 0.1) * np.bincount(links.block)[links.block])
    pull = np.diag(_parameters(of_cells(values).shape[1]).spread ** -2.0)
    return (slopes.T @ sparse.diags(weights) @ slopes).toarray() + pull, slopes.T @ (weights * error_db)


def _strain(values: Floats, fitted: Bools, links: Links) -> Floats:
    """Rao's score test: by how many standard errors each kept value would move, if it alone were fitted too."""
    (information, score), kept = _information(values, links), ~fitted
    across = information[np.ix_(fitted, kept)]
    absorbed = np.linalg.solve(information[np.ix_(fitted, fitted)], across)
    strain = np.zeros(len(values))
    own = np.diag(information)[kept] - (across * absorbed).sum(axis=0)
    strain[kept] = np.abs(score[kept] - score[fitted] @ absorbed) / np.sqrt(own)
    return strain
