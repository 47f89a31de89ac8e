"""Circles, fences and polygons around the world: their sizes, and that routes keep to them."""

import json
import math

import numpy as np
import pytest
import shapely

import netsim
import scenarios
from scenarios.importers.describe import describe
from tests.scenarios.importers import samples
from tests.scenarios.importers.samples import EAST_M, NORTH_M, features, square

SQUARE_KM2 = EAST_M * NORTH_M / 1e4
EARTH_KM2 = 510_065_621.72  # WGS-84
POINT = {"type": "Point", "coordinates": [10, 0]}
LAYER = {"layer": {"upper": 400, "lower": 0, "uom": "ft"}}
CIRCLE = POINT | LAYER | {"extent": {"subType": "Circle", "radius": 500}}
LINE = {"type": "LineString", "coordinates": [[10, 0], [10.01, 0]]}


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def world(east=180, north=90, west=None):
    west = -east if west is None else west
    return [[west, -north], [east, -north], [east, north], [west, north], [west, -north]]


def drawn(*geometries):
    return features(*((geometry, {}) for geometry in geometries))


def wpl(*items):
    rows = [f"{n}\t0\t3\t{command}\t{size}\t0\t0\t0\t{y}\t{x}\t0\t1\n" for n, (command, size, x, y) in enumerate(items)]
    return "QGC WPL 110\n" + "".join(rows)


def corners(command, west, south, side):
    return [(command, 4, *corner) for corner in square(west, south, side)[:4]]


BOX = polygon(square(10.02, 0, 0.01))
FENCE = wpl(
    (16, 0, 10, 0),
    (5000, 0, 10, 0),
    *corners(5001, 10, 0, 0.01),
    *corners(5002, 10.001, 0.001, 0.001),
    *corners(5002, 10.008, 0.001, 0.001),
    (5004, 200.5, 10.005, 0.005),
    (5003, 100, 10.1, 0),
)
FENCE_KM2 = 0.98 * SQUARE_KM2 + math.pi * (0.1**2 - 0.2005**2)
IN_FEET = {"uomDimensions": "ft", "horizontalProjection": {"type": "circle", "center": [10, 0], "radius": "1000"}}
RING = " ".join(f"{east},{north}" for east, north in square(10, 0, 0.01))
AREAS = {
    "ed-318": (drawn(CIRCLE), math.pi / 4),
    "ed-318 in a collection": (drawn({"type": "GeometryCollection", "geometries": [CIRCLE]}), math.pi / 4),
    "ed-269 in feet": (json.dumps({"features": [{"geometry": [IN_FEET]}]}), math.pi * 0.3048**2),
    "web map": (features((POINT, {"subType": "Circle", "radius": 500})), math.pi / 4),
    "radius": (features((POINT, {"Radius (NM)": 0.5}), (BOX, {})), math.pi * 0.926**2 + SQUARE_KM2),
    "kml ring": (
        f"<kml><Placemark><LinearRing><coordinates>{RING}</coordinates></LinearRing></Placemark></kml>",
        SQUARE_KM2,
    ),
    "fence": (FENCE, FENCE_KM2),
    "fence from a spreadsheet": (FENCE.lower().replace("\t", ";").replace(".", ",").replace("\n", ";;\r\n"), FENCE_KM2),
    "fence with commas": (FENCE.replace("\t", ", "), FENCE_KM2),
}


@pytest.fixture
def facts(tmp_path):
    def facts(content):
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        return describe(tmp_path / "input")

    return facts


@pytest.fixture
def load(tmp_path):
    """One site at 0° north, 10° east, unless others are given."""

    def load(content, sites="a,0,10\n", network=None, **group):
        (tmp_path / "zones").write_text(content)
        (tmp_path / "sites").write_text("site,lat,lon\n" + sites)
        keys = {key: str(tmp_path / "zones") if value == "zones" else value for key, value in group.items()}
        network = {"sites": str(tmp_path / "sites"), "margin_m": 1000} | (network or {})
        groups = {"a": {"count": 20, "mobility": {"speed_mps": 300}} | keys}
        return scenarios.load({"duration_s": 5, "network": network, "groups": groups, "trace": {"bin_ms": 10}})

    return load


@pytest.mark.parametrize("form", AREAS)
def test_area_has_its_size_and_no_warning(facts, form):
    found = facts(AREAS[form][0])
    assert (found["area_km2"], found["warnings"]) == (pytest.approx(AREAS[form][1], rel=1e-4), [])


@pytest.mark.parametrize(
    "outline", [world(), world()[::-1], world(360), world(360, west=0), [[0, -90], *world()[1:4], [-180, -90]]]
)
def test_a_polygon_around_the_world_is_the_earth_less_its_hole(facts, outline):
    found = facts(drawn(polygon(outline, square(10, 0, 0.1))))
    assert EARTH_KM2 - found["area_km2"] == pytest.approx(100 * SQUARE_KM2, abs=0.02)
    assert found["origin"] == pytest.approx([0.05, 10.05])


