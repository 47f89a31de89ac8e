"""Files as a scenario names them."""

import numpy as np
import pytest
import shapely

import netsim
import scenarios
from analysis import figures
from tests.netsim.worlds import gains_db
from tests.scenarios.importers import samples
from tests.scenarios.importers.samples import EAST_M, NORTH_M

SITES = "name,lat,lon,azimuth,band\na,0.005,10.005,0,20\nb,0.005,10.0,90,20\nc,0.005,10.01,180,3\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Writes files, with _ for the dot and __ for the slash, and loads a scenario beside them."""
    monkeypatch.chdir(tmp_path)

    def load(tables, **files):
        for name, content in files.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return scenarios.load({"duration_s": 0.1} | tables)

    return load


def flight(file, **keys):
    return {"groups": {"a": {"mobility": {"model": "flight", "file": file} | keys}}}


def test_folder_or_pattern_makes_a_fleet_whose_flights_keep_their_places(load):
    files = {"logs__day2_kml": samples.KML, "logs__day10_csv": samples.DJI.replace(",0,10", ",0.01,10")}
    scenario = load(flight("logs"), **files, logs__sites_csv=SITES, logs__README_md="About")
    tracks = scenario.inputs.flights["a"]
    assert [track.name for track in tracks] == ["day2", "day10"]
    assert (tracks[1].x_m[0], tracks[1].y_m[0]) == pytest.approx((0, 10 * NORTH_M), abs=0.01)
    assert any("sites.csv" in said and "skipped" in said for said in scenario.inputs.assumptions)
    assert [track.name for track in load(flight("logs/*.kml")).inputs.flights["a"]] == ["day2"]
    assert load(flight("logs"), logs__day2_kml=samples.KML + " ").inputs.hashes != scenario.inputs.hashes
    with pytest.raises(netsim.InputError, match=r"day2\.kml.*cut short"):
        load(flight("logs"), logs__day2_kml=samples.KML[:-30])


@pytest.mark.parametrize(
    ("content", "keys", "heights_m"),
    [
        (samples.KML, {"ground_elevation_m": 380}, [50, 60]),
        (samples.KML.replace("absolute", "clampToGround"), {}, [60, 60]),
        (samples.KML.replace("absolute", "clampToGround"), {"heights_above": "ground"}, [430, 440]),
        (samples.AIRDATA, {"ground_elevation_m": 300}, [4.8, 35.28]),
        (samples.WPL.replace("\t230", "\t45"), {"heights_above": "ground"}, [0, 45]),
    ],
    ids=["elevation", "clamped", "unclamped", "airdata", "mission"],
)
def test_user_can_say_what_heights_count_from(load, content, keys, heights_m):
    [track] = load(flight("a.txt", **keys), a_txt=content).inputs.flights["a"]
    assert [track.height_m.min(), track.height_m.max()] == pytest.approx(heights_m)


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"sites_within": [0, 10.004, 1, -170]}, "ac"),
        ({"sites_within": "area.json"}, "a"),
        ({"sites_within": [0, 10.004, 1, 11], "sites_where": {"band": 3}}, "c"),
    ],
)
def test_sites_are_kept_by_area(load, keys, names):
    area = samples.features(({"type": "Polygon", "coordinates": [samples.square(10.004, 0.004, 0.002)]}, {}))
    sites = load({"network": {"sites": "sites.csv"} | keys}, sites_csv=SITES, area_json=area).inputs.sites
    assert "".join(sites.name) == names


def test_sheet_and_geojson_give_their_tilts_and_heights(load):
    sheet = load({"network": {"sites": "a.xlsx"}}, a_xlsx=samples.SHEET).inputs.sites
    assert (sheet.name, sheet.downtilt_deg.tolist()) == (('a "1"',), [3.5])
    points = load({"network": {"sites": "a.json"}}, a_json=samples.POINTS).inputs.sites
    assert (points.height_m[0], points.azimuth_deg[0], points.downtilt_deg[1]) == (30, 40, 4)
    assert points.x_m[1] - points.x_m[0] == pytest.approx(10 * EAST_M, abs=0.01)


@pytest.mark.parametrize("network", [{"sites": "sites.csv"}, {}], ids=["real sites", "grid"])
def test_routes_keep_inside_a_fence_and_out_of_its_circle(load, network):
    groups = {"a": {"count": 20, "area": "fence.plan", "mobility": {"speed_mps": 300}}}
    scenario = load({"duration_s": 5, "network": network, "groups": groups}, sites_csv=SITES, fence_plan=samples.FENCE)
    trace = netsim.run(scenario).trace
    assert 0.9 * 5 * EAST_M < trace.x_m.abs().max() <= 5 * EAST_M
    assert 0.9 * 5 * NORTH_M < trace.y_m.abs().max() <= 5 * NORTH_M
    assert 199.5 < np.hypot(trace.x_m, trace.y_m).min() < 210


