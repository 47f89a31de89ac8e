"""What the tables of PX4, ArduPilot and MAVLink leave unsaid: their units, their axes, and which rows hold a fix."""

import re

import numpy as np
import pyarrow.compute as pc

from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import quoted
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.tables import columns
from scenarios.importers.tables.headers import Column, squeezed, words
from scenarios.importers.tables.layout import SET_ASIDE
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.positions import Positions, has_pair, read_positions
from scenarios.importers.tables.splitting import flags
from scenarios.importers.tables.table import Field, Table
from scenarios.importers.tables.times import counts_ticks, is_clock, outlasts_any_run

# Headers that other tables do not have. PX4 and MAVLink share their conventions.
_PX4 = re.compile(
    r"timeboot[mu]s|timeutcusec|timestampsample|reftimestamp|altellipsoid|altitudeellipsoidm|terrainalt"
    r"|xyvalid|zvalid|satellitesused|satellitesvisible"
)
_PX4_PAIRS = ({"eph", "epv"}, {"reflat", "reflon"})
_ARDUPILOT = {"relhomealt", "reloriginalt", "nsats", "gwk", "gcrs"}

_NUMBER = Column("number", "", limits=(-1e100, 1e100))
_FIX_TYPE = Column("fix_type", "fixtype status")  # 3 and up have a height
_VALID = Column("valid", "xyvalid latlonvalid")
_INSTANCE = Column("instance", "i c instance")  # of ArduPilot's receivers and filters
_ORIGIN = tuple(Column(f"ref_{name}", f"ref{name}", limits=(-most, most)) for name, most in (("lat", 90), ("lon", 180)))
READ = (*columns.OF_TRACKS, columns.WAYPOINT_NUMBER, _FIX_TYPE, _VALID, _INSTANCE, *_ORIGIN)

_LARGE = r"(?i)^[-+]?(\d{6,10}([.,]0*)?|\d{1,3}([., ]\d{3}){2,3}|\d([.,]\d+)?e\+?0?[5-9])$"
_HIGHEST_GROUND_M = 9000
_FASTEST_MPS, _DEGREE_M = 100.0, 111_000.0


def read_plainly(table: Table) -> tuple[Positions, bool]:
    """The positions, and whether an autopilot wrote the table. Its other columns can then be read as any table's."""
    by_autopilot = _make_plain(table)
    positions = read_positions(table)
    by_autopilot = by_autopilot or _name_a_lone_clock(table, positions)
    return _on_earth(table, positions) if by_autopilot else positions, by_autopilot


def _make_plain(table: Table) -> bool:
    """Put the units into the headers, and drop rows with no fix. Returns whether an autopilot wrote the table."""
    names = {squeezed(header) for header in table.headers}
    px4 = any(map(_PX4.fullmatch, names)) or any(pair <= names for pair in _PX4_PAIRS)
    # ArduPilot's TimeUS is one word, unlike the plain form's time_us.
    ardupilot = (
        bool(names & _ARDUPILOT) or ("timeus",) in map(words, table.headers) or {"timems", "lng", "relalt"} <= names
    )
    if px4 or ardupilot:
        _keep_fixes(table, one_instance=ardupilot)
    px4 |= _name_the_axes(table, px4)
    px4 |= _name_whole_units(table, px4 and not ardupilot, ardupilot)
    if px4 or ardupilot:
        _name_the_clock(table)
    return px4 or ardupilot


def _on_earth(table: Table, positions: Positions) -> Positions:
    """PX4 gives the origin of its local frame beside it, or zeros while it has none."""
    if positions.geographic:
        return positions
    latitude, longitude = (read_numbers(table, table.find(column)) for column in _ORIGIN)
    known = np.flatnonzero(np.abs(latitude) + np.abs(longitude) > 0)
    if not len(known):
        return positions
    origin = Origin(float(latitude[known[-1]]), float(longitude[known[-1]]))
    north, east = origin.to_degrees(positions.east, positions.north)
    return Positions(east, north, True)


def _keep_fixes(table: Table, one_instance: bool) -> None:
    for column, least in ((_FIX_TYPE, 3), (_VALID, 1)):
        field = table.find(column)
        unfixed = _codes(table, field) < least
        if field and unfixed.all():
            table.source.warn(
                f"by {quoted(table.headers[field.index])} no row has a fix, and the positions are flown as written; "
                "give another file if the craft moved"
            )
        else:
            table.skip(unfixed, "with no fix")
    instance = _codes(table, table.find(_INSTANCE) if one_instance else None)
    if not np.isnan(instance).any():
        numbers, counts = np.unique(instance, return_counts=True)
        table.skip(instance != numbers[counts.argmax()], "of another receiver or filter")


def _codes(table: Table, field: Field | None) -> Floats:
    """Small whole numbers and truth values. Anything else is NaN, as such short headers may mean other things."""
    if field is None:
        return np.full(len(table), np.nan)
    texts = pc.ascii_lower(table.texts(field.index)).dictionary_encode()
    codes = {f"{n}{end}": n for n in range(10) for end in ("", ".0", ",0")} | {"false": 0, "true": 1}
    values = np.array([codes.get(text, np.nan) for text in texts.dictionary.to_pylist()], dtype=float)
    return np.asarray(values[texts.indices.to_numpy()])


