"""Missions along the equator, where a degree of longitude has a known length."""

import json
import math

import numpy as np
import pytest

from netsim import InputError
from scenarios.importers.flights import missions
from scenarios.importers.flights.flights import FlightSettings
from scenarios.importers.formats import read_flights


def item(command, *parameters, east_m=None, altitude_m=30, frame=3):
    position = [0, 0] if east_m is None else [0, 20 + math.degrees(east_m / 6_378_137)]
    values = [*parameters, 0, 0, 0, None][:4]
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": [*values, *position, altitude_m]}


TAKE_OFF, WAY_HOME = item(22), item(20)
ARDUPILOT, PX4 = 3, 12


@pytest.fixture
def fly(saved):
    def fly(*items, vehicle=2, speed_mps=None, firmware=PX4):
        mission = {
            "items": [entry | {"doJumpId": 10 * (index + 1)} for index, entry in enumerate(items)],
            "plannedHomePosition": [0, 20, 400],
            "hoverSpeed": 5,
            "cruiseSpeed": 20,
            "vehicleType": vehicle,
            "firmwareType": firmware,
        }
        source = saved(json.dumps({"fileType": "Plan", "mission": mission}))
        (track,) = read_flights(source, FlightSettings(60, until_s=500, speed_mps=speed_mps)).tracks()
        assert track.name is None
        return np.column_stack([track.time_s, track.x_m, track.y_m, track.height_m]).round(4)

    return fly


def test_a_mission_is_flown_as_worked_out_by_hand(fly):
    fixes = fly(TAKE_OFF, item(16, 7, east_m=100), item(206), item(178, 1, 10), item(16, east_m=200), WAY_HOME)
    assert fixes[:, [0, 1, 3]].tolist() == [
        [0, 0, 0],
        [10, 0, 30],
        [30, 100, 30],
        [37, 100, 30],
        [47, 200, 30],
        [67, 0, 30],
        [87, 0, 0],
    ]


def test_the_scenarios_speed_replaces_every_speed_of_the_mission(fly):
    assert fly(TAKE_OFF, item(178, 1, 2), item(16, east_m=100), speed_mps=25)[-1, 0] == 10 + 4


def test_a_steep_leg_takes_the_time_of_its_climb(fly):
    assert fly(TAKE_OFF, item(16, east_m=10, altitude_m=90))[-1, 0] == 10 + 20