def test_routes_keep_out_of_a_circle(load):
    trace = netsim.run(load(drawn(CIRCLE), no_fly="zones")).trace
    assert 500 <= np.hypot(trace.x_m, trace.y_m).min() < 501


@pytest.mark.parametrize("outline", [world(), world(179.9, 85)])
def test_routes_keep_within_the_hole_of_a_closed_world(load, outline):
    trace = netsim.run(load(drawn(polygon(outline, square(10, -1, 2))), no_fly="zones")).trace
    assert 0 <= trace.x_m.min() < 100
    assert trace.x_m.max() > 800


def test_a_closed_world_is_whole_across_the_180th_meridian_and_leaves_its_hole_alone(load):
    mask = drawn(polygon(world(), square(9, -1, 2)))
    (ground,) = load(mask, "a,0,180\n", area="zones").inputs.limits.values()
    assert ground.covers(shapely.box(-5000, -5000, 5000, 5000))
    with pytest.raises(netsim.InputError, match="no room is left"):
        load(mask, "a,0,180\n", no_fly="zones")
    inputs = load(mask, no_fly="zones").inputs
    assert [zone.is_empty for zone in inputs.limits.values()] == [True]
    assert not inputs.warnings


def test_sites_are_kept_within_a_polygon_around_the_world(load, tmp_path):
    within = {"sites_within": str(tmp_path / "zones")}
    sites = load(drawn(polygon(world(), square(9, -1, 2))), "a,0,10\nb,-30,-170\n", within).inputs.sites
    assert {name[0] for name in sites.name} == {"b"}


@pytest.mark.parametrize(
    "wide", [{"area": [[0, -2000], [60_000, -2000], [60_000, 2000], [0, 2000]]}, {"network": {"margin_m": 50_000}}]
)
def test_a_zone_far_from_the_sites_counts_where_the_group_can_reach_it(load, wide):
    (zone,) = load(drawn(polygon(square(10.4, 0, 0.01))), no_fly="zones", **wide).inputs.limits.values()
    assert zone.area / 1e6 == pytest.approx(SQUARE_KM2, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (drawn(BOX, POINT), "1 point with no radius (from feature 2)"),
        (drawn(BOX, LINE, LINE), "2 lines (from feature 2)"),
        (drawn(None, BOX, polygon()), "2 features with no geometry (from feature 1)"),
        (drawn(BOX, polygon([[10, 0], [10.001, 0], [10.002, 0]])), "feature 2 has no width"),
        (features((POINT, {"radius": 100})), "taken as metres"),
        (AREAS["kml ring"][0].replace("</kml>", "<NetworkLink/></kml>"), "1 link to another file"),
        (FENCE, "2 inclusion fences"),
        (drawn(polygon(square(0, 10, 0.01))), "order of longitude and latitude"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_what_is_dropped_from_a_no_fly_file_gets_a_warning(load, content, warning):
    (given,) = load(content, no_fly="zones").inputs.warnings
    assert warning in given


def test_a_second_drawing_in_an_archive_gets_a_warning(facts):
    (given,) = facts(samples.zipped(doc_kml=samples.KML_AREA, more_kml=samples.KML_AREA))["warnings"]
    assert "only doc.kml" in given


def test_zones_with_a_line_among_them_are_no_flight(facts):
    found = facts(drawn(CIRCLE, LINE | LAYER))
    assert (found["kind"], len(found["warnings"])) == ("area", 1)


def test_a_waypoint_file_gives_its_mission_and_its_fence_each_to_its_key(load, facts):
    both = samples.WPL + "7\t0\t0\t5004\t100\t0\t0\t0\t0\t10.005\t0\t1\n"
    assert facts(both)["flights"] == facts(samples.WPL)["flights"]
    (zone,) = load(both, no_fly="zones").inputs.limits.values()
    assert zone.centroid.x == pytest.approx(5 * EAST_M, abs=0.01)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (wpl(*corners(5001, 10, 0, 0.01)[:3], *corners(5002, 10, 0, 0.001)), "line 2: a polygon of 4 corners"),
        (wpl((5004, 0, 10, 0)), "line 2.* is no radius"),
        (wpl((5004, 50, 0, 0)), "line 2.* no position"),
        (drawn(POINT | {"extent": {"subType": "Circle"}}), "feature 1.* is no radius"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_a_broken_zone_is_refused(facts, content, cause):
    with pytest.raises(netsim.InputError, match=cause):
        facts(content)


def test_a_fence_is_refused_as_a_flight(load, tmp_path):
    with pytest.raises(netsim.InputError, match=r"a fence \(command 5001\), and no mission"):
        load(FENCE, mobility={"model": "flight", "file": str(tmp_path / "zones")})
