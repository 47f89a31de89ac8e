"""The cells' antennas: from sightlines and path loss to gains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netsim.config.inputs import Pattern
from netsim.config.radio import Antenna
from netsim.geometry.layout import Layout
from netsim.numerics.arrays import Row, Singles, Table
from netsim.numerics.vector_math import Real, from_db, sine_of_turns, single
from netsim.radio.patterns import Cuts, make_cuts, pattern_gain_dbi
from netsim.radio.sightlines import Sightlines
from netsim.support.team import Team
from powerctl.kernels import inlined, interleaved, kernel, pinned


class Aim(Row):
    cell: int
    mount: int
    azimuth_deg: float
    downtilt_deg: float
    pattern: int


class Beam(NamedTuple):
    gain_dbi: float
    horizontal_beamwidth_deg: float
    vertical_beamwidth_deg: float
    max_attenuation_db: float
    side_lobe_db: float


class Column(NamedTuple):
    elements: float
    spacing_wavelengths: float


# TR 38.901, Table 7.3-1. Its cap on the horizontal cut equals that on the sum, so the sector's formula serves.
_ELEMENT = Beam(8.0, 65.0, 65.0, 30.0, 30.0)
_DEEPEST_NULL = 1e-3  # of the array factor, against one element


class Antennas:
    """Each kernel fills the rows of just the cells in the aims that it is given, so cells may differ in pattern."""

    def __init__(self, antenna: Antenna, layout: Layout, team: Team, patterns: Sequence[Pattern | None] = ()) -> None:
        distinct = {pattern.name: pattern for pattern in patterns if pattern}
        numbers = {name: number for number, name in enumerate(distinct)}
        aims = Aim.table(
            len(layout),
            cell=np.arange(len(layout)),
            mount=layout.mount,
            azimuth_deg=layout.azimuth_deg,
            downtilt_deg=layout.downtilt_deg,
            pattern=[numbers[pattern.name] if pattern else -1 for pattern in patterns] or -1,
        )
        modelled, patterned = aims[aims["pattern"] < 0], aims[aims["pattern"] >= 0]
        beam = Beam(*(getattr(antenna, name) for name in Beam._fields))
        beam = beam._replace(max_attenuation_db=0.0) if antenna.model == "omni" else beam
        column = Column(float(antenna.elements), antenna.spacing_wavelengths)
        self._fills = []
        if len(patterned):
            cuts = make_cuts(list(distinct.values()))
            self._fills.append(
                team.sharing(pinned(_through_patterns), len(patterned), lambda part: (patterned[part], cuts))
            )
        if len(modelled):
            fill, shape = (
                (_through_arrays, (_ELEMENT, column)) if antenna.model == "array" else (_through_sectors, (beam,))
            )
            self._fills.append(team.sharing(pinned(fill), len(modelled), lambda part: (modelled[part], *shape)))

    def receive(self, lines: Sightlines, loss_db: Singles, gains: Singles) -> None:
        """Fill the linear `gains[cell, seat]`."""
        for fill in self._fills:
            fill(lines, loss_db, gains)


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
@interleaved
def _through_sectors(aims: Table, beam: Beam, lines: Sightlines, loss_db: Singles, gains: Singles) -> None:
    for aim in aims:
        cell, mount = aim.cell, aim.mount
        azimuth_deg, downtilt_deg = single(aim.azimuth_deg), single(aim.downtilt_deg)
        for seat in range(gains.shape[1]):
            sideways_deg = off_boresight_deg(lines.bearing_deg[mount, seat], azimuth_deg)
            gain_dbi = sector_gain_dbi(sideways_deg, lines.elevation_deg[mount, seat] + downtilt_deg, beam)
            gains[cell, seat] = from_db(gain_dbi - loss_db[mount, seat])


@inlined
def array_factor(elevation_deg: Real, downtilt_deg: Real, column: Column) -> Real:
    """The linear gain of an electrically tilted column over one element: sin²(M·u) / (M·sin²u). TR 38.901, 7.3-1."""
    off_beam = sine_of_turns(elevation_deg * single(1 / 360)) + sine_of_turns(downtilt_deg * single(1 / 360))
    phase_turns = single(column.spacing_wavelengths) * off_beam
    # Measured from the nearest main or grating lobe, and kept off its 0/0.
    u_turns = max(single(0.5) * abs(phase_turns - np.floor(phase_turns + single(0.5))), single(1e-8))
    ratio = sine_of_turns(single(column.elements) * u_turns) / sine_of_turns(u_turns)
    return max(ratio * ratio * single(1 / column.elements), single(_DEEPEST_NULL))


@kernel
@interleaved
def _through_arrays(
    aims: Table, element: Beam, column: Column, lines: Sightlines, loss_db: Singles, gains: Singles
) -> None:
    for aim in aims:
        cell, mount = aim.cell, aim.mount
        azimuth_deg, downtilt_deg = single(aim.azimuth_deg), single(aim.downtilt_deg)
        for seat in range(gains.shape[1]):
            sideways_deg = off_boresight_deg(lines.bearing_deg[mount, seat], azimuth_deg)
            elevation_deg = lines.elevation_deg[mount, seat]
            one_element = from_db(sector_gain_dbi(sideways_deg, elevation_deg, element) - loss_db[mount, seat])
            gains[cell, seat] = one_element * array_factor(elevation_deg, downtilt_deg, column)


@kernel
def _through_patterns(aims: Table, cuts: Cuts, lines: Sightlines, loss_db: Singles, gains: Singles) -> None:
    for aim in aims:
        for seat in range(gains.shape[1]):
            sideways_deg = float(off_boresight_deg(lines.bearing_deg[aim.mount, seat], single(aim.azimuth_deg)))
            elevation_deg = float(lines.elevation_deg[aim.mount, seat])
            gain_dbi = pattern_gain_dbi(sideways_deg, elevation_deg, aim.downtilt_deg, aim.pattern, cuts)
            gains[aim.cell, seat] = from_db(single(gain_dbi) - loss_db[aim.mount, seat])
