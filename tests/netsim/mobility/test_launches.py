import numpy as np
import pytest
from scipy import stats

import netsim
import scenarios
from netsim.geometry.layout import lay_out
from netsim.mobility.bounds import flight_cautions
from netsim.mobility.launches import expected_ues, launch_times_s
from netsim.mobility.roster import draw_roster
from tests.netsim.worlds import run_small, small, staged, track

FILE = {"model": "flight", "file": "mission.csv"}


def roster_of(scenario):
    return draw_roster(scenario, lay_out(scenario.network, scenario.inputs))


def lives(scenario):
    return [(member.launch_tti, member.landing_tti) for member in roster_of(scenario)]


def launching(launch, duration_s=10, **group):
    return small({"duration_s": duration_s, "groups.drones": {"launch": launch, **group}})


def test_schedule_is_kept():
    listed = launching({"times_s": [4, 0.5, 9, 10], "flight_s": 2})
    assert lives(listed) == [(500, 2500), (4000, 6000), (9000, 10_000)]
    assert "1 of launch.times_s" in flight_cautions(listed)[0]
    assert lives(launching({"every_s": 3, "start_s": 1})) == [(1000, 10_000), (4000, 10_000), (7000, 10_000)]
    limited = launching({"every_s": 1, "flight_s": 0.1}, count=2)
    assert lives(limited) == [(0, 100), (1000, 1100)]
    assert "stop at count = 2" in flight_cautions(limited)[0]


def test_random_launches_follow_their_profile():
    times_s = launch_times_s(launching({"per_s": [[0, 0], [100, 40], [100, 0]], "flight_s": 1}, 200), "drones")
    assert len(times_s) == pytest.approx(2000, abs=3 * 2000**0.5)
    assert stats.kstest(times_s, lambda time_s: (time_s / 100) ** 2).pvalue > 0.01
    assert stats.kstest(np.diff(0.2 * times_s**2), "expon").pvalue > 0.01


def test_longer_run_continues_the_launches_of_a_shorter_one():
    short, long = (launch_times_s(launching({"per_s": 30, "flight_s": 1}, end_s), "drones") for end_s in (10, 30))
    assert short.tolist() == long[long < 10].tolist()


def test_each_ue_draws_its_speed_height_and_stay_from_the_ranges():
    launch = {"every_s": 0.1, "flight_s": [20, 60]}
    scenario = launching(launch, 100, count=300, height_m=[30, 90], mobility={"speed_mps": [5, 25]})
    tracks = [member.track for member in roster_of(scenario)]
    speeds_mps = [np.hypot(np.diff(t.x_m), np.diff(t.y_m)) / np.diff(t.time_s) for t in tracks]
    assert all(np.ptp(speeds) < 1e-6 for speeds in speeds_mps)
    for drawn, low, high in (
        ([speeds[0] for speeds in speeds_mps], 5, 25),
        ([t.height_m[0] for t in tracks], 30, 90),
        ([np.ptp(t.time_s) for t in tracks], 20, 60),
    ):
        assert stats.kstest(drawn, "uniform", (low, high - low)).pvalue > 0.01


@pytest.mark.parametrize(
    ("launch", "expected", "at_once"),
    [
        ({"back_to_back": True}, [(0, 4000), (4000, 8000), (8000, 10_000)], 1),
        ({"every_s": 3, "start_s": 2}, [(2000, 6000), (5000, 9000), (8000, 10_000)], 2),
    ],
)
def test_copies_of_a_mission_follow_one_another(launch, expected, at_once):
    mission = track((1, 100, 0, 30), (5, 200, 0, 30))
    scenario = staged([(0, 0, 30, 90)], [mission], group={"launch": launch}, duration_s=10)
    assert lives(scenario) == expected
    assert all(member.track.x_m.tolist() == [100, 200] for member in roster_of(scenario))
    assert expected_ues(scenario) == (at_once, 3)


def test_expected_ues_obey_littles_law():
    groups = {"steady": {"count": 7}, "passing": {"launch": {"per_s": 2, "flight_s": 15}}}
    assert expected_ues(small({"groups": groups, "duration_s": 100})) == (7 + 30, 7 + 200)


@pytest.mark.parametrize(("launch", "ues"), [({"times_s": [0.1, 0.35], "flight_s": 0.05}, 2), ({"per_s": 0}, 0)])
def test_time_with_no_ue_runs_through(launch, ues):
    result = run_small({"groups.drones": {"launch": launch, "traffic": {"model": "video"}}})
    assert len(result.ues) == ues
    assert result.trace.span_s.sum() == pytest.approx(0.05 * ues)


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"launch": {}}, "launch: nothing says when"),
        ({"launch": {"every_s": 1, "per_s": 1}}, "launch: every_s and per_s cannot go together"),
        ({"launch": {"per_s": 1, "start_s": 1}}, "launch: start_s and per_s"),
        ({"launch": {"back_to_back": True}}, "back_to_back needs a mobility.file"),
        ({"launch": {"times_s": [1]}, "count": 2}, "count = 2 does not match"),
        ({"launch": {"every_s": 1, "flight_s": 5}, "mobility": FILE}, "flight_s and mobility.file"),
        ({"height_m": [30, 60], "mobility": FILE}, "height_m and mobility.file"),
        ({"height_m": [60, 30]}, r"height_m: a range is \[low, high\]"),
        ({"height_m": [30, 60, 90]}, "height_m: .*too many"),
        ({"mobility": {"speed_mps": [1, 400]}}, "speed_mps.1: 400 is out of range"),
    ],
)
def test_bad_launches_and_ranges_are_refused_by_name(group, message):
    with pytest.raises(netsim.InputError, match=message):
        scenarios.load({"groups": {"drones": group}})
