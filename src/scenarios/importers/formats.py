"""Tells a file's kind and format from its content. A new format is a reader and a line here."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from netsim.config.inputs import Pattern
from netsim.support.errors import InputError
from scenarios.importers.files.source import Source
from scenarios.importers.files.unread import refuse_unread_text
from scenarios.importers.flights.binary_logs import read_binary_log
from scenarios.importers.flights.drawn import flights_of_shapes
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.last_look import looked_over
from scenarios.importers.flights.litchi import read_litchi
from scenarios.importers.flights.ns2 import read_ns2
from scenarios.importers.flights.plan import is_only_a_fence, read_fence, read_plan
from scenarios.importers.flights.text_logs import read_ardupilot_text, read_subtitles
from scenarios.importers.flights.tracks import flights_of, read_track_table
from scenarios.importers.flights.wpl import is_only_a_wpl_fence, read_wpl, read_wpl_fence
from scenarios.importers.flights.wpml import read_wpml
from scenarios.importers.geo.geojson import read_geojson
from scenarios.importers.geo.gpx import read_gpx
from scenarios.importers.geo.kml import read_kml
from scenarios.importers.geo.shapes import Shapes
from scenarios.importers.geo.zones import Zone, check_zones
from scenarios.importers.network.msi import read_msi
from scenarios.importers.network.sites import SiteFilter, Sites, read_site_table, sites_of
from scenarios.importers.tables import columns
from scenarios.importers.tables.kinds import first_rows, kind_of
from scenarios.importers.tables.layout import find_heading
from scenarios.importers.tables.positions import has_position, no_position
from scenarios.importers.tables.records import read_records
from scenarios.importers.traffic.rates import is_rate_trace

Kind = Literal["flight", "sites", "area", "antenna", "gains", "rates", "map"]


@dataclass(frozen=True)
class Format:
    """One of no kind is known only so that a message can name it."""

    name: str
    kind: Kind | None = None  # what it is taken for where no key says what is wanted
    read_flights: Callable[[Source, FlightSettings], Flights] | None = None
    read_sites: Callable[[Source, SiteFilter], Sites] | None = None
    read_zones: Callable[[Source], list[Zone]] | None = None


def _plan(source: Source) -> Format:
    return Format("a QGroundControl plan", "area" if is_only_a_fence(source) else "flight", read_plan, None, read_fence)


def _wpl(source: Source) -> Format:
    if is_only_a_wpl_fence(source):
        return Format("a QGC WPL fence", "area", read_wpl, None, read_wpl_fence)
    return Format("a QGC WPL mission", "flight", read_wpl, None, read_wpl_fence)


def _drawing(name: str, read: Callable[[Source], Shapes]) -> Callable[[Source], Format]:
    """A format that can hold lines, polygons and points."""

    def format_of(source: Source) -> Format:
        shapes = read(source)

        timed = any(columns.TIME_S.match(header) for _, row in shapes.points[:1] for header in row)
        return Format(
            name,
            "area" if shapes.is_an_area else "flight" if shapes.lines or timed else "sites",
            lambda source, settings: flights_of_shapes(source, shapes, settings),
            lambda source, keep: sites_of(shapes.point_table(source), keep),
            shapes.as_zones,
        )

    return format_of


_TRACK_TABLE = Format("a table of tracks", "flight", read_flights=read_track_table)
_SITE_TABLE = Format("a site list", "sites", read_sites=read_site_table)

_GEOJSON = r'\A\s*[{\[].*"(Feature|FeatureCollection|coordinates|UASZoneList|horizontalProjection)"'
_JSON = r'\A\s*(\{|\[\s*[\[{"])'
# Searched for in order, in the start of the text.
_SIGNATURES: dict[str, Format | Callable[[Source], Format]] = {
    r'^\s*\{.*("fileType"\s*:\s*"(Plan|GeoFence)"|"(mission|geoFence)"\s*:\s*\{)': _plan,
    _GEOJSON: _drawing("a GeoJSON file", read_geojson),
    _JSON: Format("a JSON file that holds no plan, no geometry and no records with positions"),
    r'(?i)^[ \t"]*QGC\W{1,3}WPL': _wpl,
    r"\A\s*<.*:executeHeight>": Format("a DJI mission", "flight", read_wpml),
    r"\A\s*(?=<).*?<(\w+:)?gpx\b": _drawing("a GPX file", read_gpx),
    r"\A\s*(?=<).*?<(\w+:)?(kml|Placemark)\b": _drawing("a KML file", read_kml),
    r"\A\s*<[?!a-zA-Z]": Format("an XML file or a web page"),
    r"(?i)^[ \t]*(HORIZONTAL|VERTICAL)[ \t;,]+\d+[ \t;,]*$": Format("an MSI antenna pattern", "antenna"),
    r'(?i)^"?FMT"? *[,;\t][ "]*\d': Format("an ArduPilot text log", "flight", read_ardupilot_text),
    r"^[ \t]*\d+:\d\d:\d\d[.,]\d+ *-->": Format("a subtitle (SRT) file", "flight", read_subtitles),
    r"\$node_\(\d+\)\s+set": Format("an ns-2 movement file", "flight", read_ns2),
    r"^(\[(network|groups|radio|controller)[\w.]*\]|(duration_s|seed) *=)": Format("a scenario file"),
}
_WANTED = {
    "flight": "a mission, a GPX or KML path, or a table with the columns ue,time_s,x_m,y_m,height_m",
    "sites": "GeoJSON points, or a table with the columns name,x_m,y_m,height_m,azimuth_deg,downtilt_deg",
    "area": "GeoJSON or KML with polygons, or a fence in a .plan or WPL file",
    "antenna": "an MSI (Planet) pattern, with the lines HORIZONTAL 360 and VERTICAL 360",
}


def read_flights(source: Source, settings: FlightSettings) -> Flights:
    found = detect(source, "flight")
    if found.read_flights is None:
        raise _unfit(source, found, "flight")
    return looked_over(source, found.read_flights(source, settings), settings)


def read_sites(source: Source, keep: SiteFilter) -> Sites:
    found = detect(source, "sites")
    if found.read_sites is None:
        raise _unfit(source, found, "sites")
    return found.read_sites(source, keep)


def read_zones(source: Source) -> list[Zone]:
    found = detect(source, "area")
    if found.read_zones is None:
        raise _unfit(source, found, "area")
    return check_zones(source, found.read_zones(source))


def read_pattern(source: Source) -> Pattern:
    found = detect(source, "antenna")
    if found.kind != "antenna":
        raise _unfit(source, found, "antenna")
    return read_msi(source)


def detect(source: Source, expected: Kind | None = None) -> Format:
    """`expected` settles only what the content leaves open, such as a table of bare positions."""
    if source.log:
        return Format(source.log.value, "flight", read_binary_log)
    start = source.text[:20_000].lstrip()
    refuse_unread_text(source, start)
    for signature, found in _SIGNATURES.items():
        if re.search(signature, start, re.MULTILINE | re.DOTALL):
            may_be_records = signature in (_GEOJSON, _JSON) and expected not in ("area", "antenna")
            if may_be_records and (records := _records(source, expected)):
                return records
            return found if isinstance(found, Format) else found(source)
    return Format("a table or plain text") if expected in ("area", "antenna") else _table_format(source, expected)


def is_json(source: Source) -> bool:
    return bool(re.match(_JSON, source.text))


def as_kind(source: Source, found: Format, kind: Kind) -> Format:
    """The format as what a key wants of it, which is refused if the format cannot hold that."""
    readers = {"flight": found.read_flights, "sites": found.read_sites, "area": found.read_zones}
    if found.kind != kind and not readers.get(kind):
        raise _unfit(source, found, kind)
    return replace(found, kind=kind)


def _unfit(source: Source, found: Format, kind: Kind) -> InputError:
    mend = f"give {_WANTED[kind]}"
    if found.kind == "gains":
        mend = "add a header, or number its columns, as in columns = {latitude = 3, longitude = 2}"
    return source.error(f"this is {found.name}, from which no {kind} can be read; {mend}")


def _table_format(source: Source, expected: Kind | None) -> Format:
    heading = find_heading(source, columns.KNOWN)
    if not heading.named:
        return Format("a table of numbers with no header", "gains")
    if not has_position(heading.headers):
        if len(heading.headers) < 2:
            return Format("text with no table in it")
        if is_rate_trace(source):
            return Format("a rate trace", "rates")
        raise no_position(source, heading.headers)
    if heading.has(columns.LITCHI_MARK):
        return Format("a Litchi mission", "flight", read_litchi)
    kind = kind_of(source, heading.headers, lambda scratch: first_rows(scratch, heading), expected)
    return _TRACK_TABLE if kind == "flight" else _SITE_TABLE


def _records(source: Source, expected: Kind | None) -> Format | None:
    table = read_records(source)
    if table is None:
        return None
    return Format(
        "a JSON list of records",
        kind_of(source, table.headers, table.copy_for, expected),
        lambda _, settings: flights_of(table, settings),
        lambda _, keep: sites_of(table, keep),
    )
