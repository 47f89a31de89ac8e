"""A fit, its error on flights that it has not seen, and the shadowing that it leaves."""

import math
from dataclasses import dataclass, replace

import numpy as np

from netsim.config.radio import Antenna, Channel
from netsim.geometry.layout import Layout
from netsim.numerics.arrays import Bools, Floats, Ints
from netsim.radio.pathloss.free_space import SPEED_OF_LIGHT_MPS
from scenarios.fitting import model
from scenarios.fitting.decorrelation import decorrelation_m
from scenarios.fitting.readings import Readings

_FOLDS = 5
_SHADOWING = {"deviation_db": 4.5, "decorrelation_m": Channel().decorrelation_m}  # the default's, at the default height
_MOST_DEVIATION_DB = 20.0  # that a scenario takes


@dataclass(frozen=True, eq=False)
class Fit:
    readings: Readings
    shared: dict[str, float]  # under the scenario's names
    error: dict[str, float]  # standard, of those that were fitted. NaN if it is not known.
    layout: Layout
    aim_error_deg: Floats  # [(azimuth, tilt), cell]. NaN where the listed value is kept.
    unexplained: Bools  # by cell
    at_edge: Bools  # by cell: its azimuth was stopped at the end of the measured bearings
    reference_power_dbm: Floats  # by cell: RSRP less the scenario's gain. NaN if it was not heard.
    left_out: str  # "flights", or "stretches" of the only one
    unseen_dbm: Floats  # each reading, as predicted without its flight
    before_dbm: Floats  # likewise, with only the levels fitted

    @property
    def kept(self) -> list[str]:
        return [name for name in self.shared if name not in self.error]


def fit_readings(readings: Readings, carrier_ghz: float) -> Fit:
    # A long list would only slow the fit down.
    heard, cell = np.unique(readings.cell, return_inverse=True)
    whole = readings.layout
    columns = (whole.x_m, whole.y_m, whole.height_m, whole.azimuth_deg, whole.downtilt_deg)
    layout = Layout(tuple(whole.name[number] for number in heard), *(column[heard] for column in columns))
    links = model.links_of(layout, readings.flight, cell, readings.place_m, readings.rsrp_dbm)
    listed = model.as_listed(layout)

    flights, flight = np.unique(readings.flight, return_inverse=True)
    fold = flight % _FOLDS if len(flights) > 1 else np.arange(len(cell)) * _FOLDS // len(cell)
    series = flight * len(heard) + cell
    (unseen_dbm, before_dbm), by_fold = np.zeros((2, len(cell))), []
    for out in (fold == number for number in np.unique(fold)):
        seen, unseen = links.only(~out), links.only(out)
        found = model.estimate(listed, seen)
        by_fold.append(_shadowing(found, seen, series[~out]))
        unseen_dbm[out] = model.predict_dbm(found.values, unseen)
        before_dbm[out] = model.predict_dbm(model.levelled(listed, seen), unseen)

    values, fitted, odd, errors = found = model.estimate(listed, links)
    shared = dict(zip(model.SHARED, values.tolist(), strict=False))
    error = {name: float(errors[number]) for number, name in enumerate(model.SHARED) if fitted[number]}
    # RSRP cannot part loss from the cells' power, so the loss is pinned to free space in the midst of the readings.
    first_metre_db = 20 * math.log10(4e9 * math.pi * carrier_ghz / SPEED_OF_LIGHT_MPS)
    intercept_db = float(np.clip(first_metre_db + (2 - shared["exponent"]) * links.distance_db.mean(), -50, 100))
    shared |= {"intercept_db": intercept_db, **_SHADOWING}
    jackknife = np.std(by_fold, axis=0) * math.sqrt(len(by_fold) - 1)
    for name, value, spread in zip(_SHADOWING, _shadowing(found, links, series), jackknife, strict=True):
        if not np.isnan(value):
            shared[name], error[name] = float(value), float(spread)

    own = np.array([whole.azimuth_deg, whole.downtilt_deg, *np.full((3, len(whole)), np.nan)])
    own[:3, heard], own[3:, heard] = model.of_cells(values), model.of_cells(np.where(fitted, errors, np.nan))[:2]
    unexplained, at_edge = np.zeros((2, len(whole)), dtype=bool)
    unexplained[heard], at_edge[heard] = odd, model.of_cells(fitted)[0] & model.at_limit(values, listed, links)
    return Fit(
        readings,
        shared,
        error,
        replace(whole, azimuth_deg=own[0] % 360, downtilt_deg=own[1]),
        own[3:],
        unexplained,
        at_edge,
        own[2] + intercept_db - Antenna().gain_dbi,
        "flights" if len(flights) > 1 else "stretches",
        unseen_dbm,
        before_dbm,
    )


def rms_db(error_db: Floats) -> float:
    return float(np.sqrt(np.mean(error_db**2)))


def _shadowing(found: model.Estimate, links: model.Links, series: Ints) -> Floats:
    """The values of _SHADOWING, or NaN."""
    good = model.of_cells(found.fitted)[2, links.cell] & ~found.unexplained[links.cell]
    if not good.any():
        return np.full(2, np.nan)
    residual_db = (links.rsrp_dbm - model.predict_dbm(found.values, links))[good]
    return np.array(
        [min(rms_db(residual_db), _MOST_DEVIATION_DB), decorrelation_m(residual_db, series[good], links.place_m[good])]
    )
