"""Autopilots' logs, the rules for heights, and the last look at a flight."""

import re
import sys

import pytest

import netsim
import scenarios
from netsim import InputError
from scenarios.importers.describe import describe
from scenarios.importers.flights.flights import FlightSettings
from scenarios.importers.formats import read_flights
from scenarios.importers.opening import open_source
from tests.scenarios.importers import logs
from tests.scenarios.importers.logs import FIXES, LOGS, SUBTITLES, TABLES, subtitles, text
from tests.scenarios.importers.samples import EAST_M, NORTH_M

LENGTH_M = 2 * NORTH_M + EAST_M
WHOLE = pytest.approx((0, 200, LENGTH_M, 80), abs=0.01)


@pytest.fixture
def read(tmp_path):
    """The first flight's start, duration, length and highest point, and the file's warnings."""

    def read(content, columns=None, **keys):
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        source = open_source(tmp_path / "input", columns)
        track = read_flights(source, FlightSettings(42, 3600, **keys)).tracks()[0]
        places = track.x_m + 1j * track.y_m
        length_m = abs(places[1:] - places[:-1]).sum()
        return (track.time_s[0], track.time_s[-1] - track.time_s[0], length_m, track.height_m.max()), source.warnings

    return read


@pytest.mark.parametrize("form", LOGS)
def test_every_logger_gives_the_same_flight(read, form):
    assert read(LOGS[form]) == (WHOLE, [])


@pytest.mark.parametrize("form", [*TABLES, *SUBTITLES])
def test_a_log_gives_the_same_flight_however_it_is_saved(read, form):
    plain = LOGS[form]
    saved = [
        plain.upper().replace("\n", "\r\n").encode("utf-16"),
        plain.lower().replace("\n", "\r").encode("utf-8-sig"),
    ]
    if form in TABLES:
        saved += [re.sub(r"(?<=\d)\.", ",", plain.replace(",", ";")), plain.replace(",", "\t")]
    assert [read(content) for content in saved] == [(WHOLE, [])] * len(saved)


def test_an_autopilots_x_is_north_of_its_origin(saved):
    flights = read_flights(saved(TABLES["px4 local on earth"]), FlightSettings(42, 3600))
    assert (flights.x_m[-1], flights.y_m[-1]) == pytest.approx((EAST_M, 2 * NORTH_M), abs=0.01)
    assert (flights.origin.latitude, flights.origin.longitude) == pytest.approx((46.8, 7.2))


def test_each_vehicle_of_a_telemetry_log_is_a_ue(saved):
    assert read_flights(saved(logs.telemetry(systems=(7, 2))), FlightSettings(42, 3600)).names == ("2", "7")


def test_a_vehicle_that_boots_again_flies_on(read, monkeypatch):
    first = logs.telemetry()
    monkeypatch.setattr(logs, "UNIX_US", logs.UNIX_US + 300 * 10**6)
    assert read(first + logs.telemetry())[0][1] == pytest.approx(500)


@pytest.mark.parametrize(
    ("form", "lost"), [("ulog vehicle_global_position", 5), ("dataflash", 20), ("tlog", 5), ("ardupilot text", 28)]
)
def test_a_log_that_is_cut_short_gives_the_whole_part_and_says_so(read, form, lost):
    facts, (warning,) = read(LOGS[form][:-lost])
    assert facts == pytest.approx((0, 140, LENGTH_M, 80), abs=0.01)
    assert "cut short" in warning


@pytest.mark.parametrize("form", ["dataflash", "tlog", "ulog vehicle_gps_position"])
def test_a_log_is_read_on_after_a_hole(read, form):
    at = LOGS[form].index((20_000).to_bytes(4, "little"))  # the third fix's latitude
    facts, (warning,) = read(LOGS[form][:at] + LOGS[form][at + 3 :])
    assert facts == pytest.approx((0, 200, abs(2 * NORTH_M + 1j * EAST_M), 80), abs=0.01)
    assert "damaged" in warning


@pytest.mark.parametrize(
    ("form", "library"), [("ulog sensor_gps", "pyulog"), ("tlog", "pymavlink"), ("dataflash", "pymavlink")]
)
def test_without_the_extra_the_message_names_it(read, monkeypatch, form, library):
    for module in {library, *(name for name in sys.modules if name.startswith(library))}:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"needs {library}.*pip install '.\[logs\]'"):
        read(LOGS[form])


def flown(path, duration_s):
    tables = {"duration_s": duration_s, "radio": {"tti_ms": 50}, "trace": {"bin_ms": 50}, "channel": {"update_ms": 50}}
    tables |= {"network": {"rows": 1, "columns": 1}, "controller": {"enabled": False}}
    return netsim.run(scenarios.load(tables | {"groups": {"a": {"mobility": {"model": "flight", "file": str(path)}}}}))


