"""Urban macro and micro: UMa-AV and UMi-AV of TR 36.777 (Tables B-1 to B-3) above 22.5 m.

Below are UMa and UMi street canyon of TR 38.901 (7.4.1, 7.4.2), outdoors.
"""

import numpy as np

from netsim.numerics.arrays import Singles
from netsim.numerics.vector_math import Real, exp, lg, single
from netsim.radio.pathloss.tr36777 import (
    Carrier,
    Decorrelation,
    Fitted,
    Link,
    Path,
    TwoStateLoss,
    sight_probability,
    store,
)
from netsim.radio.sightlines import Sightlines
from powerctl.kernels import inlined, kernel

_HIGHEST_GROUND_M, _HIGHEST_MACRO_NLOS_M = 22.5, 100.0
_ENVIRONMENT_M = single(1)  # hE. TR 38.901 also draws larger values in UMa, for UEs above 13 m.
_LOWEST_MAST_M = 1.5  # keeps the breakpoint positive


class UrbanMacroLoss(TwoStateLoss):
    highest_nlos_m = _HIGHEST_MACRO_NLOS_M
    decorrelation = Decorrelation(los_m=37.0, nlos_m=50.0, state_m=50.0)
    fitted = Fitted(mast_m=25, ground_up_to_m=22.5, ground_range_m=5000, aerial_range_m=4000)

    def evaluate(self, lines: Sightlines, height_m: Singles, carrier: Carrier) -> None:
        _evaluate_macro(self.links, lines, height_m, carrier)


class UrbanMicroLoss(TwoStateLoss):
    decorrelation = Decorrelation(los_m=10.0, nlos_m=13.0, state_m=50.0)
    fitted = Fitted(mast_m=10, ground_up_to_m=22.5, ground_range_m=5000, aerial_range_m=4000)

    def evaluate(self, lines: Sightlines, height_m: Singles, carrier: Carrier) -> None:
        _evaluate_micro(self.links, lines, height_m, carrier)


@inlined
def _two_slopes_db(path: Path, mast_m: Real, carrier: Carrier, near_slope_db: Real) -> Real:
    """The part of the LOS loss that depends on distance. Past the breakpoint it grows by 40 dB a decade."""
    breakpoint_m = single(4) * (mast_m - _ENVIRONMENT_M) * (path.height_m - _ENVIRONMENT_M) * carrier.waves_per_m
    drop_m, lg_distance = mast_m - path.height_m, lg(path.distance_m)
    lg_breakpoint = single(0.5) * lg(breakpoint_m * breakpoint_m + drop_m * drop_m)
    lg_near = lg_breakpoint if path.ground_m > breakpoint_m else lg_distance
    return near_slope_db * lg_near + single(40) * (lg_distance - lg_near)


@inlined
def _macro_aerial(path: Path, carrier: Carrier) -> Link:
    lg_height, lg_distance = lg(path.height_m), lg(path.distance_m)
    clear_m = max(single(460) * lg_height - single(700), single(18))
    probability = sight_probability(path.ground_m, clear_m, single(4300) * lg_height - single(3800))
    return Link(
        probability if path.height_m <= _HIGHEST_MACRO_NLOS_M else single(1),
        single(28) + single(22) * lg_distance + carrier.frequency_db,
        single(-17.5) + (single(46) - single(7) * lg_height) * lg_distance + carrier.first_metre_db,
        single(4.64) * exp(single(-0.0066) * path.height_m),
        single(6),
    )


@inlined
def _macro_ground(path: Path, mast_m: Real, carrier: Carrier) -> Link:
    storeys, blocks = max(path.height_m - single(13), single(0)) * single(0.1), path.ground_m * single(0.01)
    bonus = storeys * np.sqrt(storeys) * single(1.25) * blocks * blocks * blocks * exp(blocks * single(-1 / 1.5))
    probability = min(sight_probability(path.ground_m, single(18), single(63)) * (single(1) + bonus), single(1))
    los_db = single(28) + _two_slopes_db(path, mast_m, carrier, single(22)) + carrier.frequency_db
    lift_db = single(0.6) * (path.height_m - single(1.5))
    nlos_db = single(13.54) + single(39.08) * lg(path.distance_m) + carrier.frequency_db - lift_db
    return Link(probability, los_db, max(los_db, nlos_db), single(4), single(6))


@inlined
def _micro_aerial(path: Path, carrier: Carrier) -> Link:
    lg_height, lg_distance = lg(path.height_m), lg(path.distance_m)
    clear_m = max(single(294.05) * lg_height - single(432.94), single(18))
    probability = sight_probability(path.ground_m, clear_m, single(233.98) * lg_height - single(0.95))
    los_db = max(
        carrier.first_metre_db + single(20) * lg_distance,
        single(30.9) + (single(22.25) - single(0.5) * lg_height) * lg_distance + carrier.frequency_db,
    )
    nlos_db = single(32.4) + (single(43.2) - single(7.6) * lg_height) * lg_distance + carrier.frequency_db
    deviation_db = max(single(5) * exp(single(-0.01) * path.height_m), single(2))
    return Link(probability, los_db, max(los_db, nlos_db), deviation_db, single(8))


@inlined
def _micro_ground(path: Path, mast_m: Real, carrier: Carrier) -> Link:
    probability = sight_probability(path.ground_m, single(18), single(36))
    los_db = single(32.4) + _two_slopes_db(path, mast_m, carrier, single(21)) + carrier.frequency_db
    lift_db = single(0.3) * (path.height_m - single(1.5))
    nlos_db = single(22.4) + single(35.3) * lg(path.distance_m) + single(21.3 / 20) * carrier.frequency_db - lift_db
    return Link(probability, los_db, max(los_db, nlos_db), single(4), single(7.82))


# A loop for each model: Numba cannot keep the machine code of a function that takes another as an argument.
@kernel
def _evaluate_macro(links: Link, lines: Sightlines, height_m: Singles, carrier: Carrier) -> None:
    for mount in range(len(lines.mounts)):
        mast_m = single(max(lines.mounts[mount].height_m, _LOWEST_MAST_M))
        for seat in range(len(height_m)):
            path = Path(lines.ground_m[mount, seat], lines.distance_m[mount, seat], height_m[seat])
            aloft = path.height_m > _HIGHEST_GROUND_M
            store(links, mount, seat, _macro_aerial(path, carrier) if aloft else _macro_ground(path, mast_m, carrier))


@kernel
def _evaluate_micro(links: Link, lines: Sightlines, height_m: Singles, carrier: Carrier) -> None:
    for mount in range(len(lines.mounts)):
        mast_m = single(max(lines.mounts[mount].height_m, _LOWEST_MAST_M))
        for seat in range(len(height_m)):
            path = Path(lines.ground_m[mount, seat], lines.distance_m[mount, seat], height_m[seat])
            aloft = path.height_m > _HIGHEST_GROUND_M
            store(links, mount, seat, _micro_aerial(path, carrier) if aloft else _micro_ground(path, mast_m, carrier))
