"""Each form of file, with facts worked out by hand."""

import math

import pytest

from netsim import InputError
from scenarios.importers import opening
from scenarios.importers.describe import describe
from tests.scenarios.importers import samples
from tests.scenarios.importers.samples import EAST_M, NORTH_M, gzipped


@pytest.fixture
def facts(tmp_path):
    """Every file is called input.txt, so only its content can tell what it is."""

    def facts(content, **columns):
        (tmp_path / "input.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return describe(tmp_path / "input.txt", columns)

    return facts


BOTH_M = EAST_M + NORTH_M
FLIGHTS = {
    "wpl": (samples.WPL, [(6 * EAST_M, 10 + 6 * EAST_M / 5 + 21 + 20, 30)]),
    "wpl with spaces": (samples.WPL.replace("\t", "  ").replace("110", "120"), [(6 * EAST_M, 184.583, 30)]),
    "litchi": (samples.LITCHI, [(BOTH_M, 2.5 + EAST_M / 5 + NORTH_M / 10, 30.48)]),
    "gpx": (samples.GPX, [(EAST_M, 10.5, 50), (NORTH_M, 20, 80)]),
    "gpx route": (
        '<gpx version="1.0"><rte><rtept lat="0" lon="10"/><rtept lat="0" lon="10.001"/></rte></gpx>',
        [(EAST_M, EAST_M / 10, 60)],
    ),
    "kml": (samples.KML, [(BOTH_M, BOTH_M / 10, 40)]),
    "kml with commas": (samples.KML.replace("430 ", "430, ").replace("430\n", "430,"), [(BOTH_M, BOTH_M / 10, 40)]),
    "kml with spaces": (samples.KML.replace(",", ", "), [(BOTH_M, BOTH_M / 10, 40)]),
    "kml in pieces": (
        samples.KML.replace(
            "430\n",
            "430</coordinates><altitudeMode>absolute</altitudeMode></LineString><LineString><coordinates>10.001,0,430 ",
        ),
        [(BOTH_M, BOTH_M / 10, 40)],
    ),
    "kmz": (samples.zipped(icon_png="", doc_kml=samples.KML), [(BOTH_M, BOTH_M / 10, 40)]),
    "kml track": (samples.KML_TRACK, [(EAST_M, 9, 25)]),
    "dji kmz": (samples.zipped(wpmz__template_kml="", wpmz__waylines_wpml=samples.WPML), [(EAST_M, EAST_M / 4, 45)]),
    "ns-2": (samples.NS2, [(70, 12, 60)]),
    "airdata": (samples.AIRDATA, [(EAST_M, 8.5, 30.48)]),
    "dji": (samples.DJI, [(EAST_M, 6.5, 12)]),
    "geojson": (samples.LINE, [(EAST_M, EAST_M / 10, 50)]),
    "180th meridian": (
        "lat,lon,h\n0,179.9995,9\n0,-179.9995,9\n".replace("lat", "ue,lat").replace("\n0", "\na,0"),
        [(EAST_M, EAST_M / 10, 9)],
    ),
    "sexagesimal": ("t,lat,lon\n0,0°0'0\"N,10°00'00\"W\n9,S 0 0 3.6,10°0.0'W\n", [(NORTH_M, 9, 60)]),
}


@pytest.mark.parametrize("form", FLIGHTS)
def test_flight_has_its_length_duration_and_height(facts, form):
    content, expected = FLIGHTS[form]
    found = [(flight["length_m"], flight["duration_s"], flight["max_height_m"]) for flight in facts(content)["flights"]]
    assert found == [pytest.approx(flight, abs=0.01) for flight in expected]


def test_later_segment_keeps_its_time_and_xml_its_declared_encoding(facts):
    greek = samples.GPX.replace('"1.0"', '"1.0" encoding="ISO-8859-7"').replace(">a<", ">Αθήνα<")
    second = facts(("\n" + greek).encode("iso-8859-7"))["flights"][1]
    assert (second["name"], second["start_s"]) == ("Αθήνα-1", 60)


@pytest.mark.parametrize(
    ("content", "sites", "cells"),
    [
        (samples.OPENCELLID, 2, 6),
        (gzipped(samples.OPENCELLID.encode()), 2, 6),
        (samples.POINTS, 2, 4),
        (samples.SHEET, 1, 1),
        ("site,lat,lon\na,1,2\nb,1,3\nTotal,2,5\n", 2, 6),
        ("site;geo_point_2d\na;{'lon': 2.3, 'lat': 48.8}\nb;POINT (2.3 48.8)\n", 1, 3),
    ],
    ids=["opencellid", "gzipped", "geojson", "xlsx", "totals", "one cell"],
)
def test_site_list_has_its_sites_and_cells(facts, content, sites, cells):
    found = facts(content)
    assert (found["kind"], found["sites"], found["cells"]) == ("sites", sites, cells)


SQUARE_KM2 = EAST_M * NORTH_M / 1e4


@pytest.mark.parametrize(
    ("content", "area_km2"),
    [
        (samples.AREA, 0.75 * SQUARE_KM2),
        (samples.KML_AREA, SQUARE_KM2),
        (samples.FENCE, SQUARE_KM2 - math.pi * 0.04),
        (samples.ED269, math.pi / 4),
    ],
    ids=["geojson", "kml across the 180th meridian", "fence", "ed-269"],
)
def test_area_has_its_size(facts, content, area_km2):
    assert facts(content)["area_km2"] == pytest.approx(area_km2, rel=1e-4)


@pytest.mark.parametrize(
    ("content", "gain_dbi"),
    [
        (samples.msi(), 12.15),
        (samples.msi("GAIN 10"), 12.15),
        (samples.msi("Gain (dBi) 10", step=2), 10),
        (samples.msi("GAIN 10.5dBi").replace(".", ",").replace("\n", "\r\n").lower(), 10.5),
    ],
    ids=["dBd", "no unit", "coarse", "decimal commas"],
)
def test_pattern_has_its_gain_widths_and_tilt(facts, content, gain_dbi):
    found = facts(content)
    keys = ("gain_dbi", "horizontal_beamwidth_deg", "vertical_beamwidth_deg", "downtilt_deg")
    assert [found[key] for key in keys] == pytest.approx([gain_dbi, 50, 18, 4])


def test_named_columns_settle_what_cannot_be_guessed(facts):
    headerless = '1,10.0,0.0,20,"(1, 2)",2025-03-01 10:00:00\n2,10.001,0.0,30,"(1, 2)",2025-03-01 10:00:07\n'
    [flight] = facts(headerless, longitude=2, latitude=3, height_ft=4, time=6)["flights"]
    assert (flight["length_m"], flight["duration_s"], flight["max_height_m"]) == pytest.approx(
        (EAST_M, 7, 9.144), abs=0.01
    )
    foreign = "Zeit;N;O;Höhe (ft);height\n0;0;10;10;1\n5;0,001;10;10;1\n"
    [flight] = facts(foreign, time_s="Zeit", latitude="N", longitude="O", height_m="Höhe (ft)")["flights"]
    assert (flight["length_m"], flight["max_height_m"]) == pytest.approx((NORTH_M, 3.048), abs=0.01)
    with pytest.raises(InputError, match=r"columns = \{latitude"):
        facts(foreign)
    with pytest.raises(InputError, match='no columns are "Nord"'):
        facts(foreign, latitude="Nord")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (samples.WPL.replace("\t230", "\t30"), "line 6.*under the ground.*ground_elevation_m"),
        (samples.WPL.replace("\t200", "\t0"), "home's is not given"),
        (samples.WPL[:-9], "line 9.*fields"),
        (samples.GPX.replace("<ele>450", "<ele>high"), 'line 5: "high" is not a number'),
        (samples.GPX.replace("10:00:10.5Z", "noon"), "line 5.*not a time"),
        (samples.GPX[:-20], "cut short"),
        (samples.KML.replace("Home", "Tree").replace("440", "430"), "never climbs.*ground_elevation_m"),
        (samples.KML.replace("10.001,0.001", "0.001,100"), "no place"),
        (samples.KML.replace("absolute", "high"), "no altitudeMode"),
        ("time_ms;lat;lon\n0;0;10\n8.500;0;10,001\n", "decimals or thousands"),
        (samples.NS2.replace("2.0", "9" * 400), "no start and no move"),
        (
            samples.features(({"type": "Polygon", "coordinates": [samples.square(10, 0, 1) * 101]}, {})),
            "one corner over",
        ),
        ("timestamp,ref_lat,x,y,z\n61500000,4,0,0,0\n81500000,4,0,0,1e308\n", "out of range"),
        (samples.NS2.replace("set Y_", "set Z_"), "no start"),
        (samples.msi()[:-500], "should have 360 angles"),
        (samples.msi(gain=""), "GAIN"),
        ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "input.txt">]><gpx>&a;</gpx>', "entity"),
        ('<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>', "entity"),
        ("<kml>" + "<Folder>" * 300, "nested deeper"),
        ('{"type": "Feature", "geometry": ' + "[" * 100_000, "nested too deeply"),
        (gzipped(b"lat,lon\n" * 50)[:-12], "cut short"),
        (samples.zipped(a_csv="1", b_csv="2"), "2 files"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_bad_file_is_refused_with_its_place_and_cause(facts, content, cause):
    with pytest.raises(InputError, match=cause):
        facts(content)


@pytest.mark.parametrize("pack", [gzipped, lambda data: samples.zipped(doc_kml=data)])
def test_archive_that_unpacks_past_the_limit_is_refused(facts, monkeypatch, pack):
    monkeypatch.setattr(opening, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more"):
        facts(pack(b" " * 10_001))


@pytest.mark.parametrize(
    ("content", "key", "value"),
    [
        ("time,lat,lon,altitude_msl\n0,0,10,0\n1,0,10,300\n20,0.001,10,350\n", "max_height_m", 50),
        ("time,lat,lon,elevation,altitude\n0,0,10,300,0\n10,0.001,10,302,80\n", "max_height_m", 80),
        ("time,lat,lon,height,Height Unit\n0,0,10,0,ft\n10,0.001,10,100,ft\n", "max_height_m", 30.48),
        ("time,lat,lon,height\n,,,ft\n0,0,10,0\n10,0.001,10,100\n", "max_height_m", 30.48),
        (
            "time,Latitude (°N),Longitude (decimal degrees),Height (ft AGL)\n0,0,10,0\n9,0,10,100\n",
            "max_height_m",
            30.48,
        ),
        ("name,lat,lon,speed\nHome,0,10,5\nA,0.001,10,5\nB,0.002,10,5\nHome,0,10,5\n", "length_m", 4 * NORTH_M),
        ("time,lat,lon,track\n0,0,10,0\n9,0.001,10,0\n18,0.001,10.001,90\n27,0,10.001,90\n", "duration_s", 27),
        ("uav,date,lat,lon\na,2025-03-31 14:05:09,0,10\na,2025-03-31 14:06:19,0.001,10\n", "duration_s", 70),
        ("time,lat,N/S,lon,E/W\n0,0.001,S,10,W\n9,0.001,N,10,W\n", "length_m", 2 * NORTH_M),
    ],
)
def test_table_is_not_misread_for_a_quirk(facts, content, key, value):
    assert [flight[key] for flight in facts(content)["flights"]] == [pytest.approx(value, abs=0.01)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Site,Lat,Long,Azimuth,Downtilt,Electrical Tilt\nA,52,9,0,2,6\n", "row 2.*not the sum"),
        ("Site,Lat,Long,Azimuth\nA,52,9,0\n,,,120\n", "row 3.*unmerge"),
        ('Site,Lat,Long,Azimuth\nA,52.5,9.5,"30,21"\n', "one number a cell"),
        ("time,lat,lon\n0,0,10\n1743429909,0,10\n", "years from"),
    ],
)
def test_table_that_could_be_misread_is_refused(facts, content, cause):
    with pytest.raises(InputError, match=cause):
        facts(content)