def test_an_ardupilot_log_flies_in_a_run(tmp_path):
    (tmp_path / "00000001.BIN").write_bytes(logs.dataflash())
    trace = flown(tmp_path / "00000001.BIN", 210).trace
    reached = trace[["time_s", "x_m", "y_m", "height_m"]].max().tolist()
    assert reached == pytest.approx([200, EAST_M, 2 * NORTH_M, 80], abs=0.1)


def test_a_real_px4_log_flies_in_a_run(shared):
    path = shared / "reference/logs/px4_small.ulg"
    facts, trace = describe(path), flown(path, 10).trace
    assert facts["origin"] == pytest.approx([63.41705, 10.40822], abs=2e-5)
    assert (facts["flights"][0]["points"], facts["warnings"]) == (32, [])
    assert 6 < trace.time_s.max() < 6.5 and trace[["x_m", "y_m", "height_m"]].abs().max(axis=None) < 4


@pytest.mark.parametrize(
    "form",
    [
        *("2024.05.06_10.{minute}.{second}", "06.05.2024 10.{minute}.{second}.250", "10.{minute}.{second}"),
        *("2024-05-06_10-{minute}-{second}", "20240506T10{minute}{second}Z", "10:{minute}:{second}:250"),
    ],
)
def test_a_time_may_have_other_marks_than_colons(read, form):
    assert read(text("time,lat,lon,height", form + ",{lat},{lon},{h}")) == (WHOLE, [])


WHEN = "2024-05-06T10:{minute}:{second}Z"
SEA_LEVEL_FORMS = {
    "table": ("t,lat,lon,amsl", "{s},{lat},{lon},{sea}", ""),
    "table with no times": ("lat,lon,amsl", "{lat},{lon},{sea}", ""),
    "gpx": (
        "<gpx><trk><trkseg>",
        '<trkpt lat="{lat}" lon="{lon}"><ele>{sea}</ele><time>' + WHEN + "</time></trkpt>",
        "</trkseg></trk></gpx>",
    ),
    "kml": (
        "<kml><Placemark><LineString><altitudeMode>absolute</altitudeMode><coordinates>",
        "{lon},{lat},{sea}",
        "</coordinates></LineString></Placemark></kml>",
    ),
    "geojson": ('{"type": "LineString", "coordinates": [', "[{lon}, {lat}, {sea}],", "[10.001, 0.002, 412]]}"),
}


@pytest.mark.parametrize("keys", [{}, {"ground_elevation_m": 412}], ids=["first fix", "given ground"])
@pytest.mark.parametrize("zeros", [1, 2])
@pytest.mark.parametrize("form", SEA_LEVEL_FORMS)
def test_zeros_for_an_altitude_are_skipped_in_every_format(read, form, zeros, keys):
    fixes = [(s, 0, 10, -412) for s in range(zeros)] + [(s + 100, *place) for s, *place in FIXES]
    facts, warnings = read(text(*SEA_LEVEL_FORMS[form], fixes), **keys)
    assert (facts[2:], warnings) == (pytest.approx((LENGTH_M, 80), abs=0.01), [])


def test_a_flight_from_the_shore_keeps_its_zeros(read):
    fixes = [(s, lat, lon, h - 412) for s, lat, lon, h in FIXES]
    assert read(text(*SEA_LEVEL_FORMS["gpx"], fixes)) == (WHOLE, [])


