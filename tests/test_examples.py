import runpy
import sys
from pathlib import Path

import pytest

import netsim

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)
def test_example_runs_and_prints_its_answer(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script), "0.1", "24"])  # seconds, and for one script a count
    runpy.run_path(str(script), run_name="__main__")
    campaigns = [netsim.CampaignResult.load(path.parent) for path in tmp_path.rglob("campaign.json")]
    assert campaigns
    assert all(campaign.runs.error.isna().all() for campaign in campaigns)
    assert ("m/s: " if "speed" in script.stem else "±") in capsys.readouterr().out
