"""The cells' antennas: from sightlines and path loss to gains."""

from typing import NamedTuple

import numpy as np

from netsim.arrays import Row, Singles, Table
from netsim.config.radio import Antenna
from netsim.geometry.layout import Layout
from netsim.radio.sightlines import Sightlines
from netsim.vector_math import Real, from_db, single
from powerctl._compiler import inlined, kernel


class Aim(Row):
    cell: int
    mount: int
    azimuth_deg: float
    downtilt_deg: float


class Beam(NamedTuple):
    gain_dbi: float
    horizontal_beamwidth_deg: float
    vertical_beamwidth_deg: float
    max_attenuation_db: float
    side_lobe_db: float


class Antennas:
    def __init__(self, antenna: Antenna, layout: Layout) -> None:
        self._aims = Aim.table(
            len(layout),
            cell=np.arange(len(layout)),
            mount=layout.mount,
            azimuth_deg=layout.azimuth_deg,
            downtilt_deg=layout.downtilt_deg,
        )
        beam = Beam(*(getattr(antenna, name) for name in Beam._fields))
        self._beam = beam._replace(max_attenuation_db=0.0) if antenna.model == "omni" else beam

    def receive(self, lines: Sightlines, loss_db: Singles, gains: Singles) -> None:
        """Fill the linear `gains[cell, seat]`."""
        _through_sectors(self._aims, self._beam, lines, loss_db, gains)


@inlined
def off_boresight_deg(bearing_deg: Real, azimuth_deg: Real) -> Real:
    """Clockwise from boresight, within ±180°."""
    turn_deg = bearing_deg - azimuth_deg
    return turn_deg - single(360) * np.floor(turn_deg * single(1 / 360) + single(0.5))


@inlined
def sector_gain_dbi(sideways_deg: Real, upwards_deg: Real, beam: Beam) -> Real:
    """The 3D pattern of TR 36.814, Table A.2.1.1-2. Both angles are from the tilted boresight."""
    sideways = sideways_deg * single(1 / beam.horizontal_beamwidth_deg)
    upwards = upwards_deg * single(1 / beam.vertical_beamwidth_deg)
    vertical_db = min(single(12) * upwards * upwards, single(beam.side_lobe_db))
    return single(beam.gain_dbi) - min(single(12) * sideways * sideways + vertical_db, single(beam.max_attenuation_db))


@kernel
def _through_sectors(aims: Table, beam: Beam, lines: Sightlines, loss_db: Singles, gains: Singles) -> None:
    for aim in aims:
        cell, mount = aim.cell, aim.mount
        azimuth_deg, downtilt_deg = single(aim.azimuth_deg), single(aim.downtilt_deg)
        for seat in range(gains.shape[1]):
            sideways_deg = off_boresight_deg(lines.bearing_deg[mount, seat], azimuth_deg)
            gain_dbi = sector_gain_dbi(sideways_deg, lines.elevation_deg[mount, seat] + downtilt_deg, beam)
            gains[cell, seat] = from_db(gain_dbi - loss_db[mount, seat])