def test_a_survey_is_flown_through_its_points_and_not_its_cameras_targets(fly):
    parts = [item(16, east_m=50), item(195, east_m=9000), item(16, east_m=80)]
    survey = {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": parts}}
    assert fly(survey, item(21, east_m=90))[:, [1, 3]].tolist() == [
        [0, 0],
        [0, 30],
        [50, 30],
        [80, 30],
        [90, 30],
        [90, 0],
    ]


@pytest.mark.parametrize(("frame", "altitude_m"), [(0, 445), (3, 45), (10, 45)])
def test_every_frame_gives_height_above_ground(fly, frame, altitude_m):
    assert fly(item(22, frame=frame, altitude_m=altitude_m))[-1, 3] == 45


def test_a_jump_repeats_its_stated_number_of_times(fly):
    fixes = fly(TAKE_OFF, item(16, east_m=10), item(16, east_m=20), item(177, 20, 2), item(16, east_m=99))
    assert fixes[2:, 1].tolist() == [10, 20, 10, 20, 10, 20, 99]


@pytest.mark.parametrize(
    "ending",
    [[item(17)], [item(177, 20, -1)], [item(16, east_m=50), item(177, 20, -1)]],
    ids=["loiter", "idle", "laps"],
)
def test_an_endless_mission_lasts_as_long_as_the_run(fly, ending):
    time_s, _, _, height_m = fly(TAKE_OFF, item(16, east_m=100), *ending, WAY_HOME)[-1]
    assert 500 <= time_s <= 520
    assert height_m == 30


def test_a_loiter_of_turns_goes_round_its_circle_clockwise(fly):
    circle = fly(TAKE_OFF, item(18, 2, 0, 50, east_m=200))[2:]
    np.testing.assert_allclose(np.hypot(circle[:, 1] - 200, circle[:, 2]), 50, atol=1e-3)
    assert circle[-1, 0] - circle[0, 0] == pytest.approx(2 * math.tau * 50 / 5, rel=1e-3)
    assert circle[1, 2] > 0  # it joins in the west, and so heads north


def test_a_rotor_loiters_on_the_spot_and_a_plane_in_circles(fly):
    loiter = item(19, 40, 0, 50, east_m=400)
    assert fly(TAKE_OFF, loiter)[-2:, :2].tolist() == [[90, 400], [130, 400]]
    plane = fly(item(22, east_m=300), loiter, vehicle=1)
    assert plane[1].tolist() == [15, 300, 0, 30]
    assert plane[-1, 0] == pytest.approx(15 + 2.5 + 40, rel=1e-3)


def test_a_vtol_cruises_between_its_transitions(fly):
    fixes = fly(item(84, east_m=100), item(3000, 3), item(85, east_m=200), vehicle=20)
    assert fixes[:, 0].tolist() == [0, 10, 15, 35, 55]


@pytest.mark.parametrize(("firmware", "east_m"), [(ARDUPILOT, [0, 0, 50]), (PX4, [0, 0, 100, 50])])
def test_only_px4_flies_to_a_copters_take_off_position(fly, firmware, east_m):
    assert fly(item(22, 15, east_m=100), item(16, east_m=50), firmware=firmware)[:, 1].tolist() == east_m


@pytest.mark.parametrize("vehicle", [1, 20])
@pytest.mark.parametrize(("take_off", "landing"), [(22, 85), (84, 21), (206, 85)])
def test_ardupilots_vtol_climbs_and_lands_vertically_and_cruises_between(fly, vehicle, take_off, landing):
    items = item(take_off, east_m=-70), item(16, east_m=200), item(landing, east_m=400)
    fixes = fly(*items, vehicle=vehicle, firmware=ARDUPILOT)
    assert fixes[:, [0, 1, 3]].tolist() == [[0, 0, 0], [10, 0, 30], [20, 200, 30], [30, 400, 30], [50, 400, 0]]


def test_ardupilots_vtol_keeps_an_airspeed_that_was_set_on_the_ground(fly):
    assert fly(item(178, 0, 25), TAKE_OFF, item(16, east_m=100), vehicle=20, firmware=ARDUPILOT)[-1, 0] == 10 + 4


@pytest.mark.parametrize(("firmware", "second_lap"), [(ARDUPILOT, [1, 2, 3, 2, 3]), (PX4, [1, 2, 3])])
def test_only_ardupilot_repeats_an_inner_loop_each_time(fly, firmware, second_lap):
    points = [item(16, east_m=east_m) for east_m in (1, 2, 3)]
    fixes = fly(TAKE_OFF, *points, item(177, 30, 1), item(177, 20, 1), firmware=firmware)
    assert fixes[2:, 1].tolist() == [1, 2, 3, 2, 3, *second_lap]


def test_an_endless_loop_around_a_counted_one_ends_with_the_run(fly):
    loops = item(16, east_m=50), item(16, east_m=100), item(177, 20, 2), item(177, 20, -1)
    assert 500 <= fly(TAKE_OFF, *loops, firmware=ARDUPILOT)[-1, 0] <= 560


@pytest.mark.parametrize(
    ("conditions", "leg_s"),
    [
        ([item(112, 8)], 8 + 60 / 10),
        ([item(112, 3), item(183), item(112, 5)], 8 + 60 / 10),
        ([item(114, 30)], 70 / 5 + 30 / 10),
        ([item(114, 60), item(112, 2)], 50 / 5 + 50 / 10),
        ([item(114, 500)], 100 / 10),
    ],
)
def test_a_condition_holds_back_a_change_of_speed_while_the_flight_goes_on(fly, conditions, leg_s):
    items = TAKE_OFF, *conditions, item(178, 1, 10), item(16, east_m=100), item(16, east_m=200)
    assert fly(*items, firmware=ARDUPILOT)[-2:, 0].tolist() == [10 + leg_s, 20 + leg_s]
    assert fly(*items, firmware=PX4)[-1, 0] == 30


@pytest.mark.parametrize(("hold_s", "next_leg_s"), [(4, 100 / 5), (6, 100 / 10)])
def test_a_change_is_skipped_unless_its_condition_is_met_before_the_waypoint_is_left(fly, hold_s, next_leg_s):
    items = TAKE_OFF, item(112, 25), item(178, 1, 10), item(16, hold_s, east_m=100), item(16, east_m=200)
    assert fly(*items, firmware=ARDUPILOT)[-1, 0] == 10 + 20 + hold_s + next_leg_s


def test_arducopter_makes_turns_with_no_radius_on_the_spot(fly):
    assert fly(TAKE_OFF, item(18, 2, east_m=100), firmware=ARDUPILOT)[-2:, :2].tolist() == [[30, 100], [66, 100]]
    with pytest.raises(InputError, match="radius"):
        fly(TAKE_OFF, item(18, 2, east_m=100), vehicle=1, firmware=ARDUPILOT)


@pytest.mark.parametrize(
    ("pitch_deg", "firmware", "east_m"), [(0, None, 0), (0, "ardupilot", 0), (0, "px4", 111.319), (12, None, 111.319)]
)
def test_a_waypoint_file_is_ardupilots_unless_the_scenario_says_otherwise(saved, pitch_deg, firmware, east_m):
    source = saved(f"QGC WPL 110\n0 1 0 16 0 0 0 0 0 10 9 1\n1 0 3 22 {pitch_deg} 0 0 0 0 10.001 30 1\n")
    assert read_flights(source, FlightSettings(60, 500, firmware=firmware)).x_m[-1] == pytest.approx(east_m, abs=0.001)
    assert any("ArduPilot is assumed" in said for said in source.assumptions) == (firmware is None)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (item(16, east_m=5, frame=0), "item 2: .*home at 400 m, lies under the ground"),
        (item(16, east_m=5, frame=1), "item 2: frame 1"),
        (item(34, east_m=5), "item 2: MAVLink command 34 may change the path"),
        (item(177, 77, 1), "jumps to item 77"),
        (item(177, 10, 1e9), "limit of"),
        (item(18, 1, east_m=5), "radius"),
        (item(93, -1), "time of day"),
        (item(16, "five"), '"five" is not a number'),
        ({"type": "ComplexItem", "complexItemType": "StructureScan"}, "StructureScan.* holds no points"),
    ],
)
def test_what_cannot_be_flown_is_refused(fly, monkeypatch, entry, message):
    monkeypatch.setattr(missions, "MAX_STEPS", 1000)
    with pytest.raises(InputError, match=message):
        fly(TAKE_OFF, entry)
