"""Public files, against the facts that come with them."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import netsim
import scenarios
from scenarios.importers.describe import describe
from scenarios.importers.formats import read_zones
from scenarios.importers.geo.zones import area_km2
from scenarios.importers.opening import open_source

GEOD = Geod(ellps="WGS84")
MISSIONS = [f"qgc_{name}.plan" for name in ("simple", "survey", "aerpaw_orbit", "corridor", "geofence")]
MISSIONS += ["wpl_simple.txt", "wpl_copter_jump_loiter.txt"]
AIRDATA = ["airdata_mini2_feet.csv", "airdata_mini2.gpx", "airdata_mini2.kml"]
# With the highest point above the ground, where that is not the file's highest altitude.
PATHS = dict.fromkeys(AIRDATA, 117.7) | {"gpx11_empty_segment.gpx": 0}
PATHS |= dict.fromkeys(["kml_google_earth_clamped.kml", "kml_gxtrack.kml", "bonnmotion.ns_movements"], 60)
PATHS |= dict.fromkeys(["dji_txtlog_p4.csv", "gpx10_mission_untimed.gpx", "plain_semicolon_lonlat.csv"])
PATHS |= dict.fromkeys(["litchi_metres.csv", "litchi_spaces.csv"])


@pytest.fixture
def real(shared):
    expected = json.loads((shared / "real" / "expected.json").read_text())
    return lambda name: (describe(shared / "real" / name), expected[name])


@pytest.mark.parametrize("name", MISSIONS)
def test_mission_has_its_length_with_the_way_home(real, name):
    facts, expected = real(f"flights/{name}")
    way_home_m = GEOD.inv(*expected["last_latlon"][::-1], *expected["home"][1::-1])[2]
    flown_m = expected["jumps_followed"]["path_length_m"] if expected["jumps"] else expected["path_length_from_home_m"]
    assert facts["flights"][0]["length_m"] == pytest.approx(
        flown_m + way_home_m * ("20" in expected["commands"]), abs=0.02
    )
    assert facts["flights"][0]["max_height_m"] == expected["max_alt_m"]


def test_mission_whose_file_order_is_not_its_flight_order_reaches_its_landing(real):
    facts, expected = real("flights/wpl_cuav_comments_terrain.txt")
    assert facts["origin"] == expected["home"][:2]
    assert facts["flights"][0]["max_height_m"] == expected["max_alt_m"]
    assert any("follows the landing" in said for said in facts["assumptions"])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("qgc_structure_scan.plan", "holds no points"),
        ("qgc_jumps.plan", "under the ground at home"),
        ("wpl_dronekit_frame0.txt", "under the ground at home"),
    ],
)
def test_mission_that_cannot_be_flown_names_the_cause(real, name, cause):
    with pytest.raises(netsim.InputError, match=cause):
        real(f"flights/{name}")


@pytest.mark.parametrize("name", PATHS)
def test_log_or_path_has_its_length_duration_and_height(real, name):
    facts, expected = real(f"flights/{name}")
    (flight,) = facts["flights"]
    assert flight["length_m"] == pytest.approx(expected["path_length_m"], abs=0.2)  # repeated times are skipped
    assert flight["max_height_m"] == pytest.approx(expected["max_alt_m"] if PATHS[name] is None else PATHS[name])
    if duration_s := expected.get("duration_s") or expected.get("arrival_s"):
        assert flight["duration_s"] == pytest.approx(duration_s)


def traced(path, duration_s=2000):
    tables = {
        "duration_s": duration_s,
        "radio": {"tti_ms": 50},
        "trace": {"bin_ms": 50},
        "channel": {"update_ms": 1000},
    }
    tables |= {"network": {"rows": 1, "columns": 1}, "controller": {"enabled": False}}
    scenario = scenarios.load(tables | {"groups": {"a": {"mobility": {"model": "flight", "file": str(path)}}}})
    return netsim.run(scenario).trace


def on_the_map(origin, latitude, longitude):
    bearing_deg, _, distance_m = GEOD.inv(*np.broadcast_arrays(origin[1], origin[0], longitude, latitude))
    return distance_m * np.sin(np.radians(bearing_deg)) + 1j * distance_m * np.cos(np.radians(bearing_deg))


@pytest.mark.parametrize("name", [*MISSIONS, *PATHS, "wpl_cuav_comments_terrain.txt"])
def test_flight_runs_and_its_trace_passes_the_files_points(real, shared, name):
    path, (facts, expected) = shared / "real/flights" / name, real(f"flights/{name}")
    trace = traced(path)
    flown = trace.x_m.to_numpy() + 1j * trace.y_m.to_numpy()
    if "first_xy" in expected:
        points = np.array([complex(*expected[key]) for key in ("first_xy", "last_xy")])
    else:
        ends = ("first_latlon",) if "cuav" in name else ("first_latlon", "last_latlon")  # it never flies its last
        points = on_the_map(facts["origin"], *np.array([expected[key] for key in ends]).T)
    assert np.abs(flown[:, None] - points).min(axis=0).max() < 1


def test_trace_follows_a_log_fix_by_fix_and_its_three_exports_agree(shared):
    log = pd.read_csv(shared / "real/flights" / AIRDATA[0])
    origin = log.latitude[0], log.longitude[0]
    fixes = on_the_map(origin, log.latitude, log.longitude)
    by_csv, by_gpx, by_kml = (traced(shared / "real/flights" / name) for name in AIRDATA)
    for column, values in {"x_m": fixes.real, "y_m": fixes.imag, "height_m": log.iloc[:, 4].clip(0) * 0.3048}.items():
        assert np.abs(np.interp(log.iloc[:, 0] / 1000, by_csv.time_s, by_csv[column]) - values).max() < 0.3
    # The samples are thinned differently, and the KML has no times, so it is their extents that can be compared.
    for other in (by_gpx, by_kml):
        extents = [trace[["x_m", "y_m", "height_m"]].agg(["min", "max"]) for trace in (by_csv, other)]
        assert (extents[0] - extents[1]).abs().max(axis=None) < 1


@pytest.mark.parametrize(
    "name",
    ["nsg_crawley_azimuth.csv", "acma_optus_melbourne.csv", "ised_pei_points.geojson", "opencellid_cell_towers.csv.gz"],
)
def test_site_list_has_its_rows_and_sites(real, name):
    facts, expected = real(f"sites/{name}")
    assert (facts["rows"], facts["sites"]) == (expected["rows"], expected["distinct_positions"])
    assert facts["cells"] == (expected["rows"] if "azimuth" in name else 3 * facts["sites"])
    carriers = any(re.match(r'"(EARFCN|radio)" has \d values', said) for said in facts["assumptions"])
    assert carriers == ("earfcn" in expected or "radio" in expected)


@pytest.mark.parametrize(
    "name", ["amphenol_B800A065-18-4E.pln", "huawei_AMB4520R8v06_04T.msi", "galtronics_dbi.txt", "anonymous_crlf.msi"]
)
def test_pattern_has_its_gain_widths_and_tilt(real, name):
    facts, expected = real(f"antennas/{name}")
    found = [facts[key] for key in ("gain_dbi", "horizontal_beamwidth_deg", "vertical_beamwidth_deg", "downtilt_deg")]
    assert found == pytest.approx(
        [expected[key] for key in ("gain_dbi", "h_hpbw_deg", "v_hpbw_deg", "downtilt_peak_deg")], abs=0.05
    )


@pytest.mark.parametrize("name", ["aerpaw_geofence.kml", "finland_temporary.geojson"])
def test_polygons_have_their_areas(real, shared, name):
    facts, expected = real(f"areas/{name}")
    source = open_source(shared / "real/areas" / name)
    zones = read_zones(source)
    summed_km2 = sum(area_km2(source, [zone]) for zone in zones)
    assert summed_km2 == pytest.approx(expected["summed_area_km2"], rel=1e-4)
    assert facts["area_km2"] == pytest.approx(summed_km2, rel=1e-3)  # overlaps count once
