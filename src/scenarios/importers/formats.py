"""Tells a file's kind and format from its content. A new format is a reader and a line here."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from scenarios.importers import columns
from scenarios.importers.flights import Flights, FlightSettings
from scenarios.importers.plan import read_plan
from scenarios.importers.sites import Sites, Where, read_site_table
from scenarios.importers.source import Source, quoted
from scenarios.importers.table import find_heading
from scenarios.importers.tracks import read_track_table

Kind = Literal["flight", "sites"]


@dataclass(frozen=True)
class Format:
    """One with no reader is known only so that a message can name it."""

    name: str
    read_flights: Callable[[Source, FlightSettings], Flights] | None = None
    read_sites: Callable[[Source, Where], Sites] | None = None


TRACK_TABLE = Format("a table of tracks", read_flights=read_track_table)
SITE_TABLE = Format("a site list", read_sites=read_site_table)
NUMBER_TABLE = Format("a table of numbers with no header")

# Searched for in order, in the start of the text.
_SIGNATURES = {
    r'"fileType"\s*:\s*"Plan"|"(mission|geoFence)"\s*:\s*\{': Format("a QGroundControl plan", read_flights=read_plan),
    r'\A\s*\{.*"(Feature|FeatureCollection|coordinates)"': Format("a GeoJSON file"),
    r'\A\s*(\{|\[\s*[\[{"])': Format("a JSON file that holds no plan"),
    r"\A\s*QGC WPL": Format("a QGC WPL mission"),
    r"\A\s*<.*\bgpx\b": Format("a GPX file"),
    r"\A\s*<.*\bkml\b": Format("a KML file"),
    r"\A\s*<[?!a-zA-Z]": Format("an XML file or a web page"),
    r"^HORIZONTAL[ \t]+\d+[ \t]*$": Format("an MSI antenna pattern"),
    r"^\$node_\(\d+\)": Format("an ns-2 movement file"),
    r"^(\[(network|groups|radio|controller)[\w.]*\]|(duration_s|seed) *=)": Format("a scenario file"),
}
WANTED = {
    "flight": "a QGroundControl .plan, or a table with the columns ue,time_s,x_m,y_m,height_m",
    "sites": "a table with the columns name,x_m,y_m,height_m,azimuth_deg,downtilt_deg",
}


def read_flights(source: Source, settings: FlightSettings) -> Flights:
    found = detect(source, "flight")
    if found.read_flights is None:
        raise source.error(f"this is {found.name}, from which no flight can be read; give {WANTED['flight']}")
    return found.read_flights(source, settings)


def read_sites(source: Source, where: Where) -> Sites:
    found = detect(source, "sites")
    if found.read_sites is None:
        raise source.error(f"this is {found.name}, from which no sites can be read; give {WANTED['sites']}")
    return found.read_sites(source, where)


def detect(source: Source, expected: Kind | None = None) -> Format:
    """`expected` settles only what the content leaves open, such as a table of bare positions."""
    start = source.text[:20_000]
    for signature, found in _SIGNATURES.items():
        if re.search(signature, start, re.MULTILINE | re.DOTALL):
            return found
    return _table_format(source, expected)


def _table_format(source: Source, expected: Kind | None) -> Format:
    heading = find_heading(source, columns.KNOWN)
    if not heading.named:
        return NUMBER_TABLE
    pairs = ((columns.LATITUDE, columns.LONGITUDE), (columns.X, columns.Y))
    if not any(heading.has(first) and heading.has(second) for first, second in pairs):
        if len(heading.headers) < 2:
            return Format("text with no table in it")
        raise source.error(
            f"no two columns give a position among {quoted(*heading.headers)}; "
            "name them latitude and longitude, or x_m and y_m"
        )
    if heading.has(columns.LITCHI_MARK):
        return Format("a Litchi mission")
    moves = heading.has(columns.TIME_S, columns.UE, columns.WAYPOINT_MARK)
    radiates = heading.has(columns.AZIMUTH, columns.DOWNTILT, columns.ELECTRICAL_TILT, columns.SITE_MARK)
    if moves != radiates:
        return TRACK_TABLE if moves else SITE_TABLE
    if expected is None:
        expected = "flight" if moves else "sites"
        source.assume("the columns would suit both sites and a flight; in a scenario, the key that names it decides")
    return TRACK_TABLE if expected == "flight" else SITE_TABLE
