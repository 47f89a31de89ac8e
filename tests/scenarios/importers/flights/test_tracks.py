import numpy as np
import pytest

from netsim import InputError
from scenarios.importers.flights.flights import FlightSettings
from scenarios.importers.formats import read_flights
from scenarios.importers.tables import splitting

HEADER = "ue,time_s,x_m,y_m,height_m\n"
CLEAN = HEADER + "a,0,0,0,30.48\nb,5,7,7,0\na,10.5,1250.5,-40,30.48\nb,6,7,8,0\n"


def tracks(source, speed_mps=None):
    return read_flights(source, FlightSettings(height_m=42, until_s=100, speed_mps=speed_mps)).tracks()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
        CLEAN.replace(",", "\t").replace("1250", "1,250"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(HEADER, "ue,time,x_m,y,height\n,[s],m,m,m\n"),
        CLEAN.replace("height_m", "height_m,remark").replace("0\n", '0,"a ""long"",\nremark"\n'),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",,\r\n\r\n"),
        CLEAN.replace("1250.5", '"1,250.5"').replace("-40", "−40 m"),
        "sep=,\nTime, height and x y of each UE\n\n" + CLEAN + ",,,,\n# checked, twice\n",
        ' Drone ID ,"Time (ms)",X [km],y,Height_FT\n'
        "a,0,0,0,100\nb,5000,.007,7,0\na,10500,1.2505,-40,100\nb,6000,.007,8,0",
        HEADER + "a,10.5,1250.5,-40,30.48\na,0,0,0,30.48\nb,6,7,8,0\nb,5,7,7,0\n",
    ],
)
def test_a_table_as_people_save_it_gives_the_clean_result(saved, text):
    a, b = tracks(saved(text))
    assert (a.name, b.name) == ("a", "b")
    np.testing.assert_allclose([a.time_s, a.x_m, a.y_m, a.height_m], [[0, 10.5], [0, 1250.5], [0, -40], [30.48] * 2])
    np.testing.assert_allclose([b.time_s, b.x_m, b.y_m, b.height_m], [[5, 6], [7, 7], [7, 8], [0, 0]])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2025-03-31 23:59:50", "2025-04-01 00:00:20"),
        ("2025-03-31T23:59:50Z", "2025-04-01T02:00:20.000+02:00"),
        ("2025/03/31 23:59:50 UTC", "2025/03/31 20:30:20 -0330"),
        ("31.03.2025 23:59:50,5", "01.04.2025 00:00:20,5"),
        ("3/31/2025 11:59:50 PM", "4/1/2025 12:00:20 AM"),
        ("01/02/2025 10:00:00", "01/02/2025 10:00:30"),
        ("31 Mar 2025 10:00", "31 Mar 2025 10:00:30"),
        ("23:59:50", "00:00:20"),
        ("1743465590", "1743465620"),
        ("1743465590000", "1743465620000"),
        ("-10", "20"),
    ],
)
def test_every_spelling_of_time_counts_from_the_first_fix(saved, first, second):
    (track,) = tracks(saved(f"time;x_m;y_m\n{first};0;0\n{second};9;0\n"))
    assert track.time_s.tolist() == [0, 30]