def _name_the_axes(table: Table, px4: bool) -> bool:
    """Whether x, y and z are north, east and down. With no other sign, PX4's clock and a negative z tell so."""
    x, y, z = (_bare(table, axis) for axis in "xyz")
    if x is None or y is None or z is None or has_pair(table.headers, columns.LATITUDE, columns.LONGITUDE):
        return False
    if not px4 and _ticking(table) is None:
        return False
    z_m = np.nan_to_num(read_numbers(table, Field(_NUMBER, z, "")))
    rises, sinks = z_m.max() > 2 and z_m.max() / 5 > -z_m.min(), z_m.min() < -2 and -z_m.min() / 5 > z_m.max()
    if not px4 and not sinks:
        return False
    (table.source.assume if px4 and not rises else table.source.warn)(
        "x, y and z are taken as an autopilot's metres north, east and down; if z points up, say so with "
        f'{table.source.columns_key} = {{height_m = "z"}}'
    )
    for index, header in ((x, "north (m)"), (y, "east (m)"), (z, "down (m)")):
        _rename(table, index, header)
    return True


def _name_the_clock(table: Table) -> None:
    if (index := _ticking(table)) is not None:
        table.source.assume(f"{quoted(table.headers[index])} is taken as an autopilot's, in microseconds")
        _rename(table, index, f"{table.headers[index]} (us)")
    # The receiver's UTC is 0 until it is known.
    if (utc := _bare(table, "timeutcusec")) is not None and sum(
        map(bool, map(columns.TIME_S.match, table.headers))
    ) > 1:
        _rename(table, utc, table.headers[utc] + SET_ASIDE)


def _name_a_lone_clock(table: Table, positions: Positions) -> bool:
    """Whether `timestamp` is PX4's with no other sign: too long for seconds, and a crawl in milliseconds."""
    if (index := _ticking(table)) is None:
        return False
    ticks = read_numbers(table, Field(columns.TIME_S, index, ""))
    length_m = np.hypot(np.diff(positions.east), np.diff(positions.north)).sum()
    length_m *= _DEGREE_M if positions.geographic else 1
    if not outlasts_any_run(ticks) or length_m > _FASTEST_MPS * (np.nanmax(ticks) - np.nanmin(ticks)) / 1e6:
        return False
    header = quoted(table.headers[index])
    table.source.warn(
        f"{header} names no unit, and is taken as an autopilot's, in microseconds; say so with "
        f"{table.source.columns_key} = {{time_us = {header}}}, or else with time_ms"
    )
    _rename(table, index, f"{table.headers[index]} (us)")
    return True


def _ticking(table: Table) -> int | None:
    """The column `timestamp`, if it cannot hold seconds."""
    index = _bare(table, "timestamp")
    if index is None or is_clock(table.texts(index)):
        return None
    return index if counts_ticks(read_numbers(table, Field(columns.TIME_S, index, ""))) else None


def _name_whole_units(table: Table, px4: bool, ardupilot: bool) -> bool:
    """Whether the degrees are × 10⁷, as told by their size. Whole altitudes beside them may be mm or cm."""
    pair = [index for column in (columns.LATITUDE, columns.LONGITUDE) for index in _unitless(table, column)[:1]]
    if len(pair) < 2 or not any(flags(pc.match_substring_regex(table.texts(index), _LARGE)).any() for index in pair):
        return False
    latitude, longitude = (np.abs(np.nan_to_num(read_numbers(table, Field(_NUMBER, index, "")))) for index in pair)
    size = np.maximum(latitude, longitude)
    # Smaller numbers could be millionths, or metres, unless an autopilot wrote them.
    if ((size > 0) & (size <= 360)).any() or not (px4 or ardupilot or latitude.max() > 90e6 or longitude.max() > 180e6):
        return False
    table.source.assume(f"{quoted(*(table.headers[index] for index in pair))} are taken as degrees × 10⁷")
    for index in pair:
        _rename(table, index, f"{table.headers[index]} (e7)")
    heights = (columns.HEIGHT, columns.ALTITUDE, columns.SEA_LEVEL_HEIGHT)
    indices = [index for column in heights for index in _unitless(table, column)]
    indices = [index for index in indices if squeezed(table.headers[index]) not in _ARDUPILOT]  # always metres
    unit, units = ("cm", "centimetres") if ardupilot else ("mm", "millimetres")
    values = np.nan_to_num([read_numbers(table, Field(_NUMBER, index, "")) for index in indices])
    if indices and not (values % 1).any() and (px4 or values.max() > _HIGHEST_GROUND_M):
        headers = [table.headers[index] for index in indices]
        said = f"{quoted(*headers)} beside them: taken as {units}"
        if px4:
            table.source.assume(said)
        else:
            key = f"{table.source.columns_key} = {{amsl_{unit} = {quoted(headers[-1])}}}"
            table.source.warn(f"{said}; say so with {key}")
        for index, header in zip(indices, headers, strict=True):
            _rename(table, index, f"{header} ({unit})")
    return True


def _unitless(table: Table, column: Column) -> list[int]:
    matches = [(match, index) for index, header in enumerate(table.headers) if (match := column.match(header))]
    return [index for (_, unit), index in sorted(matches) if not unit]


def _bare(table: Table, name: str) -> int | None:
    return next((index for index, header in enumerate(table.headers) if squeezed(header) == name), None)


def _rename(table: Table, index: int, header: str) -> None:
    table.headers = tuple(header if at == index else old for at, old in enumerate(table.headers))
