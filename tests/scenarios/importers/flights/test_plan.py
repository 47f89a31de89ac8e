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


@pytest.fixture
def fly(saved):
    def fly(*items, vehicle=2, speed_mps=None):
        mission = {
            "items": [entry | {"doJumpId": 10 * (index + 1)} for index, entry in enumerate(items)],
            "plannedHomePosition": [0, 20, 400],
            "hoverSpeed": 5,
            "cruiseSpeed": 20,
            "vehicleType": vehicle,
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
