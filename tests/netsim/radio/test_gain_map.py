"""Gains from a map: what is read, what a run makes of it, and what is refused."""

import hashlib
import os

import numpy as np
import pytest

import analysis
import netsim
import scenarios
from analysis import figures
from netsim.preflight.size import memory_needs
from scenarios.importers.describe import describe

CELLS = ["site0a", "site0b", "site0c"]
AXES = {"height_m": [10.0, 40, 120], "y_m": [-900.0, -100, 0, 900], "x_m": [-1000.0, -300, 0, 200, 1000]}


def slope_db(x_m, y_m, height_m):
    """[cell, …]. Linear along each axis, so that interpolation is exact."""
    return np.array([-90 - 7 * n + 0.01 * x_m - 0.004 * y_m + 0.05 * height_m + 2e-6 * x_m * y_m for n in range(3)])


def arrays():
    height_m, y_m, x_m = np.meshgrid(*AXES.values(), indexing="ij")
    return {"cells": CELLS, "gains_db": slope_db(x_m, y_m, height_m), **AXES}


@pytest.fixture
def mapped(tmp_path):
    def load(changes=None, overrides=None, places=((130, -420),), save=np.savez):
        save(tmp_path / "map.npz", **{k: v for k, v in (arrays() | (changes or {})).items() if v is not None})
        tables = {
            "duration_s": 0.5,
            "network": {"rings": 0},
            "channel": {"model": "map", "file": str(tmp_path / "map.npz")},
            "controller": {"enabled": False},
            "groups": {"ue": {"height_m": 55, "mobility": {"model": "hover", "positions_m": places}}},
        }
        return scenarios.load(tables, overrides)

    return load


def seen_db(scenario):
    with netsim.Simulation(scenario) as sim:
        return sim.gains_db().to_numpy()


GAINS = arrays()["gains_db"]
FORMS = {
    "plain": {},
    "falling axes": {"gains_db": GAINS[:, ::-1, ::-1], "y_m": AXES["y_m"][::-1], "height_m": AXES["height_m"][::-1]},
    "other order": {"gains_db": GAINS[[1, 2, 0]], "cells": np.array(["site0b", "site0c", "site0a"], "S")},
    "columns first": {"gains_db": np.asfortranarray(GAINS[..., ::-1], ">f4"), "x_m": AXES["x_m"][::-1]},
    "one height": {"gains_db": GAINS[:, 1:2] + 0.05 * 15, "height_m": 55},
}


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("form", FORMS)
def test_gains_are_interpolated_in_db(mapped, form, save):
    places = np.array([(130, -420), (-1000, 900), (1000, -900), (0, 0), (-555, 17)])
    scenario = mapped(FORMS[form], places=places.tolist(), save=save)
    assert seen_db(scenario) == pytest.approx(slope_db(*places.T, 55).T, abs=1e-3)


@pytest.mark.parametrize("nothing", [np.nan, -np.inf, -9999])
def test_the_nearest_point_says_whether_there_is_a_path(mapped, nothing):
    gains_db = np.full(GAINS.shape, -100.0)
    gains_db[1, :, :, 3] = nothing  # at x = 200
    found = seen_db(mapped({"gains_db": gains_db}, places=[(0, 0), (99, 0), (101, 0)]))
    assert found == pytest.approx(np.array([[-100] * 3, [-100] * 3, [-100, -np.inf, -100]]), abs=1e-3)


def test_a_beam_adds_its_gain(mapped):
    found = seen_db(mapped(overrides={"groups.ue.antenna": {"beamwidth_deg": 60, "gain_dbi": 9}}))
    assert found[0] == pytest.approx(slope_db(130, -420, 55) + 9, abs=1e-3)


SETTINGS = {
    "open loop": {},
    "round robin": {"scheduler.model": "round-robin", "handover.model": "ideal"},
    "controller": {"controller.enabled": True},
    "powers": {"controller.enabled": True, "controller.scope": "powers"},
    "floors": {"controller.enabled": True, "controller.floor": "open-loop"},
    "lte": {"radio.link": "lte", "radio.subbands": 4, "closed_loop.mode": "accumulated"},
    "antennas": {"network.receiver.antennas": 2, "channel.rician_k_db": 6, "controller.enabled": True},
}


