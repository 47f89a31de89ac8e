"""Rural macro: RMa-AV of TR 36.777 (Tables B-1 to B-3) above 10 m, and RMa of TR 38.901 (7.4.1, 7.4.2) below."""

import math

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

_HIGHEST_GROUND_M, _HIGHEST_NLOS_M = 10.0, 40.0
_LOWEST_MAST_M, _HIGHEST_MAST_M = 10.0, 150.0
_BUILDING_M, _STREET_M = 5.0, 20.0
_NEAR_SLOPE_DB = single(20 + min(0.03 * _BUILDING_M**1.72, 10))
_NEAR_OFFSET_DB = single(min(0.044 * _BUILDING_M**1.72, 14.77))
_NEAR_DB_PER_M = single(0.002 * math.log10(_BUILDING_M))
_CLUTTER_DB = single(161.04 - 7.1 * math.log10(_STREET_M) + 7.5 * math.log10(_BUILDING_M))


class RuralMacroLoss(TwoStateLoss):
    highest_nlos_m = _HIGHEST_NLOS_M
    decorrelation = Decorrelation(los_m=37.0, nlos_m=120.0, state_m=60.0)
    fitted = Fitted(mast_m=35, ground_up_to_m=10, ground_range_m=10_000, aerial_range_m=10_000)

    def evaluate(self, lines: Sightlines, height_m: Singles, carrier: Carrier) -> None:
        _evaluate(self.links, lines, height_m, carrier)


@inlined
def _aerial(path: Path, carrier: Carrier) -> Link:
    lg_height, lg_distance = lg(path.height_m), lg(path.distance_m)
    clear_m = max(single(1350.8) * lg_height - single(1602), single(18))
    decay_m = max(single(15021) * lg_height - single(16053), single(1000))
    probability = sight_probability(path.ground_m, clear_m, decay_m) if path.height_m <= _HIGHEST_NLOS_M else single(1)
    los_db = max(single(23.9) - single(1.8) * lg_height, single(20)) * lg_distance + carrier.first_metre_db
    nlos_db = (single(35) - single(5.3) * lg_height) * lg_distance + carrier.first_metre_db - single(12)
    return Link(
        probability, los_db, max(los_db, nlos_db), single(4.2) * exp(single(-0.0046) * path.height_m), single(6)
    )


@inlined
def _ground(path: Path, mast_m: Real, carrier: Carrier) -> Link:
    breakpoint_m = single(math.tau) * mast_m * path.height_m * carrier.waves_per_m
    beyond = path.ground_m > breakpoint_m
    near_m = breakpoint_m if beyond else path.distance_m
    lg_near, lg_distance, lg_mast = lg(near_m), lg(path.distance_m), lg(mast_m)
    near_db = carrier.first_metre_db + _NEAR_SLOPE_DB * lg_near - _NEAR_OFFSET_DB + _NEAR_DB_PER_M * near_m
    los_db = near_db + single(40) * (lg_distance - lg_near)
    roofs, lift = single(_BUILDING_M) / mast_m, lg(single(11.75) * path.height_m)
    nlos_db = (
        _CLUTTER_DB
        - (single(24.37) - single(3.7) * roofs * roofs) * lg_mast
        + (single(43.42) - single(3.1) * lg_mast) * (lg_distance - single(3))
        + carrier.frequency_db
        - (single(3.2) * lift * lift - single(4.97))
    )
    probability = exp(min(single(10) - path.ground_m, single(0)) * single(1e-3))
    return Link(probability, los_db, max(los_db, nlos_db), single(6) if beyond else single(4), single(8))


@kernel
def _evaluate(links: Link, lines: Sightlines, height_m: Singles, carrier: Carrier) -> None:
    for mount in range(len(lines.mounts)):
        mast_m = single(min(max(lines.mounts[mount].height_m, _LOWEST_MAST_M), _HIGHEST_MAST_M))
        for seat in range(len(height_m)):
            path = Path(lines.ground_m[mount, seat], lines.distance_m[mount, seat], height_m[seat])
            aloft = path.height_m > _HIGHEST_GROUND_M
            store(links, mount, seat, _aerial(path, carrier) if aloft else _ground(path, mast_m, carrier))