def test_no_fly_file_lies_where_it_really_is_and_an_area_far_away_is_refused(load):
    tables = {"network": {"sites": "sites.csv"}, "groups": {"a": {"no_fly": "zones.json"}}}
    result = netsim.run(load(tables, sites_csv=SITES, zones_json=samples.ED269))
    zone = shapely.from_wkt(result.areas.wkt[1])
    assert (zone.centroid.x, zone.centroid.y) == pytest.approx((-5 * EAST_M, -5 * NORTH_M), abs=0.1)
    assert not shapely.contains_xy(zone, result.trace.x_m, result.trace.y_m).any()
    with pytest.raises(netsim.InputError, match=r"groups\.a\.area.* km from the nearest site"):
        load(tables | {"groups": {"a": {"area": "far.kml"}}}, far_kml=samples.KML_AREA)


def antenna_gains_dbi(load, directions_deg, sites, antenna, **files):
    """[direction, cell] for cells at one place, from UEs 100 m away at (bearing, elevation)."""
    bearing, elevation = np.radians(directions_deg).T
    places = 100 * np.column_stack(
        [np.sin(bearing) * np.cos(elevation), np.cos(bearing) * np.cos(elevation), 2 + np.sin(elevation)]
    )
    tracks = "".join(f"u{n},{t},{x:.6f},{y:.6f},{z:.6f}\n" for n, (x, y, z) in enumerate(places) for t in (0, 9))
    tables = flight("ues.csv") | {"channel": {"model": "free-space"}}
    tables["network"] = {"sites": "cells/sites.csv", "height_m": 200, "antenna": antenna}
    scenario = load(tables, ues_csv="ue,time_s,x_m,y_m,height_m\n" + tracks, cells__sites_csv=sites, **files)
    return scenario, gains_db(scenario)[0] + 70.51


NORTHWARD = "x_m,y_m,azimuth_deg\n0,0,0\n"


def test_pattern_is_read_clockwise_and_downwards_and_its_tilt_is_not_added_again(load):
    directions = [(0, -4), (0, 10), (0, -14), (40, -4), (-40, -4), (0, 90), (123, 90)]
    _, gains_dbi = antenna_gains_dbi(load, directions, NORTHWARD, {"file": "a.msi"}, a_msi=samples.msi())
    np.testing.assert_allclose(12.15 - gains_dbi[[0, 1, 2, 5, 6], 0], [0, 7, 2.5, 30, 30], atol=0.01)
    assert gains_dbi[3, 0] - gains_dbi[4, 0] == pytest.approx(2, abs=0.01)


def test_each_cell_has_its_own_pattern_and_mechanical_tilt_lifts_the_back(load, tmp_path):
    sites = "x_m,y_m,azimuth,antenna_file,e-tilt,m-tilt\n0,0,0,a.msi,4,\n0,0,0,a.msi,4,6\n0,0,0,b.pln,,\n0,0,0,,0,0\n"
    files = {"cells__a_msi": samples.msi(), "cells__b_pln": samples.msi("GAIN 20 dBi")}
    scenario, gains_dbi = antenna_gains_dbi(load, [(0, -4), (0, -10), (180, -30), (180, -24)], sites, {}, **files)
    np.testing.assert_allclose(gains_dbi[0], [12.15, 12.15 - 3, 20, 15 - 12 * (4 / 13) ** 2], atol=0.01)
    assert gains_dbi[1, 1] == pytest.approx(12.15, abs=0.01)
    assert gains_dbi[3, 1] == pytest.approx(gains_dbi[2, 0], abs=0.01)
    netsim.run(scenario, "out")
    stored = netsim.Result.load("out")
    assert stored.cells.downtilt_deg.tolist() == [4, 10, 4, 0]
    lead_db = figures.strongest_cell(stored, 200).axes[1].images[0].get_array()
    assert lead_db.max() > 1


def test_amphenol_pattern_loses_24_db_at_10_degrees_up_and_4_1_at_10_down(load, shared):
    antenna = {"file": str(shared / "real/antennas/amphenol_B800A065-18-4E.pln")}
    _, gains_dbi = antenna_gains_dbi(load, [(0, 10), (0, -10)], NORTHWARD, antenna)
    np.testing.assert_allclose(15.75 - gains_dbi[:, 0], [24.0, 4.1], atol=0.01)
