"""A warning about an input file reaches every place where its numbers are shown."""

import json
from pathlib import Path

import pytest

import netsim

pytestmark = pytest.mark.usefixtures("one_cluster")

WORDS = "sites_columns = {height_m ="


@pytest.fixture(autouse=True)
def _files(command):
    Path("sites.csv").write_text("x_m,y_m,azimuth,Mounting height\n0,0,10,32\n900,0,200,32\n")
    Path("a.toml").write_text('duration_s = 0.05\nnetwork.sites = "sites.csv"\ncontroller.enabled = false\n')


def in_header(page):
    return Path(page).read_text("utf-8").partition("</header>")[0]


def test_inspect_ends_with_it_and_lists_it_apart(command):
    assert command("inspect", "sites.csv")[1].splitlines()[-1].startswith("Warning: every antenna is at network")
    _, out, err = command("inspect", "sites.csv", "--json")
    (warning,) = json.loads(out)["warnings"]
    assert warning in err


def test_a_run_ends_with_it_stores_it_and_heads_its_report_with_it(command):
    _, out, err = command("run", "a.toml", "--out", "out")
    (warning,) = netsim.Result.load("out").warnings
    assert WORDS in warning
    assert out.endswith(f"Warning: {warning}\n")
    assert [line for line in err.splitlines() if WORDS in line] == [f"Warning: {warning}"]
    command("report", "out")
    assert WORDS in in_header("out/report.html")


def test_a_campaign_says_it_once_also_when_it_has_nothing_left_to_run(command):
    for _ in range(2):
        _, _, err = command(
            "sweep", "a.toml", "--vary", "duration_s=0.05", "--seeds", "2", "--workers", "1", "--out", "out"
        )
        assert err.count(WORDS) == 1
    (warning,) = netsim.CampaignResult.load("out").warnings
    assert WORDS in warning
    command("report", "out")
    assert WORDS in in_header("out/report.html")
