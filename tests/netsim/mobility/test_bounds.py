import numpy as np
import pytest
import shapely
from scipy import stats

import netsim
from netsim.geometry.coverage import group_areas
from netsim.geometry.layout import lay_out
from netsim.mobility.bounds import check_bounds, flight_cautions
from netsim.mobility.motion import make_routes
from netsim.mobility.roster import draw_roster
from tests.netsim.worlds import small, staged, track


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


L_SHAPE = [[-1500, -1500], [1500, -1500], [1500, 0], [0, 0], [0, 1500], [-1500, 1500]]
# An island, one that overlaps it, and a wall that cuts the area in two.
ZONES = [box(-900, -900, -300, -300), [[-400, -400], [200, -700], [100, -200]], box(-2000, 800, 500, 900)]


def tracks_of(overrides):
    scenario = small(overrides)
    return [member.track for member in draw_roster(scenario, lay_out(scenario.network, scenario.inputs))]


@pytest.mark.parametrize("model", ["random-waypoint", "in-cell"])
@pytest.mark.parametrize("wrap_around", [False, True])
def test_routes_keep_inside_the_area_and_out_of_the_zones(model, wrap_around):
    group = {"count": 20, "area": L_SHAPE, "no_fly": ZONES, "mobility": {"model": model, "speed_mps": 50}}
    tracks = tracks_of({"duration_s": 600, "groups.drones": group, "network.wrap_around": wrap_around})
    paths = [shapely.linestrings(t.x_m, t.y_m) for t in tracks]
    assert shapely.length(paths).min() >= 30_000
    assert shapely.covers(shapely.Polygon(L_SHAPE), paths).all()
    assert not any(shapely.intersects(shapely.Polygon(zone), paths).any() for zone in ZONES)


def test_limits_are_listed_for_the_results():
    scenario = small({"groups.drones": {"area": L_SHAPE, "no_fly": ZONES[:1]}})
    listed = [(name, kind, polygon.area) for name, kind, polygon in group_areas(scenario)]
    assert listed == [("drones", "area", 6.75e6), ("drones", "no-fly", 360_000)]


def test_files_flight_that_breaks_the_limits_is_flown_with_a_warning():
    flights = [track((0, -1000, -600, 30), (1, 2000, -600, 30)), track((0, 900, -900, 30), (1, 900, -900, 60))]
    scenario = staged([(0, 0, 30, 90)], flights, group={"area": L_SHAPE, "no_fly": [ZONES[2], ZONES[0]]})
    assert flight_cautions(scenario) == [
        "groups.ue: 1 of the file's flights pass outside its area, and are flown as given.",
        "groups.ue: 1 of the file's flights pass inside no_fly.1, and are flown as given.",
    ]
    assert draw_roster(scenario, lay_out(scenario.network, scenario.inputs))[0].track.x_m.tolist() == [-1000, 2000]


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"no_fly": [box(-9000, -9000, 9000, 9000)]}, "no_fly: no room"),
        ({"area": box(9000, 0, 9500, 500), "mobility": {"model": "in-cell"}}, "area: it leaves no room"),
        ({"area": box(51.1, -0.2, 51.2, -0.1)}, "area: .*not in degrees"),
        ({"area": [[0, 0], [100, 100], [100, 0], [0, 100]]}, "area: .*edges cross"),
        ({"no_fly": ZONES, "mobility": {"model": "hover", "positions_m": [[-500, -500]]}}, "inside no_fly.0"),
    ],
)
def test_limits_that_cannot_be_kept_are_refused(group, message):
    with pytest.raises(netsim.InputError, match=message):
        check_bounds(small({"groups.drones": group}))


@pytest.mark.parametrize("rows", [2, 3])
def test_wrapped_roaming_is_uniform_and_jumps_only_between_copies_of_a_place(rows):
    network = {"rows": rows, "columns": 2, "wrap_around": True}
    tracks = tracks_of({"duration_s": 1000, "network": network, "groups.drones.count": 1000})
    row_m = 1000 * 3**0.5
    for axis, half_m in (("x_m", 2000), ("y_m", rows * row_m / 2)):
        places_m = [np.interp(1000, t.time_s, getattr(t, axis)) for t in tracks]
        assert stats.kstest(places_m, "uniform", (-half_m, 2 * half_m)).pvalue > 0.01
    steps = np.concatenate([np.diff([t.time_s, t.x_m, t.y_m]) for t in tracks], axis=1)
    jumps_m = {(round(x_m), round(y_m)) for _, x_m, y_m in steps[:, steps[0] == 0].T}
    up_m = round(rows * row_m)
    upward = {(0, up_m)} if rows == 2 else {(1000, up_m), (-3000, up_m)}  # odd rows lie half a site further east
    assert jumps_m == {(sign * x_m, sign * y_m) for x_m, y_m in upward | {(4000, 0)} for sign in (1, -1)}
    fixes = make_routes(tracks).fixes
    np.testing.assert_allclose(fixes["flown_m"], 20 * fixes["time_s"])