@pytest.mark.parametrize("setting", SETTINGS)
def test_a_ue_with_no_path_carries_nothing_and_takes_nothing(mapped, setting):
    gains_db = GAINS.copy()
    gains_db[..., -1] = np.nan
    alone, both = (
        netsim.run(mapped({"gains_db": gains_db}, SETTINGS[setting], places)).ues
        for places in ([(0, 0)], [(0, 0), (950, 0)])
    )
    assert both["throughput_mbps"].iloc[1] == pytest.approx(0, abs=1e-9)
    assert both["throughput_mbps"].iloc[0] == pytest.approx(alone["throughput_mbps"].iloc[0], rel=0.01)
    assert both[["coupling_loss_db", "geometry_db"]].iloc[1].isna().all()


def test_a_ue_that_comes_out_of_a_hole_sends_though_a_cell_has_failed(mapped):
    gains_db = GAINS.copy()
    gains_db[..., -1] = np.nan
    with netsim.Simulation(mapped({"gains_db": gains_db}, {"duration_s": 3}, [(700, 0)])) as sim:
        sim.switch_cell("site0a", False)
        sim.fly_to("ue-0", 0, 0, 55, 100)
        sim.run(1)
        assert sim.ues()["delivered_bits"].item() == 0
        sim.run(2.9)
        assert sim.ues()["delivered_bits"].item() > 1e6


@pytest.mark.parametrize("setting", ["controller", "powers", "antennas"])
def test_a_run_in_which_nobody_has_a_path(mapped, setting):
    result = netsim.run(mapped({"gains_db": GAINS * np.nan}, SETTINGS[setting]))
    assert result.ues["throughput_mbps"].item() == 0


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    """Free space through the default sectors, by the formulas of Friis and TR 36.814."""
    tables = {
        "duration_s": 5,
        "network": {"rows": 2, "columns": 2, "site_distance_m": 1000},
        "channel": {"model": "free-space"},
        "groups": {"drones": {"count": 24, "height_m": [45, 95]}},
    }
    cells = netsim.run(scenarios.load(tables, {"duration_s": 0.1})).cells
    axes = {
        "height_m": np.arange(40.0, 101, 10),
        "y_m": np.arange(-1500.0, 1501, 20),
        "x_m": np.arange(-1500.0, 1501, 20),
    }
    height_m, y_m, x_m = np.meshgrid(*axes.values(), indexing="ij")
    gains_db = []
    for cell in cells.itertuples():
        east_m, north_m, up_m = x_m - cell.x_m, y_m - cell.y_m, height_m - cell.height_m
        sideways_deg = (np.degrees(np.arctan2(east_m, north_m)) - cell.azimuth_deg + 180) % 360 - 180
        upwards_deg = np.degrees(np.arctan2(up_m, np.hypot(east_m, north_m))) + 8.5
        pattern_db = np.minimum(12 * (sideways_deg / 120) ** 2 + np.minimum(12 * (upwards_deg / 13) ** 2, 20), 25)
        wavelengths = np.sqrt(east_m**2 + north_m**2 + up_m**2) * 0.8e9 / 299_792_458
        gains_db.append(15 - pattern_db - 20 * np.log10(4 * np.pi * wavelengths))
    file = tmp_path_factory.mktemp("map") / "sampled.npz"
    np.savez(file, gains_db=gains_db, cells=list(cells["cell"]), **axes)
    return tables, {"channel.model": "map", "channel.file": str(file)}


@pytest.mark.parametrize("setting", ["open loop", "controller", "lte", "antennas"])
def test_a_map_sampled_from_a_model_gives_its_throughput(sampled, setting):
    tables, from_map = sampled
    overrides = {"controller.enabled": False} | SETTINGS[setting]
    model, mapped = (netsim.run(scenarios.load(tables, overrides | more)).ues for more in ({}, from_map))
    assert mapped["throughput_mbps"].sum() == pytest.approx(model["throughput_mbps"].sum(), rel=0.02)


