from pathlib import Path

import pytest

import scenarios
from netsim.support.errors import InputError
from scenarios import presets

SITES = "name,x_m,y_m,height_m,azimuth_deg,downtilt_deg\n{},0,0,30,0,6\nb,900,0,30,180,6\n"


@pytest.fixture
def town(tmp_path, monkeypatch):
    """A scenario with a site list, in a folder beside the working one."""
    for folder in ("town", "work"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "sites.csv").write_text(SITES.format(folder))
    (tmp_path / "town/town.toml").write_text('[network]\nsites = "sites.csv"\n')
    monkeypatch.chdir(tmp_path / "work")
    return "../town/town.toml"


@pytest.mark.parametrize("name", presets.names())
def test_written_preset_is_the_preset(tmp_path, name):
    written, preset = scenarios.load(presets.copy(name, tmp_path)[0]), scenarios.load(name)
    assert (written.model_dump(), written.inputs.hashes) == (preset.model_dump(), preset.inputs.hashes)


def test_path_is_relative_to_the_file_but_in_an_override_to_the_working_folder_first(town):
    assert scenarios.load(town).inputs.sites.name[0] == "town"
    assert scenarios.load(town, {"network.sites": Path("sites.csv")}).inputs.sites.name[0] == "work"
    Path("sites.csv").unlink()
    assert scenarios.load(town, {"network.sites": "sites.csv"}).inputs.sites.name[0] == "town"


def test_varied_scenario_remembers_its_files_source_and_overrides(town, monkeypatch):
    first, own = scenarios.load(town, {"seed": 2}), scenarios.load(town, {"network.sites": "sites.csv"})
    monkeypatch.chdir("..")
    second = scenarios.load(first, {"duration_s": 3})
    assert (first.duration_s, second.duration_s, second.seed) == (60, 3, 2)
    assert (second.inputs.source, second.inputs.overrides) == (town, {"seed": 2, "duration_s": 3})
    assert (second.inputs.sites.name[0], scenarios.load(own).inputs.sites.name[0]) == ("town", "work")


def test_default_group_can_be_changed_and_goes_when_another_is_named():
    assert scenarios.load({}, {"groups.drones.count": 3}).groups["drones"].count == 3
    assert list(scenarios.load({}, {'groups."v1.2".count': 3}).groups) == ["v1.2"]


def test_table_replaces_the_table_and_the_callers_mapping_is_untouched():
    source = {"controller": {"period_ms": 7, "delay_ms": 2}}
    assert scenarios.load(source, {"controller": {"delay_ms": 3}}).controller.period_ms == 100
    assert scenarios.load(source, {"controller.delay_ms": 3}).controller.period_ms == 7
    assert source == {"controller": {"period_ms": 7, "delay_ms": 2}}


def test_change_of_model_keeps_the_keys_that_still_apply():
    assert scenarios.load("fleet", {"groups.drones.mobility.model": "hover"}).groups["drones"].mobility.model == "hover"
    moved = scenarios.load("corridor", {"groups.drones.mobility.model": "in-cell"})
    assert moved.groups["drones"].mobility.speed_mps == 15


def test_number_in_a_key_picks_an_entry_of_a_list():
    source = {"groups": {"7": {"mobility": {"model": "hover", "positions_m": [(1, 2)]}}}}
    scenario = scenarios.load(source, {"groups.7.mobility.positions_m.0.1": 5})
    assert scenario.groups["7"].mobility.positions_m == ((1, 5),)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_file_saved_on_windows_loads(tmp_path, encoding):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/sites.csv").write_text(SITES.format("a"))
    text = "network.sites = 'data\\sites.csv'\r\n[groups.\"Süd\"]\r\ncount = 2\r\n"
    (tmp_path / "a.toml").write_bytes(text.encode(encoding))
    assert scenarios.load(tmp_path / "a.toml").groups["Süd"].count == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("controller.perod_ms = 5", ["controller.perod_ms", "did you mean controller.period_ms"]),
        ("controler.period_ms = 5", ["did you mean controller?"]),
        ("[controller]\nduration_s = 5", ["did you mean duration_s"]),
        ("duration_s = -5", ["duration_s: -5", "above 0"]),
        ("duration_s = nan", ["duration_s: nan"]),
        ("duration_s = true", ["duration_s", "true"]),
        ('duration_s = "5 s"', ["duration_s", "give a number"]),
        ("controller.period_ms = 2.4", ["controller.period_ms", "whole number of TTIs", "use 2"]),
        ('controller.objective = "sumrate"', ['did you mean "sum-rate"']),
        ('groups.a.mobility.model = "hoover"', ["groups.a.mobility.model", 'did you mean "hover"']),
        ('groups.a.mobility = "hover"', ["groups.a.mobility", '{model = "hover"}']),
        ('groups.a.mobility = {model = "flight"}', ["groups.a.mobility.file", "missing"]),
        ('groups.a.mobility = {model = "flight", fle = "a"}', ["did you mean groups.a.mobility.file"]),
        ("groups.a.traffic.rate_mbps = 1", ["groups.a.traffic.rate_mbps", '"full-buffer"', '"constant"']),
        ('network.sites = "none.csv"', ["none.csv", "no such file"]),
        ("seed = 1\nduration_s = 1,5", ["line 2", "decimal point"]),
        ('network.sites = "C:\\Users\\a.csv"', ["line 1", "single quotes"]),
        ("", ["empty"]),
    ],
)
def test_bad_file_gets_one_line_with_place_cause_and_mend(tmp_path, text, words):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError) as refusal:
        scenarios.load(tmp_path / "bad.toml")
    message = str(refusal.value)
    assert "\n" not in message
    assert [word for word in ["bad.toml", *words] if word not in message] == []


@pytest.mark.parametrize(
    ("source", "overrides", "message"),
    [
        ("papr", {}, "did you mean paper"),
        (".", {}, "is a folder"),
        (presets.path("corridor").with_suffix("") / "inspection.plan", {}, "is no scenario"),
        ("paper", {"seed": -1}, "override seed: -1"),
        ("paper", {"seed.x": 1}, "seed has no parts"),
        ("paper", {"a..b": 1}, "is no key"),
        ("paper", {"groups.drone.count": 1}, "did you mean drones"),
        ("paper", {"groups.drones.mobility.speed_mps": 1, "groups.drones.mobility.model": "hover"}, "speed_mps"),
        ("corridor", {"groups.inspection.mobility.home": [40.0, -3.0]}, "km"),
    ],
)
def test_bad_source_or_override_is_refused(source, overrides, message):
    with pytest.raises(InputError, match=message):
        scenarios.load(source, overrides)
