import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import netsim
import scenarios
from benchmarks.fit import misses, survey
from scenarios.fitting.decorrelation import decorrelation_m


def fit(command, log="log.csv", sites="sites.csv", *more):
    status, out, error = command("fit", str(log), "--sites", str(sites), "--out", "out", "--json", *more)
    assert status == 0, error
    return json.loads(out)


def circles(heights_m=(10, 20, 30, 45, 60, 90), bearings_deg=range(0, 360, 6)):
    """TR 36.814's sector by hand, at 100° and 4° down. The list says 60° and 6°."""
    Path("sites.csv").write_text(
        "name,pci,x_m,y_m,height_m,azimuth_deg,downtilt_deg\na,7,0,0,30,60,6\nb,8,0,0,30,9,5\n"
    )
    height, ground, bearing = np.array(np.meshgrid(heights_m, (150, 300, 600), bearings_deg, indexing="ij")).reshape(
        3, -1
    )
    vertical = np.minimum(12 * ((np.degrees(np.arctan2(height - 30, ground)) + 4) / 9) ** 2, 17)
    pattern = np.minimum(12 * (((bearing - 100 + 180) % 360 - 180) / 70) ** 2 + vertical, 28)
    place = {
        "x_m": ground * np.sin(np.radians(bearing)),
        "y_m": ground * np.cos(np.radians(bearing)),
        "height_m": height,
    }
    rsrp_dbm = -10 - 24 * np.log10(np.hypot(ground, height - 30)) - pattern
    log = pd.DataFrame({"flight": height, **place, "cell": "a", "rsrp_dbm": rsrp_dbm}).round(3)
    log.to_csv("log.csv", index=False)
    return log


def test_recovers_what_the_simulator_was_given(command, tmp_path):
    truth = survey(tmp_path, sites=2, uavs=20, seconds=280)
    found = fit(command)
    off = misses(found, truth)
    assert off["azimuth_deg"] < 3
    assert off["downtilt_deg"] < 1
    assert off["deviation_%"] < 10
    assert off["decorrelation_%"] < 25
    assert not found["unexplained"]


@pytest.mark.parametrize(("reach_m", "offset_db"), [(37, 0), (125, 0), (37, 1)])
def test_decorrelation_from_short_flights_with_offsets_of_their_own(reach_m, offset_db):
    rng, kept, step = np.random.default_rng(1), np.exp(-20 / reach_m), np.arange(30_000)
    flight = step // (100 if offset_db else 50)
    residual_db = lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=len(step)))
    residual_db += rng.normal(0, offset_db, flight.max() + 1)[flight]
    assert decorrelation_m(residual_db, flight, np.outer(step, [20.0, 0, 0])) == pytest.approx(reach_m, rel=0.1)


def test_a_run_of_the_written_scenario_gives_the_readings(command):
    log = circles()
    assert fit(command, "log.csv", "sites.csv", "--carrier-ghz", "2.6")["unheard"] == ["b"]
    status, _, error = command("run", "out/scenario.toml", "--set", "duration_s=0.1")
    assert (status, "amorim" in error) == (0, False)
    sites = pd.read_csv("out/sites.csv", index_col="name")
    assert sites.loc["b", ["azimuth_deg", "downtilt_deg", "kept"]].tolist() == [9, 5, "azimuth_deg downtilt_deg"]
    for height_m in (10, 90):
        rows = log[log.height_m == height_m]
        group = {
            "height_m": height_m,
            "mobility": {"model": "hover", "positions_m": rows[["x_m", "y_m"]].values.tolist()},
        }
        changes = {"groups.drones": group, "channel.shadowing": False, "controller.enabled": False, "duration_s": 0.1}
        with netsim.Simulation(scenarios.load("out/scenario.toml", changes)) as sim:
            sim.run(until_s=0.01)
            assert sim.gains_db().a.values + sites.reference_power_dbm.a == pytest.approx(rows.rsrp_dbm.values, abs=0.1)