def test_a_date_may_have_its_own_column(saved):
    (track,) = tracks(saved("date,time,x_m,y_m\n2025-01-01,10:00:00,0,0\n2025-01-02,10:00:01,5,0\n"))
    assert track.time_s.tolist() == [0, 86_401]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "\na,0,0,0,1\na,1,east,0,1", 'row 4, column "x_m": "east" is not a number; give metres'),
        (HEADER + "a,0,0,0,1\na,1,1e999,0,1", "row 3.*out of range"),
        (HEADER + "a,0,0,0,1\na,1,0,0,-50", "row 3.*50 m under the ground"),
        (HEADER + "a,0,0,0,1\na,1,5,0,0,1", "row 3: it has 6 cells, and the header 5"),
        (HEADER + "a,0,0,0,1\na,0,900,0,1", "row 3: it has the time of row 2, but lies 900 m"),
        (HEADER + 'a,0,0,0,1\n"a,1,0,0,1\na,2,0,0,1', "row 3: a quotation mark is never closed"),
        (HEADER + 'a,0,0,0,1\na,1,"1,250",0,1', "row 3.*decimals or thousands"),
        (HEADER + "a,0,0,0,1\n,1,0,0,1", "row 3.*names no UE"),
        (HEADER + "a,0,0,0,1", "no UE has fixes at two times"),
        ("t,x_m,y_m\n0,0,0\n9,5,0\n2,0,70", "row 4: time runs backwards"),
        (HEADER, "no rows under the header"),
        ("time,x_m,y_m\n01/02/2025 23:59:00,0,0\n02/02/2025 00:01:00,0,0", "row 3.*day or the month first"),
        ("time,x_m,y_m,height (yd)\n0,0,0,1\n1,0,0,1", '"yd" is no unit'),
        ("time,x_m,y_m,x_m\n0,0,0,1\n1,0,0,1", "both give x_m, and differ"),
        ("boot_time,x_m,y_m\n0,0,0\n1,5,0", '"boot_time" may hold the times'),
        ("time,x,y\n0,8.5,47.1\n9,8.501,47.1", "look like degrees"),
        ("time,lat,lon\n0,151.2,-33.9\n1,151.2,-33.9", "row 2.*swapped"),
        ("time,here,there\n0,1,2", "no two columns give a position"),
        ("name,x_m,y_m,azimuth_deg\na,0,0,30", "this is a site list"),
        ("1,0.5\n0.5,1", "numbers with no header"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(saved, text, message):
    with pytest.raises(InputError, match=message):
        tracks(saved(text))


@pytest.mark.parametrize("name", ["a", '"a,b"', '"a""b"'])
def test_rows_keep_their_numbers_across_blocks(saved, monkeypatch, name):
    monkeypatch.setattr(splitting, "_BLOCK_CHARACTERS", 40)
    monkeypatch.setattr(splitting, "_BLOCK_ROWS", 3)
    text = HEADER + "".join(f"{name},{second},{second},0,1\n\n" for second in range(50))
    assert tracks(saved(text))[0].x_m.tolist() == list(range(50))
    with pytest.raises(InputError, match="row 102,"):
        tracks(saved(text + "a,50,?,0,1"))


def test_skipped_rows_are_counted_aloud(saved):
    source = saved("ue,t,lat,lon,height_m\na,0,0,0,1\na,1,5,5,1\na,1,5,5,1\na,2,5,5,\na,3,5,5,1\nb,3,5,5,1\na,4,,5,1")
    (track,) = tracks(source)
    assert track.time_s.tolist() == [1, 3]
    assert [line for line in source.assumptions if line.startswith("skipped")] == [
        "skipped 2 rows with no position (empty, or 0° 0°), starting with row 2",
        "skipped 1 row with no time or no height, starting with row 5",
        "skipped 1 row with a repeated time, starting with row 4",
        "skipped 1 UE with a single fix, starting with row 7",
    ]


def test_a_bare_path_takes_the_speed_and_the_height_of_its_group(saved):
    (track,) = tracks(saved("x_m,y_m\n0,0\n30,40\n"), speed_mps=5)
    assert (track.time_s.tolist(), track.height_m.tolist()) == ([0, 10], [42, 42])


def test_another_speed_keeps_launches_and_pauses(saved):
    a, b = tracks(saved(HEADER + "a,4,0,0,9\na,5,100,0,9\na,12,100,0,9\nb,1,0,0,9\nb,2,0,20,9"), speed_mps=10)
    assert (a.time_s.tolist(), b.time_s.tolist()) == ([4, 14, 21], [1, 3])


@pytest.mark.parametrize("header", ["Altitude (m MSL)", "Height (MSL)", "elevation"])
def test_sea_level_heights_count_from_the_first_fix(saved, header):
    (track,) = tracks(saved(f"t,x_m,y_m,{header}\n0,0,0,480\n9,0,0,500\n"))
    assert track.height_m.tolist() == [0, 20]


def test_a_track_crosses_the_180th_meridian_by_the_short_way(saved):
    (track,) = tracks(saved("t,lat,lon\n0,0,179.995 E\n60,0,179.995° W\n"))
    assert track.x_m[1] == pytest.approx(6_378_137 * np.radians(0.01))
