"""The UEs' directional antennas: a round beam whose axis points at the serving cell's antenna."""

from typing import NamedTuple

import numpy as np

from netsim.config.radio import UeAntenna
from netsim.geometry.layout import Layout
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Ints, Row, Singles, Table
from netsim.numerics.vector_math import Real, atan2_deg, from_db, sine_of_turns, single
from netsim.radio.sightlines import Sightlines
from powerctl.kernels import inlined, kernel


class Pattern(Row):
    """The gain at ψ from the axis is peak − min(12·(ψ / beamwidth)², side lobe)."""

    peak_dbi: float
    db_per_deg2: float
    side_lobe_db: float


class Seated(NamedTuple):
    """The occupants' patterns and axes by seat, so that loops vectorise."""

    peak_dbi: Singles
    db_per_deg2: Singles
    side_lobe_db: Singles
    east: Singles
    north: Singles
    up: Singles


def peak_gain_dbi(antenna: UeAntenna) -> float:
    """Unless it is given, the gain at which the beam radiates as much in all as an isotropic antenna."""
    if antenna.beamwidth_deg is None:
        return 0.0
    if antenna.gain_dbi is not None:
        return antenna.gain_dbi
    off_axis_deg = np.linspace(0, 180, 18_001)
    loss_db = np.minimum(12 * (off_axis_deg / antenna.beamwidth_deg) ** 2, antenna.side_lobe_db)
    return float(-10 * np.log10(np.average(10 ** (-loss_db / 10), weights=np.sin(np.radians(off_axis_deg)))))


class UeBeams:
    def __init__(self, antennas: list[UeAntenna], layout: Layout, fleet: Fleet, lines: Sightlines) -> None:
        by_group = Pattern.table(
            len(antennas),
            peak_dbi=[peak_gain_dbi(antenna) for antenna in antennas],
            db_per_deg2=[12 / antenna.beamwidth_deg**2 if antenna.beamwidth_deg else 0 for antenna in antennas],
            side_lobe_db=[antenna.side_lobe_db for antenna in antennas],
        )
        self._patterns = by_group[fleet.group]
        self._seated = Seated(*np.zeros((len(Seated._fields), fleet.seats), dtype=np.float32))
        self._off_axis = np.ones_like(lines.distance_m)
        self._occupants, self._mount, self._lines = fleet.occupants, layout.mount, lines

    def add_peak_gain(self, loss_db: Singles) -> None:
        """Lower `loss_db[mount, seat]` as if each beam pointed at every mount."""
        _seat_patterns(self._seated, self._patterns, self._occupants)
        loss_db -= self._seated.peak_dbi

    def point(self, ues: Table, on_axis_gains: Singles, gains: Singles) -> None:
        """Fill `gains[cell, seat]` for beams that point at the serving cells."""
        _seat_axes(self._seated, ues, self._occupants, self._mount, self._lines)
        _weigh_mounts(self._off_axis, self._seated, self._lines)
        _weigh_cells(gains, on_axis_gains, self._off_axis, self._mount)


@inlined
def _direction(lines: Sightlines, mount: int, seat: int) -> tuple[Real, Real, Real]:
    """The unit vector along a sightline."""
    bearing_turns = lines.bearing_deg[mount, seat] * single(1 / 360)
    elevation_turns = lines.elevation_deg[mount, seat] * single(1 / 360)
    level = sine_of_turns(elevation_turns + single(0.25))
    east, north = sine_of_turns(bearing_turns), sine_of_turns(bearing_turns + single(0.25))
    return level * east, level * north, sine_of_turns(elevation_turns)


@inlined
def _length(east: Real, north: Real, up: Real) -> Real:
    return np.sqrt(east * east + north * north + up * up)


@kernel
def _seat_patterns(seated: Seated, patterns: Table, occupants: Ints) -> None:
    for seat in range(len(occupants)):
        if occupants[seat] >= 0:
            pattern = patterns[occupants[seat]]
            seated.peak_dbi[seat] = pattern.peak_dbi
            seated.db_per_deg2[seat] = pattern.db_per_deg2
            seated.side_lobe_db[seat] = pattern.side_lobe_db


@kernel
def _seat_axes(seated: Seated, ues: Table, occupants: Ints, mount: Ints, lines: Sightlines) -> None:
    for seat in range(len(occupants)):
        if occupants[seat] >= 0 and ues[occupants[seat]].cell >= 0:
            axis = _direction(lines, mount[ues[occupants[seat]].cell], seat)
            seated.east[seat], seated.north[seat], seated.up[seat] = axis


@kernel
def _weigh_mounts(off_axis: Singles, seated: Seated, lines: Sightlines) -> None:
    for mount in range(off_axis.shape[0]):
        for seat in range(off_axis.shape[1]):
            east, north, up = _direction(lines, mount, seat)
            # Unlike the arccosine of a product, this keeps its precision near the axis.
            apart = _length(east - seated.east[seat], north - seated.north[seat], up - seated.up[seat])
            together = _length(east + seated.east[seat], north + seated.north[seat], up + seated.up[seat])
            angle_deg = single(2) * atan2_deg(apart, together)
            loss_db = min(seated.db_per_deg2[seat] * angle_deg * angle_deg, seated.side_lobe_db[seat])
            off_axis[mount, seat] = from_db(-loss_db)


@kernel
def _weigh_cells(gains: Singles, on_axis_gains: Singles, off_axis: Singles, mount: Ints) -> None:
    for cell in range(len(gains)):
        weights = off_axis[mount[cell]]
        for seat in range(len(weights)):
            gains[cell, seat] = on_axis_gains[cell, seat] * weights[seat]