def test_a_flight_has_no_say_in_its_own_prediction(command):
    log = circles(heights_m=(20, 45))
    pd.concat([log.assign(flight=1), log.assign(flight=2, rsrp_dbm=log.rsrp_dbm + 4)]).to_csv("log.csv", index=False)
    assert fit(command)["rms_db"] == pytest.approx(4, abs=0.05)  # 2 if the level had seen both


def test_a_log_at_the_antennas_height_cannot_tell_the_tilt(command):
    circles(heights_m=(30,)).rename(columns={"height_m": "altitude"}).to_csv("log.csv", index=False)
    found = fit(command)
    assert any("if above the sea, give --ground-elevation-m" in text for text in found["assumptions"])
    assert found["left_out"] == "stretches"
    assert (found["cells"][0]["kept"], found["cells"][0]["downtilt_deg"]) == (["downtilt_deg"], 6)
    assert found["cells"][0]["azimuth_deg"] == pytest.approx(100, abs=1)
    assert "vertical_beamwidth_deg" in found["kept"]


def test_a_beam_is_not_turned_to_where_nobody_measured(command):
    circles(bearings_deg=range(10, 71, 3))
    found = fit(command)
    assert found["azimuth_at_edge"] == ["a"]
    assert found["cells"][0]["azimuth_deg"] == pytest.approx(80, abs=1)


def test_a_long_wait_on_the_pad_does_not_outweigh_the_flights(command):
    log = circles()
    pd.concat([log, log.iloc[[0] * 3000].assign(rsrp_dbm=log.rsrp_dbm[0] - 8)]).to_csv("log.csv", index=False)
    found = fit(command)
    assert found["cells"][0]["azimuth_deg"] == pytest.approx(100, abs=1)
    assert any("skipped 2,991 rows" in text for text in found["assumptions"])


def test_noise_is_not_taken_for_a_pattern(command):
    log = circles()
    noise_dbm = np.random.default_rng(1).normal(-90, 8, len(log))
    log.assign(cell=np.where(log.index % 2, "a", "b"), rsrp_dbm=noise_dbm).to_csv("log.csv", index=False)
    found = fit(command)
    assert (found["unexplained"], found["standard_error"]) == (["a", "b"], {})


def test_two_transmitters_under_one_pci_are_named_and_spoil_nothing(command):
    log = circles().drop(columns="cell")
    mixed = log.assign(pci=8, rsrp_dbm=log.rsrp_dbm - 16 * (log.index % 2))
    pd.concat([log.assign(pci=7), mixed, log[:5].assign(pci=99)]).to_csv("log.csv", index=False)
    found = fit(command)
    assert found["unexplained"] == ["b"]
    assert found["exponent"] == pytest.approx(2.4, abs=0.02)
    assert any('5 rows of cells that are not in sites.csv: "99"' in text for text in found["assumptions"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda log: log.assign(cell="z"), 'its cells ("z") are not in sites.csv, which has "a", "b"'),
        (lambda log: log[:40], "too short to fit, with 40 usable readings"),
        (lambda log: log.assign(x_m=50, y_m=50, height_m=50), "at 1 place"),
        (lambda log: log.drop(columns="rsrp_dbm"), "no column gives rsrp_dbm"),
        (lambda log: log.assign(rsrp_dbm=40), 'row 2, column "rsrp_dbm": "40" is out of range'),
        (lambda log: log.rename(columns={"height_m": "altitude_msl"}), "--ground-elevation-m"),
    ],
)
def test_refusals(command, change, message):
    change(circles()).to_csv("log.csv", index=False)
    status, _, error = command("fit", "log.csv", "--sites", "sites.csv", "--out", "out")
    assert (status, Path("out").exists()) == (2, False)
    assert message in error


def test_only_an_unedited_fit_is_replaced(command):
    circles(heights_m=(30,))
    assert fit(command) == fit(command)
    shutil.copy("sites.csv", "out/sites.csv")
    for folder in ("out", "."):
        assert command("fit", "log.csv", "--sites", "sites.csv", "--out", folder)[0] == 2
    assert Path("out/sites.csv").read_text() == Path("sites.csv").read_text()


