import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import analysis
import netsim
import scenarios

pytestmark = pytest.mark.usefixtures("one_cluster")

SCENARIO = """
duration_s = 2
network = { rows = 1, columns = 2 }
groups."my.drones" = { count = 18, p0_dbm = -95, alpha = 0.7 }
groups.ground = { count = 6, height_m = 1.5, controlled = false }
"""
GEOMEAN = "geomean_throughput_mbps"


def test_compare_tunes_on_another_seed_protects_other_groups_and_resumes(command):
    Path("mixed.toml").write_text(SCENARIO)
    arguments = ["compare", "mixed.toml", "--seeds", "2", "--out", "out"]
    status, out, _ = command(*arguments, "--json")
    answer, page = json.loads(out), Path("out/report.html").read_text()
    assert (status, list(answer["settings"])) == (0, ["controller", "open loop", "tuned open loop"])
    assert not any("ground" in key or key.startswith("open_loop") for key in answer["tuned"])
    by_hand = [netsim.run(scenarios.load("mixed.toml", answer["tuned"] | {"seed": n})).summary[GEOMEAN] for n in (1, 2)]
    assert answer["settings"]["tuned open loop"][GEOMEAN] == pytest.approx(sum(by_hand) / 2)

    tried = netsim.CampaignResult.load("out/tuning")
    runs = tried.runs[tried.runs.variant != "controller"].set_index("variant")
    assert 12 < len(runs) < 22
    assert not {1, 2} & set(runs.seed)
    assert set(runs["scheduler.memory_ms"]) == {100, scenarios.load("mixed.toml").controller.memory_ms}
    assert runs.mean_power_dbm[runs.index.str.startswith("full power")].min() > 20
    ground = runs.run.map(lambda run: tried.result(run).groups.set_index("group").mean_throughput_mbps["ground"])
    allowed = runs[ground >= 0.98 * ground["P0 -95 dBm, alpha 0.7, memory 100 ms"]]
    assert len(allowed) < len(runs)
    assert allowed.loc[allowed[GEOMEAN].idxmax(), list(answer["tuned"])].to_dict() == answer["tuned"]

    assert Path("out/figures/frontier.png").exists()
    assert command("report", "out")[0] == 0
    assert Path("out/report.html").read_text() == page

    stored = {path: path.stat().st_mtime_ns for path in Path("out/tuning").rglob("run.json")}
    for path in Path("out").iterdir():  # as if it had been killed after the tuning
        if path.name != "tuning":
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    status, out, _ = command(*arguments)
    assert (status, answer["answer"] in out) == (0, True)
    assert stored == {path: path.stat().st_mtime_ns for path in Path("out/tuning").rglob("run.json")}


def test_no_setting_wins_on_delay_by_dropping_and_a_changing_load_is_tuned_whole(tmp_path):
    video = {"model": "video", "rate_mbps": 20, "deadline_ms": 40, "load": [[0, 0.2], [32, 1]]}
    scenario = {
        "duration_s": 32,
        "network": {"rows": 1, "columns": 1},
        "groups": {"a": {"count": 12, "traffic": video}},
    }
    found = analysis.compare_controller(scenarios.comparison(scenario, seeds=1).run(tmp_path, summaries_only=True))
    tried = netsim.CampaignResult.load(tmp_path / "tuning")
    assert (found.measure, tried.scenario.duration_s) == ("p95_delay_ms", 32)
    runs = tried.runs[tried.runs.variant != "controller"]
    lost = runs.dropped_share + runs.queued_share
    chosen = (runs[list(found.tuned)] == pd.Series(found.tuned)).all(axis=1)
    assert lost[chosen].item() <= lost.min() + 0.005
    assert runs.p95_delay_ms.min() < runs.p95_delay_ms[chosen].item(), "no setting was a temptation"


def test_break_even_holds_each_period_against_a_baseline_with_its_memory(command):
    arguments = (
        "compare-periods fleet --set duration_s=4 --periods 100,4000 --seeds 3 --summaries-only --out out --json"
    )
    assert json.loads(command(*arguments.split())[1])["break_even_ms"] == 100
    assert set(pd.read_csv("out/tuned/runs.csv")["scheduler.memory_ms"]) >= {5 * 4000}
    assert analysis.compare_periods(netsim.CampaignResult.load("out")).break_even_ms == 100
    assert json.loads(command(*arguments.split(), "--no-tuning")[1])["break_even_ms"] is None
