"""Formats that are known and not read. They are refused by name, so that none is taken for a table or a drawing."""

import re

from scenarios.importers.files.source import Source

_TO_GEOJSON = "convert it with QGIS, or with: ogr2ogr -t_srs EPSG:4326 out.geojson FILE"
_TO_GPX = "convert it with: gpsbabel -i {} -f FILE -o gpx -F out.gpx"
_TO_MSI = "only MSI (Planet) is read, so get that from the maker, or export it from a planning tool"
_IN_XML = r"\A\s*(?=<).*"

# What marks each in the start of a file, its name, and the way to convert it.
_TEXTS = (
    (r'^"?(REVNUM|ANTMAN|PATCUT):', "an NSMA antenna pattern", _TO_MSI),
    (
        _IN_XML + r"(<(\w+:)?(AIXMBasicMessage|AIXM-Snapshot|AIXM-Update|OFMX-Snapshot)|<aixm:)",
        "AIXM airspace data",
        "get the publisher's ED-318, GeoJSON or KML edition, or convert it to GeoJSON",
    ),
    (
        r"^AC +\w[^\n]*$(?=.*^(DP +\d+:|V +X *=))",
        "OpenAir airspace data",
        "convert it to GeoJSON, as openAIP's openair-parser does",
    ),
    (r"\A\s*(<[?!][^>]*>\s*)*<(?!(\w+:)?(kml|gpx)\b)[^>]*opengis\.net/gml", "a GML file", _TO_GEOJSON),
    (r'\A\s*\{.*"type"\s*:\s*"Topology"', "a TopoJSON file", _TO_GEOJSON),
    (r'\A\s*\{.*("esriGeometry\w+"|"geometry"\s*:\s*\{\s*"rings")', "an Esri JSON file", _TO_GEOJSON),
    (
        r"\A\s*# ?saved by (APM|Mission) Planner[^\n]*\s+(RALLY|-?[\d.]+ +-?[\d.]+ *$)",
        "a Mission Planner polygon, rally list or old fence",
        "in Mission Planner, make it a fence and save that as .waypoints",
    ),
    (
        r"\A(?!.*:executeHeight>)\s*<.*:templateType>\s*waypoint",
        "the template of a DJI mission, with no waylines.wpml",
        "open it in DJI Pilot 2, and export the KMZ from there",
    ),
    (_IN_XML + r"<missionitem\b", "an INAV or MultiWii mission", "export its waypoints as GPX, KML or a table"),
    (
        r'\A(?>((```|//|#)[^\n]*|/\*.*?\*/)\s*)+[\[{][\s{]*"',
        "JSON under a comment or a code fence",
        "remove those lines",
    ),
    (r"\AA\w{3}.*^HFDTE", "an IGC flight log", _TO_GPX.format("igc")),
    (r"^\$G[PNLAB](GGA|RMC),", "an NMEA log", _TO_GPX.format("nmea")),
    (_IN_XML + "<TrainingCenterDatabase", "a TCX track", _TO_GPX.format("gtrnctr")),
)
_BINARIES = (
    (rb"\0\0\x27\x0a\0{20}", "a shapefile", _TO_GEOJSON),
    (rb"PK\x03\x04.{26}[^\0]{1,200}?\.(shp|shx|dbf|prj|cpg)", "a zipped shapefile", f"unpack it, and {_TO_GEOJSON}"),
    (rb"SQLite format 3\0.{52}GP", "a GeoPackage", _TO_GEOJSON),
    (rb"[\x0c\x0e].{7}\.FIT", "a FIT track", _TO_GPX.format("garmin_fit")),
)


def refuse_unread_text(source: Source, start: str) -> None:
    for mark, name, mend in _TEXTS:
        if re.search(mark, start, re.MULTILINE | re.DOTALL | re.IGNORECASE):
            raise source.error(f"this is {name}, which is not read; {mend}")


def refuse_unread_binary(source: Source, data: bytes) -> None:
    for mark, name, mend in _BINARIES:
        if re.match(mark, data, re.DOTALL):
            raise source.error(f"this is {name}, which is not read; {mend}")