SUNKEN = [*FIXES[:-1], (200, 0.002, 10.001, -16)]
HIGH = text("t,lat,lon,Altitude", "{s},{lat},{lon},{sea}")
DOUBTS = {
    "lands below take-off": (
        text(*SEA_LEVEL_FORMS["gpx"], SUNKEN),
        "ground_elevation_m = 396",
        {"ground_elevation_m": 396},
    ),
    "under home": (logs.dataflash(fixes=SUNKEN), "sinks 16 m.*ground_elevation_m", {"ground_elevation_m": 396}),
    "starts in the air": (
        logs.ulog(fixes=[(s, lat, lon, 80) for s, lat, lon, _ in FIXES]),
        "starts in the air, set ground_elevation_m",
        {"ground_elevation_m": 412},
    ),
    "video above the sea": (
        subtitles("[latitude: {lat}] [longitude: {lon}] [altitude: {sea}]"),
        "ground_elevation_m",
        {"ground_elevation_m": 412},
    ),
    "zeros or the shore": ("t,x_m,y_m,amsl\n0,0,0,0\n20,0,0,90\n40,9,0,120", "= 90, or 0", {"ground_elevation_m": 90}),
    "high": (HIGH, 'stays 412 m.*heights_above = "sea"', {"heights_above": "sea"}),
    "high after zeros": (HIGH.replace("\n", "\n-99,0,10,0\n", 1), "stays 412 m", {"heights_above": "ground"}),
    "unused height": (
        text("t,lat,lon,BaroAlt", "{s},{lat},{lon},{h}"),
        '"BaroAlt"',
        {"columns": {"height_m": "BaroAlt"}},
    ),
    "unused relative height": (
        text("t,lat,lon,alt,Alt over home", "{s},{lat},{lon},1{h},{h}"),
        'height_m = "Alt over home"',
        {"columns": {"height_m": "Alt over home"}},
    ),
    "unused time": (text("ue,millis,lat,lon", "a,{ms},{lat},{lon}"), '"millis"', {"columns": {"time_ms": "millis"}}),
    "milliseconds": (text("t,lat,lon", "{ms},{lat},{lon}"), "55.6 hours.*time_ms", {"columns": {"time_ms": "t"}}),
    "microseconds": (
        text("timestamp,lat,lon,alt", "{us},{lat},{lon},{h}"),
        'microseconds.*time_us = "timestamp"',
        {"columns": {"time_us": "timestamp"}},
    ),
    "plain height": (
        text("t,lat,lon,height,height_rel", "{s},{lat},{lon},1{h},{h}"),
        'height_m = "height_rel"',
        {"columns": {"height_m": "height_rel"}},
    ),
    "height above launch": (
        text("t,lat,lon,alt,alt_above_launch", "{s},{lat},{lon},1{h},{h}"),
        'height_m = "alt_above_launch"',
        {"columns": {"height_m": "alt_above_launch"}},
    ),
    "crawling": ("t,x_m,y_m\n0,0,0\n6000,60,0", "1.7 hours, at up to 0.01 m/s", {"columns": {"time_ms": "t"}}),
    "minutes": ("t,x_m,y_m\n0,0,0\n1,600,0", "faster than 350 m/s.*row 3", {"columns": {"time_min": "t"}}),
    "millimetres": ("t,x_m,y_m,h\n0,0,0,0\n9,0,0,9000\n20,0,0,0", "up or down", {"columns": {"height_mm": "h"}}),
    "z down": ("t,x,y,z\n0,0,0,0\n9,50,0,-8", "z points down", {"columns": {"down_m": "z", "y_m": "x", "x_m": "y"}}),
    "z up": (text("time_boot_ms,x,y,z", "{ms},{east},{north},{h}"), "z points up", {"columns": {"height_m": "z"}}),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubtful_flight_is_warned_of_until_a_key_settles_it(read, doubt):
    content, words, keys = DOUBTS[doubt]
    assert re.search(words, "\n".join(read(content)[1]))
    assert read(content, **keys)[1] == []


def test_a_bare_timestamp_that_only_suits_microseconds_is_an_autopilots(read):
    rows = "".join(f"{61_500_000 + 20_000_000 * n},{n * 100},0,{412 + 40 * n}\n" for n in range(3))
    assert read("timestamp,x_m,y_m,alt\n" + rows)[0] == (0, 40, 200, 80)


@pytest.mark.parametrize(("header", "low", "high"), [("", "", ""), (",RelHomeAlt", ",0", ",80")])
def test_ardupilots_whole_altitudes_are_centimetres(read, header, low, high):
    rows = f"1000000,468000000,72000000,41200{low}\n61000000,468050000,72000000,49200{high}"
    assert read(f"TimeUS,Lat,Lng,Alt{header}\n{rows}")[0][3] == pytest.approx(80)


def test_waypoints_whose_numbers_fall_are_flown_as_listed_with_a_warning(read):
    facts, (warning,) = read("Waypoint,x_m,y_m\nWP1,0,0\nWP10,900,0\nWP2,100,0")
    assert (facts[2], '"Waypoint" falls in row 4' in warning) == (1700, True)
    assert not read("ue,Waypoint,x_m,y_m\na,8,0,0\nb,1,0,9\na,9,50,0\nb,2,50,9\na,8,0,0")[1]


def test_a_flight_that_lands_below_its_start_counts_from_its_lowest_fix(read):
    assert read(DOUBTS["lands below take-off"][0])[0][3] == 96
    with pytest.raises(InputError, match=r"line 6.*16 m under.*ground_elevation_m = 396"):
        read(DOUBTS["lands below take-off"][0], ground_elevation_m=412)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("timestamp,lat,lon\n1000,52,9\n3601000,52.1,9", 'microseconds.*time_us = "timestamp".*time_ms'),
        (text("t,x,y,z", "{s},{north},{east},{down}"), "z points down.*down_m"),
        ("t,lat,lon\n0,46800000,7200000\n9,46800100,7200000", "out of range.*10⁷"),
        (subtitles("Good evening."), "subtitles hold no positions"),
        (logs.dataflash(fixes=[]), "no positions in POS, GPS"),
        (logs.ulog()[:30], "cut short"),
    ],
    ids=["too fast for microseconds", "z down", "millionths", "a film", "no fix", "only a head"],
)
def test_a_log_that_cannot_be_told_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
