"""DJI missions along the equator, with a waypoint every 100 m."""

import math

import pytest

from netsim import InputError
from scenarios.importers.flights.flights import FlightSettings
from scenarios.importers.formats import read_flights


def tags(**texts):
    return "".join(f"<wpml:{tag}>{text}</wpml:{tag}>" for tag, text in texts.items())


def hover(span_s, first, last, trigger="reachPoint"):
    ends = tags(actionGroupStartIndex=first, actionGroupEndIndex=last)
    return tags(actionGroup=ends + tags(actionTrigger=tags(actionTriggerType=trigger), action=tags(hoverTime=span_s)))


def route(hundreds_m, first="", speed_mps=10, mode="relativeToStartPoint", height_m=50, start=""):
    waypoints = [
        f"<Placemark><Point><coordinates>{math.degrees(100 * east / 6_378_137)},0</coordinates></Point>"
        f"{tags(index=index, executeHeight=height_m)}{'' if index else first}</Placemark>"
        for index, east in enumerate(hundreds_m)
    ]
    return f"<Folder>{tags(executeHeightMode=mode, autoFlightSpeed=speed_mps)}{start}{''.join(waypoints)}</Folder>"


@pytest.fixture
def mission(saved):
    config = tags(missionConfig=tags(globalTransitionalSpeed=4))
    return lambda *routes: saved(f'<kml xmlns:wpml="x"><Document>{config}{"".join(routes)}</Document></kml>')


def times_s(source):
    return read_flights(source, FlightSettings(60, 500)).time_s.round(4).tolist()


def test_a_hover_is_flown_at_every_waypoint_of_its_range_and_only_in_its_route(mission):
    source = mission(route([0, 1, 2, 3], hover(7, 1, 2) + hover(1, 2, 99)), route([3, 4]))
    assert times_s(source) == [0, 10, 17, 27, 35, 45, 46, 56]


def test_each_route_has_its_own_speed_and_start_and_they_are_joined_at_the_transitional_speed(mission):
    second = route([2, 3], speed_mps=5, start=tags(startActionGroup=tags(action=tags(hoverTime=2))))
    assert times_s(mission(route([0, 1]), second)) == [0, 10, 35, 37, 57]


@pytest.mark.parametrize("trigger", ["multipleTiming", "multipleDistance", "betweenAdjacentPoints"])
def test_a_hover_that_belongs_to_no_waypoint_is_left_out_with_a_warning(mission, trigger):
    source = mission(route([0, 1], hover(7, 0, 1, trigger)))
    assert times_s(source) == [0, 10]
    assert trigger in source.warnings[0]


def test_each_route_has_its_own_height_mode(mission):
    source = mission(route([0, 1], mode="WGS84", height_m=500), route([2, 3]))
    assert read_flights(source, FlightSettings(60, 500, ground_elevation_m=420)).height_m.tolist() == [80, 80, 50, 50]
    with pytest.raises(InputError, match=r"route 1 .* above the ellipsoid.*ground_elevation_m"):
        times_s(source)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [(route([0, 1], hover(7, 5, 6)), "waypoints 5 to 6"), (route([0, 1], mode="high"), "heights_above")],
)
def test_what_cannot_be_flown_is_refused(mission, bad, cause):
    with pytest.raises(InputError, match=cause):
        times_s(mission(bad))