def test_real_flights(command, shared):
    measured = shared / "reference/measured"
    found = fit(command, measured / "drone_rsrp.csv", measured / "sites.csv")
    assert found["rms_before_db"] == pytest.approx(4.5, abs=0.1)
    assert found["rms_db"] < 3.2
    assert not found["unexplained"]
    assert command("run", "out/scenario.toml", "--set", "duration_s=0.1")[0] == 0
    assert fit(command, measured / "drone_rsrp_shared_pci.csv", measured / "sites.csv")["unexplained"] == ["110"]


def in_degrees():
    """The circles around 46.8° N 7.2° E, where a degree is 111,167 m north and 76,340 m east."""
    log = circles()
    Path("sites.csv").write_text("name,lat,lon,height_m,azimuth_deg,downtilt_deg\na,46.8,7.2,30,60,6\n")
    return log.assign(lat=46.8 + log.y_m / 111_167, lon=7.2 + log.x_m / 76_340).drop(columns=["x_m", "y_m"])


def assert_aimed(found):
    assert (found["cells"][0]["azimuth_deg"], found["cells"][0]["downtilt_deg"]) == pytest.approx((100, 4), abs=0.2)


def test_an_autopilots_degrees_millimetres_and_rows_with_no_fix(command):
    log = in_degrees()
    log = log.assign(lat=log.lat * 1e7, lon=log.lon * 1e7, alt=(log.height_m + 112) * 1000, fix_type=3)
    log = pd.concat([log[:200].assign(fix_type=1, rsrp_dbm=-130), log], ignore_index=True).drop(columns="height_m")
    log.round({"lat": 0, "lon": 0}).assign(time_boot_ms=log.index * 1000).to_csv("log.csv", index=False)
    assert "--ground-elevation-m" in command("fit", "log.csv", "--sites", "sites.csv", "--out", "out")[2]
    assert_aimed(fit(command, "log.csv", "sites.csv", "--ground-elevation-m", "112"))


def test_an_autopilots_plain_altitude_is_not_taken_for_a_height(command):
    log = in_degrees()
    log.assign(TimeUS=log.index * 10**6, Alt=log.pop("height_m") + 112).to_csv("log.csv", index=False)
    status, _, error = command("fit", "log.csv", "--sites", "sites.csv", "--out", "out")
    assert (status, "above sea level" in error) == (2, True)


def test_a_log_of_json_records(command):
    in_degrees().to_json("log.json", orient="records", lines=True)
    assert_aimed(fit(command, "log.json"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda log: log.assign(height_m=log.height_m + 412), "422 m or more above the ground"),
        (lambda log: log.assign(earfcn=300 + log.index % 2), '"earfcn" has 2 values'),
    ],
)
def test_a_doubtful_log_is_a_warning(command, change, words):
    change(circles()).to_csv("log.csv", index=False)
    assert words in fit(command)["warnings"][0]


def test_a_name_that_a_masts_sectors_share_does_not_pass_for_one_of_them(command):
    log = circles()
    Path("sites.csv").write_text("site,pci,x_m,y_m,height_m,azimuth_deg\na,8,0,0,30,240\na,7,0,0,30,60\n")
    status, _, error = command("fit", "log.csv", "--sites", "sites.csv", "--out", "out")
    assert (status, 'several cells of one mast are "a"' in error) == (2, True)
    log.assign(pci=7).to_csv("log.csv", index=False)
    assert [cell["name"] for cell in fit(command)["cells"]] == ["a (2)"]


def test_the_advice_on_heights_above_the_sea_settles_them(command):
    log = circles()
    log.assign(height_m=log.height_m + 412).to_csv("log.csv", index=False)
    found = fit(command, "log.csv", "sites.csv", "--ground-elevation-m", "412", "--column", "amsl_m=height_m")
    assert_aimed(found)
    assert not found["warnings"]
