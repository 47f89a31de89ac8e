"""What the models of TR 36.777 share: a link is in line of sight (LOS) or not (NLOS), with a loss and a σ for each."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from netsim.config.radio import Channel
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Bools, Singles, Table
from netsim.numerics.vector_math import Real, exp, single
from netsim.radio.line_of_sight import LineOfSight
from netsim.radio.shadowing import Shadowing
from netsim.radio.sightlines import Sightlines
from powerctl.kernels import inlined, kernel

_SPEED_OF_LIGHT_MPS = 3e8  # as TR 38.901 rounds it


class Decorrelation(NamedTuple):
    """TR 38.901: of the shadowing in each state (Table 7.5-6), and of the state itself (Table 7.6.3.1-2)."""

    los_m: float
    nlos_m: float
    state_m: float


class Fitted(NamedTuple):
    """What a model was made for. Higher than `ground_up_to_m`, its aerial formulas hold."""

    mast_m: float
    ground_up_to_m: float
    ground_range_m: float
    aerial_range_m: float


class Carrier(NamedTuple):
    frequency_db: Real  # 20·lg f, with f in GHz
    first_metre_db: Real  # of free space
    waves_per_m: Real


class Path(NamedTuple):
    ground_m: Real
    distance_m: Real
    height_m: Real  # the UE's, within the model's range


class Link(NamedTuple):
    """Each field is a number for one link, or a matrix `[mount, seat]` for all."""

    los_probability: Real
    los_db: Real
    nlos_db: Real
    los_deviation_db: Real
    nlos_deviation_db: Real


class TwoStateLoss(ABC):
    heights_m = (1.5, 300.0)
    highest_nlos_m = 300.0  # above it the model is always in sight, and has no other formula
    decorrelation: Decorrelation
    fitted: Fitted

    def __init__(self, channel: Channel, carrier_ghz: float, fleet: Fleet, lines: Sightlines) -> None:
        sites, rule = int(lines.mounts["site"].max()) + 1, channel.line_of_sight
        kind = channel.by_place, channel.site_correlation
        self._state = LineOfSight(rule, sites, fleet, self.decorrelation.state_m, channel.by_place)
        self._los = Shadowing(
            "los", sites, fleet, self.decorrelation.los_m, *kind, channel.shadowing and rule != "never"
        )
        self._nlos = Shadowing(
            "nlos", sites, fleet, self.decorrelation.nlos_m, *kind, channel.shadowing and rule != "always"
        )
        waves_per_m = carrier_ghz * 1e9 / _SPEED_OF_LIGHT_MPS
        self._carrier = Carrier(
            single(20 * math.log10(carrier_ghz)),
            single(20 * math.log10(4 * math.pi * waves_per_m)),
            single(waves_per_m),
        )
        self._lines, self._positions = lines, fleet.positions
        self._lowest_m, self._highest_m = self.heights_for(channel)
        self._height_m = np.zeros(fleet.seats, dtype=np.float32)
        self.links = Link(*np.zeros((len(Link._fields), *lines.distance_m.shape), dtype=np.float32))

    @classmethod
    def heights_for(cls, channel: Channel) -> tuple[float, float]:
        return (cls.heights_m[0], cls.highest_nlos_m) if channel.line_of_sight == "never" else cls.heights_m

    @abstractmethod
    def evaluate(self, lines: Sightlines, height_m: Singles, carrier: Carrier) -> None:
        """Fill `links`."""

    def in_sight(self) -> Bools:
        """[mount, seat]"""
        return np.asarray(self._state.thresholds[self._lines.mounts["site"]] < self.links.los_probability)

    def update(self, tti: int, loss_db: Singles) -> None:
        for process in (self._state, self._los, self._nlos):
            process.advance(tti)
        self._positions.height_m.clip(self._lowest_m, self._highest_m, out=self._height_m)
        self.evaluate(self._lines, self._height_m, self._carrier)
        _choose(loss_db, self._lines.mounts, self.links, self._state.thresholds, self._los.values, self._nlos.values)


@inlined
def sight_probability(ground_m: Real, clear_m: Real, decay_m: Real) -> Real:
    """1 up to d1, then d1/d + (1 − d1/d)·exp(−d/p1). TR 36.777, Table B-1."""
    near = single(clear_m) / max(ground_m, single(clear_m))
    return near + (single(1) - near) * exp(-ground_m / single(decay_m)) if ground_m > clear_m else single(1)


@inlined
def store(links: Link, mount: int, seat: int, link: Link) -> None:
    links.los_probability[mount, seat] = link.los_probability
    links.los_db[mount, seat] = link.los_db
    links.nlos_db[mount, seat] = link.nlos_db
    links.los_deviation_db[mount, seat] = link.los_deviation_db
    links.nlos_deviation_db[mount, seat] = link.nlos_deviation_db


@kernel
def _choose(loss_db: Singles, mounts: Table, links: Link, thresholds: Singles, los: Singles, nlos: Singles) -> None:
    for mount in range(len(mounts)):
        site = mounts[mount].site
        for seat in range(loss_db.shape[1]):
            los_db = links.los_db[mount, seat] + links.los_deviation_db[mount, seat] * los[site, seat]
            nlos_db = links.nlos_db[mount, seat] + links.nlos_deviation_db[mount, seat] * nlos[site, seat]
            loss_db[mount, seat] = los_db if thresholds[site, seat] < links.los_probability[mount, seat] else nlos_db
