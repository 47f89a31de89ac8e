"""Makers' antenna patterns: a gain in any direction from a horizontal and a vertical cut."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netsim.config.inputs import PATTERN_ANGLES_DEG, Pattern
from netsim.numerics.arrays import Floats, Row, Table
from powerctl.kernels import inlined

_STEPS = len(PATTERN_ANGLES_DEG)
_SKEWED_DB = 3.0


class Facts(Row):
    gain_dbi: float
    downtilt_deg: float
    cut_azimuth_deg: float  # where the vertical cut was taken
    least_loss_db: float
    most_loss_db: float


class Cuts(NamedTuple):
    facts: Table  # by pattern
    horizontal_db: Floats  # [pattern, angle]
    vertical_db: Floats


def make_cuts(patterns: Sequence[Pattern]) -> Cuts:
    horizontal_db, vertical_db = (np.array([getattr(p, cut) for p in patterns]) for cut in Cuts._fields[1:])
    skewed = horizontal_db[:, 0] > horizontal_db.min(axis=1) + _SKEWED_DB
    facts = Facts.table(
        len(patterns),
        gain_dbi=[pattern.gain_dbi for pattern in patterns],
        downtilt_deg=[pattern.downtilt_deg for pattern in patterns],
        cut_azimuth_deg=np.where(skewed, PATTERN_ANGLES_DEG[horizontal_db.argmin(axis=1)], 0),
        least_loss_db=np.minimum(horizontal_db, vertical_db).min(axis=1),
        most_loss_db=np.maximum(horizontal_db, vertical_db).max(axis=1),
    )
    return Cuts(facts, horizontal_db, vertical_db)


@inlined
def pattern_gain_dbi(sideways_deg: float, elevation_deg: float, downtilt_deg: float, pattern: int, cuts: Cuts) -> float:
    """The vertical cut's front and back halves are blended by azimuth. What the horizontal cut adds to that
    blend fades towards the zenith, where azimuth means nothing. In its own plane the vertical cut is met exactly.
    """
    facts, horizontal_db, vertical_db = cuts.facts[pattern], cuts.horizontal_db[pattern], cuts.vertical_db[pattern]
    if downtilt_deg != facts.downtilt_deg:
        sideways_deg, elevation_deg = _seen_when_tilted(sideways_deg, elevation_deg, downtilt_deg - facts.downtilt_deg)
    back = abs((sideways_deg - facts.cut_azimuth_deg + 180) % 360 - 180) / 180
    upright_db = (1 - back) * _at(vertical_db, -elevation_deg) + back * _at(vertical_db, 180 + elevation_deg)
    ahead_db, behind_db = _at(horizontal_db, facts.cut_azimuth_deg), _at(horizontal_db, facts.cut_azimuth_deg + 180)
    around_db = _at(horizontal_db, sideways_deg) - (1 - back) * ahead_db - back * behind_db
    loss_db = upright_db + around_db * math.cos(math.radians(elevation_deg))
    gain_dbi: float = facts.gain_dbi - min(max(loss_db, facts.least_loss_db), facts.most_loss_db)
    return gain_dbi


@inlined
def _seen_when_tilted(sideways_deg: float, elevation_deg: float, tilt_deg: float) -> tuple[float, float]:
    """A mechanical tilt turns the whole antenna, so its back rises as its front falls (TR 38.901, 7.1.3)."""
    sideways, elevation, tilt = math.radians(sideways_deg), math.radians(elevation_deg), math.radians(tilt_deg)
    ahead, right, up = (
        math.cos(elevation) * math.cos(sideways),
        math.cos(elevation) * math.sin(sideways),
        math.sin(elevation),
    )
    ahead, up = ahead * math.cos(tilt) - up * math.sin(tilt), ahead * math.sin(tilt) + up * math.cos(tilt)
    return math.degrees(math.atan2(right, ahead)), math.degrees(math.atan2(up, math.hypot(ahead, right)))


@inlined
def _at(loss_db: Floats, angle_deg: float) -> float:
    place = (angle_deg + 720) * (_STEPS / 360)
    step = int(place)
    before: float = loss_db[step % _STEPS]
    after: float = loss_db[(step + 1) % _STEPS]
    return before + (place - step) * (after - before)
