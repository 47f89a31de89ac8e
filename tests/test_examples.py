import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import netsim

pytestmark = pytest.mark.usefixtures("one_cluster")

FOLDER = Path(__file__).parents[1] / "examples"
SINGLE_RUNS = {  # what each is there to show
    "adaptive_bitrate": lambda mbps: max(mbps, key=mbps.get) == "adaptive",
    "cell_outage": lambda phases: phases["outage"][0] == 0 < min(phases["outage"][1], phases["after"][0]),
    # Straight, 3 km at 25 m/s. A detour buys its rate with time.
    "detour": lambda ends: ends["straight"][0] == 120 and min(np.subtract(ends["with detours"], ends["straight"])) > 0,
}
EXAMPLES = sorted(path for path in FOLDER.glob("*.py") if path.stem not in SINGLE_RUNS)


@pytest.mark.parametrize("name", SINGLE_RUNS)
def test_scripted_example_shows_its_effect(name):
    assert SINGLE_RUNS[name](runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")["outcomes"])


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)
def test_example_runs_and_prints_its_answer(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script), "0.1", "24"])  # seconds, and for some scripts a count
    runpy.run_path(str(script), run_name="__main__")
    campaigns = [netsim.CampaignResult.load(path.parent) for path in tmp_path.rglob("campaign.json")]
    assert campaigns
    assert all(campaign.runs.error.isna().all() for campaign in campaigns)
    assert ("m/s: " if "speed" in script.stem else "±") in capsys.readouterr().out
