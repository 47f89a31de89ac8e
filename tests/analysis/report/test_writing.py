import html
import json
import shutil
import tomllib

import pandas as pd
import pytest

import analysis
import netsim
import scenarios
from analysis import export
from netsim.config.spelling import toml_text
from netsim.storage.record import given_keys
from netsim.storage.repeat import repeat_campaign
from tests.analysis.made_up import AWKWARD, campaign
from tests.netsim.worlds import run_small

ALWAYS = {"map", "strongest-cell"}
WITH_UES = ALWAYS | {"load", "heat-map", "ue"}
WITH_TRAFFIC = WITH_UES | {"cdf-throughput", "cdf-sinr", "cdf-power"}


@pytest.mark.parametrize(
    ("overrides", "figures", "words"),
    [
        ({"groups.drones.count": 1, "controller.enabled": False}, WITH_TRAFFIC, "On 3GPP open loop, the UE got"),
        ({"groups.drones.traffic": {"model": "constant", "rate_mbps": 0}}, WITH_UES, "No traffic was offered"),
        ({"groups.drones": {"launch": {"times_s": [9]}}}, ALWAYS, "No UE existed"),
        (
            {"groups.drones": {"launch": {"times_s": [0], "flight_s": 0.2}}, "warmup_s": 0.3},
            WITH_TRAFFIC,
            "No UE existed after",
        ),
    ],
)
def test_bare_runs_get_a_sensible_report(tmp_path, overrides, figures, words):
    page = analysis.write_report(run_small(overrides), tmp_path).read_text()
    assert words in page
    assert ">nan" not in page
    assert {path.name for path in (tmp_path / "figures").iterdir()} == {
        f"{name}.{kind}" for name in figures for kind in ("png", "pdf")
    }


def test_campaign_page_has_the_names_as_typed_and_no_csv_has_a_formula(tmp_path, awkward):
    figures = {"mean_throughput_mbps": [1, 2], "p5_throughput_mbps": [0.5, 0.6]}
    made_up = campaign([({"variant": name, "size_m": size}, figures) for name in AWKWARD for size in (1, 100)])
    page = analysis.write_report(made_up, tmp_path).read_text()
    assert all(f"<td>{name}</td>" in html.unescape(page) for name in AWKWARD)
    assert '<b id="x">' not in page
    for path in (tmp_path / "comparison.csv", *export(awkward, tmp_path)):
        assert not pd.read_csv(path, dtype=str, keep_default_na=False).stack().str.startswith("=").any()


def test_command_of_a_campaign_names_its_values_and_seeds():
    made_up = campaign([({"a.b": value}, {"ues": [1, 1]}) for value in ("x", "y z", 0.5)], {"seed": 0})
    made_up._record["inputs"]["source"] = "my file.toml"
    assert (
        repeat_campaign(made_up, False)
        == """netsim sweep 'my file.toml' --vary 'a.b=x,"y z",0.5' --seeds 2 --out made-up"""
    )


def test_scenario_on_the_page_is_a_file_that_gives_the_same_scenario(awkward):
    for scenario in (awkward.scenario, scenarios.load("rush-hour")):
        assert scenarios.load(tomllib.loads(toml_text(given_keys(scenario)))).model_dump() == scenario.model_dump()


def newer(folder):
    record = json.loads((folder / "run.json").read_text())
    (folder / "run.json").write_text(json.dumps(record | {"format_version": 2}))


def flip_a_byte(folder):
    data = bytearray((folder / "trace.parquet").read_bytes())
    data[len(data) // 3] ^= 255
    (folder / "trace.parquet").write_bytes(data)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda folder: (folder / "run.json").unlink(), "is no result"),
        (lambda folder: (folder / "ues.parquet").write_text("cut"), "damaged"),
        (flip_a_byte, "damaged"),
        (newer, "newer result format"),
        (lambda folder: (folder / "report.html").write_text("mine"), "left as it is"),
    ],
)
def test_bad_folder_gets_a_clear_message_and_stays_as_it_is(tmp_path, awkward, spoil, cause):
    folder = shutil.copytree(awkward.folder, tmp_path / "run")
    spoil(folder)
    before = sorted(folder.iterdir())
    with pytest.raises(netsim.InputError, match=cause):
        analysis.write_report(folder)
    assert sorted(folder.iterdir()) == before