@pytest.mark.parametrize(
    ("changes", "overrides", "message"),
    [
        ({"cells": ["site0a", "site0b", "mast"]}, {}, 'lacks the network\'s "site0c", and the network has no "mast"'),
        ({"cells": ["site0a"] * 3}, {}, "more than once"),
        ({"gains_db": GAINS.swapaxes(2, 3)}, {}, r"shape \(3, 3, 5, 4\).*ask for \(3, 3, 4, 5\)"),
        ({"x_m": None}, {}, 'lacks "x_m"'),
        ({"x_m": np.zeros((4, 5))}, {}, "x_m has the shape"),
        ({"height_m": [10, 120, 40]}, {}, "height_m must be numbers that only rise"),
        ({"gains_db": -GAINS}, {}, "losses or linear gains"),
        ({"gains_db": 10 ** (GAINS / 10)}, {}, "losses or linear gains"),
        ({"gains_db": np.where(GAINS < -110, np.inf, GAINS)}, {}, "reaches inf dB"),
        ({"gains_db": GAINS + 0j}, {}, "complex128"),
        ({}, {"groups.ue.height_m": 121}, "ue-0 leaves the map .* height_m = 121, where the map covers 10 to 120"),
        (FORMS["one height"], {"groups.ue.height_m": 60}, "covers only 55"),
        ({}, {"groups.ue.mobility.positions_m": [[0, -901]]}, "y_m = -901"),
        ({}, {"network.wrap_around": True}, "a map does not repeat"),
        ({}, {"channel": {"model": "map"}}, "channel.file"),
    ],
)
def test_bad_maps_are_refused(mapped, changes, overrides, message):
    with pytest.raises(netsim.InputError, match=message):
        mapped(changes, overrides)


def test_a_damaged_file_is_refused(mapped, tmp_path):
    scenario, file = mapped(), tmp_path / "map.npz"
    file.write_bytes(file.read_bytes()[:900])
    with pytest.raises(netsim.InputError, match=r"cannot be read as a \.npz"):
        scenarios.load(scenario)


@pytest.mark.parametrize("name", ["cells", "gains_db", "x_m"])
def test_a_map_never_runs_code(mapped, tmp_path, name):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    with pytest.raises(netsim.InputError, match=f"{name} holds pickled"):
        mapped({name: np.array([Marker()])})
    assert not (tmp_path / "ran").exists()


def test_a_script_cannot_fly_off_the_map(mapped):
    with netsim.Simulation(mapped()) as sim:
        arrival = sim.fly_to("ue-0", 150, -400, 60, 300)
        with pytest.raises(netsim.InputError, match="ue-0 would leave the map at x_m = 1200"):
            sim.fly_to("ue-0", 1200, 0, 60, 10)
        sim.run(0.3)
        assert arrival.value
        assert sim.gains_db().iloc[0].to_numpy() == pytest.approx(slope_db(150, -400, 60), abs=1e-3)


def test_keys_without_effect_are_pointed_out(mapped, caplog):
    netsim.run(mapped(overrides={"network.antenna.downtilt_deg": 3, "channel.decorrelation_m": 9}))
    netsim.run(mapped(overrides={"channel.model": "free-space"}))
    for key in ("network.antenna.downtilt_deg", "channel.decorrelation_m", "channel.file"):
        assert caplog.text.count(f"{key} has no effect") == 1


def test_the_map_is_hashed_counted_described_and_held_once(mapped, tmp_path):
    scenario, file = mapped(), tmp_path / "map.npz"
    assert scenario.inputs.hashes == {str(file): hashlib.sha256(file.read_bytes()).hexdigest()}
    assert [need.size_bytes for need in memory_needs(scenario, False) if "map" in need.what] == [4 * 3 * 3 * 4 * 5]
    assert scenarios.load(scenario, {"seed": 2}).inputs.gain_map is scenario.inputs.gain_map
    assert describe(file)["axes"]["y_m"] == {"from": -900, "to": 900, "points": 4}


def test_a_report_shows_no_coverage_that_it_cannot_know(mapped, tmp_path):
    result = netsim.run(mapped(), tmp_path / "run")
    with pytest.raises(netsim.InputError, match="does not hold"):
        figures.strongest_cell(result)
    analysis.write_report(result, tmp_path / "report")
    [page] = (tmp_path / "report").glob("*.html")
    assert "Strongest cell" not in page.read_text(encoding="utf-8")
    assert not list((tmp_path / "report").rglob("strongest-cell*"))
    assert list((tmp_path / "report").rglob("*map*"))
