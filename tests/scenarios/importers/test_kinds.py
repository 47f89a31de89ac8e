import json

import pytest

from scenarios.importers.formats import detect


def table(header, *values):
    return f"{header},lat,lon,CellID\n" + "".join(f"{value},5,5.00{n},11\n" for n, value in enumerate(values))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (table("time", 0, 1, 2), "flight"),
        (table("Timestamp", *(f"2025-03-01 10:00:0{n}" for n in (1, 1, 2, 2, 3))), "flight"),
        (table("Date", "2025-03-01 10:00:01", "2025-03-01 10:00:03"), "flight"),
        (table("uav,time,azimuth", *(f"{ue},{n},90" for ue in "ab" for n in range(4))), "flight"),
        (table("WP No.", 1, 2, 3), "flight"),
        (json.dumps([{"time": n, "lat": 5, "lon": 5, "pci": 1} for n in range(3)]), "flight"),
        (table("time", 5, 5, 5), "sites"),
        (table("time", 5, 2, 7, 1), "sites"),
        (table("Timestamp", *(f"202{n}-03-01 10:00:00" for n in range(3))), "sites"),
        (table("No.", 1, 2, 3), "sites"),
    ],
)
def test_rising_times_or_waypoint_numbers_make_a_flight_whatever_its_cells(saved, text, kind):
    assert detect(saved(text)).kind == kind


def test_a_drive_test_that_is_named_as_sites_is_a_warning(saved):
    source = saved(table("time", 0, 1, 2))
    assert detect(source, "sites").kind == "sites"
    assert "those of a flight" in source.warnings[0]
