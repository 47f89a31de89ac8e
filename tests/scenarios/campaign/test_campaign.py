import json
import shlex
import shutil
from functools import partial, update_wrapper
from pathlib import Path

import pandas as pd
import pytest

import analysis
import netsim
import scenarios
from netsim.mobility import roster
from netsim.storage.record import libraries
from netsim.storage.repeat import repeat_campaign, repeat_command
from scenarios.loading.overrides import parse_settings
from tests.netsim.worlds import SMALL, run_small, small

PERIOD = "controller.period_ms"


@pytest.fixture
def run(client, tmp_path):
    """Runs a campaign into one folder. Gives its result, and how many runs were new."""

    def run(scenario=SMALL, summaries_only=False, **grid):
        calls = []
        campaign = scenarios.Campaign(scenario, **{"seeds": 2} | grid)
        result = campaign.run(
            tmp_path / "out", client=client, summaries_only=summaries_only, progress=lambda *call: calls.append(call)
        )
        return result, len(calls) - 1

    return run


def share_of_full_power(problem, share):
    return share * problem.max_power


def test_each_row_is_the_single_run_of_its_setting_and_seed(run):
    result, _ = run(vary={PERIOD: [50, 250], "scheduler.model": ["max-rate"]}, seeds=[7, 3])
    table = pd.read_csv(result.folder / "runs.csv")
    assert table[[PERIOD, "seed"]].to_numpy().tolist() == [[50, 3], [50, 7], [250, 3], [250, 7]]
    alone = run_small({PERIOD: 250, "scheduler.model": "max-rate", "seed": 3})
    assert table.mean_throughput_mbps[2] == pytest.approx(alone.summary["mean_throughput_mbps"], rel=1e-14)
    assert result.runs.mean_throughput_mbps[2] == alone.summary["mean_throughput_mbps"]
    pd.testing.assert_frame_equal(result.result(table.run[2]).trace, alone.trace)
    pd.testing.assert_frame_equal(netsim.CampaignResult.load(result.folder).runs, result.runs)


def test_only_missing_runs_are_run_and_more_seeds_or_values_add_to_the_folder(run):
    assert run(vary={PERIOD: [50]})[1] == 2
    assert run(vary={PERIOD: [50.0]})[1] == 0
    assert run(vary={PERIOD: [50]}, seeds=3)[1] == 1
    result, new = run(vary={PERIOD: [250]}, seeds=1)
    assert new == 1
    assert result.runs[[PERIOD, "seed"]].to_numpy().tolist() == [[250, 1], [50, 1], [50, 2], [50, 3]]


def test_runs_of_another_scenario_are_never_mixed_in_and_never_lost(run, caplog):
    run(vary={PERIOD: [50, 250]})
    result, new = run(small({"radio.noise_figure_db": 9}), vary={PERIOD: [50]})
    assert (len(result.runs), new) == (2, 2)
    assert "4 earlier runs" in caplog.text
    assert run(vary={PERIOD: [50, 250]})[1] == 0


def test_edited_input_file_makes_only_its_runs_stale(run, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("time_s,rate_mbps\n0,1\n9,1\n")
    vary = {"groups.drones.traffic": [{"model": "trace", "file": str(tmp_path / f"{name}.csv")} for name in "ab"]}
    run(vary=vary)
    (tmp_path / "b.csv").write_text("time_s,rate_mbps\n0,2\n9,2\n")
    result, new = run(vary=vary)
    assert new == 2
    assert result.runs.offered_mbps.tolist() == pytest.approx([30, 30, 60, 60], rel=0.02)


def test_function_with_other_arguments_is_another_run(run):
    def variants(share):
        return {"sgp": {}, "mine": {"power_control": partial(share_of_full_power, share=share)}}

    assert [run(variants=variants(share))[1] for share in (1, 1)] == [4, 0]
    result, new = run(variants=variants(0.1))
    assert new == 2
    assert result.runs.mean_power_dbm[2:].tolist() == pytest.approx([13, 13], abs=0.5)


def test_damaged_run_and_damaged_list_are_made_anew(run):
    first, _ = run()
    (first.folder / "runs" / first.runs.run[0] / "trace.parquet").write_bytes(b"")
    (first.folder / "campaign.json").write_text("{")
    second, new = run()
    assert new == 1
    pd.testing.assert_frame_equal(first.runs, second.runs)


def test_summaries_only_keeps_no_tables_until_they_are_asked_for(run):
    result, _ = run(summaries_only=True)
    assert not list(result.folder.rglob("*.parquet"))
    whole, new = run()
    assert [new, run(summaries_only=True)[1]] == [2, 0]
    pd.testing.assert_frame_equal(result.runs, whole.runs, check_exact=True)


def test_failed_run_is_recorded_and_tried_again_while_the_others_stay(run):
    def broken(problem):
        raise KeyError("no such thing")

    result, _ = run("paper", variants={"good": {"duration_s": 0.1}, "bad": {"power_control": broken}}, seeds=1)
    assert result.runs.error.notna().tolist() == [False, True]
    assert "KeyError: 'no such thing' (in broken" in result.runs.error[1]
    assert result.runs.repeat[1] == "netsim.run(scenarios.load('paper', {'seed': 1}), power_control=broken)"
    assert run("paper", variants={"good": {"duration_s": 0.1}, "bad": {"power_control": broken}}, seeds=1)[1] == 1


def test_repeat_command_gives_the_same_scenario():
    overrides = {
        'groups."it\'s = a.b"': {"count": 2, "traffic": [{"model": "command", "deadline_ms": None}]},
        "controller.method": "full-power",
        "radio.noise_figure_db": 1 / 3,
    }
    scenario = scenarios.load("fleet", overrides)
    words = shlex.split(repeat_command(scenario))
    assert scenarios.load(words[2], parse_settings(words[4::2])).model_dump() == scenario.model_dump()


def test_sweep_table_of_the_file_changes_single_keys(run, tmp_path):
    text = """
        duration_s = 0.2
        network = { rows = 1, columns = 1 }
        controller.objective = "sum-rate"
        [sweep]
        seeds = [4]
        vary.groups.drones.count = [2, 3]
        [sweep.variants]
        "=slow" = { controller.period_ms = 200 }
        off = { "controller.enabled" = false }
    """
    (tmp_path / "study.toml").write_text(text)
    result, _ = run(tmp_path / "study.toml", seeds=None)
    assert result.runs[["variant", "ues", "seed", "controller_updates"]].to_numpy().tolist() == [
        ["=slow", 2, 4, 1],
        ["=slow", 3, 4, 1],
        ["off", 2, 4, 0],
        ["off", 3, 4, 0],
    ]
    assert result.result(result.runs.run[0]).scenario.controller.objective == "sum-rate"
    assert pd.read_csv(result.folder / "runs.csv").variant[0] == "'=slow"
    (tmp_path / "study.toml").write_text(text.replace("[2, 3]", "[3, 4]"))
    assert run(tmp_path / "study.toml", seeds=None)[1] == 2


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ({"vary": {"controller.perod_ms": [1]}}, "did you mean controller.period_ms"),
        ({"vary": {PERIOD: []}}, "list is empty"),
        ({"vary": {PERIOD: 10}}, "give a list"),
        ({"vary": {PERIOD: [10, 10.0]}}, "twice"),
        ({"vary": {PERIOD: [10, 20, -1]}}, "with controller.period_ms = -1"),
        ({"vary": {"seed": [1, 2]}}, "same seeds"),
        ({"vary": {PERIOD: range(1, 200), "controller.delay_ms": range(200)}}, "limit of 10,000 settings"),
        ({"seeds": 10**12}, "100,000 runs"),
        ({"vary": {"groups.drones.mobility.speed_mps": [1], "groups.drones.mobility": [{}]}}, "undone"),
        ({"seeds": 0}, "at least 1"),
        ({"variants": {"a": {}, "b": {"controller.enabled": False, "power_control": abs}}}, "never be called"),
        ({"variants": {"a": {"power_control": partial(abs, (line for line in ""))}}}, "cannot be sent"),
    ],
)
def test_bad_campaign_is_refused_before_anything_is_written(run, tmp_path, grid, cause):
    with pytest.raises(netsim.InputError, match=cause):
        run(**grid)
    assert not list(tmp_path.iterdir())


def test_folder_of_other_content_or_a_newer_format_is_left_alone(run, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/runs.csv").write_text("mine")
    with pytest.raises(netsim.InputError, match="no campaign"):
        run()
    (tmp_path / "out/campaign.json").write_text(json.dumps({"product": "aerial-netsim", "format_version": 99}))
    with pytest.raises(netsim.InputError, match="newer"):
        run()
    assert (tmp_path / "out/runs.csv").read_text() == "mine"
    assert len(list((tmp_path / "out").iterdir())) == 2


def test_second_campaign_on_a_busy_folder_is_refused(run, client, tmp_path):
    def intrude(done, total):
        with pytest.raises(netsim.InputError, match="another campaign is running"):
            run(seeds=9)

    result = scenarios.Campaign(SMALL, seeds=2).run(tmp_path / "out", client=client, progress=intrude)
    assert result.runs.seed.tolist() == [1, 2]


def test_variants_add_to_the_folder_but_an_edited_one_replaces_its_namesake(run):
    run(variants={"a": {}, "b": {"controller.enabled": False}}, seeds=1)
    added, _ = run(variants={"c": {"open_loop.alpha": 0.5}}, seeds=1)
    assert sorted(added.runs.variant) == ["a", "b", "c"]
    edited, _ = run(variants={"a": {"groups.drones.max_power_dbm": -20}}, seeds=1)
    assert sorted(edited.runs.variant) == ["a", "b", "c"]
    assert edited.runs.mean_power_dbm[0] <= -20


def test_period_study_leaves_out_the_other_variants_of_its_folder_and_the_users_page(run, client, tmp_path):
    run(variants={"weak": {"groups.drones.max_power_dbm": 0}}, seeds=1)
    (tmp_path / "out/report.html").write_text("mine")
    study = scenarios.period_study(SMALL, [100], seeds=1).run(tmp_path / "out", client=client)
    assert study.runs.variant.tolist() == ["open loop", "100 ms"]
    assert (tmp_path / "out/report.html").read_text() == "mine"


def test_wrappers_of_one_function_with_other_arguments_are_other_runs(run):
    shares = {
        str(share): update_wrapper(partial(share_of_full_power, share=share), share_of_full_power) for share in (1, 0.1)
    }
    assert run(variants={name: {"power_control": function} for name, function in shares.items()}, seeds=1)[1] == 2


def test_python_that_repeats_a_campaign_needs_no_new_run(run):
    first, _ = run(vary={PERIOD: [50, 250]}, variants={"on": {}, "weak": {"groups.drones.max_power_dbm": 0}}, seeds=1)
    again = eval(repeat_campaign(first, False).replace("'out'", repr(str(first.folder))))
    pd.testing.assert_frame_equal(first.runs, again.runs)


def test_function_that_is_not_at_hand_leaves_the_table_as_it_may_have_been_edited(run):
    run(variants={"mine": {"power_control": partial(share_of_full_power, share=1)}}, seeds=1)
    assert run(variants={"sgp": {}}, seeds=1)[0].runs.variant.tolist() == ["sgp"]


def test_runs_made_with_other_libraries_are_not_resumed(run, monkeypatch):
    run(vary={PERIOD: [50]})
    monkeypatch.setitem(libraries(), "shapely", "99")
    assert run(vary={PERIOD: [50, 250]})[1] == 4


@pytest.mark.parametrize(("periods", "new"), [([50, 250], 4), ([250], 2)])
def test_stored_runs_of_another_world_are_run_again_or_left_out(run, monkeypatch, caplog, periods, new):
    run(vary={PERIOD: [50]})
    draw = roster.stream
    monkeypatch.setattr(roster, "stream", lambda *names: draw(*names, "drifted"))
    result, done = run(vary={PERIOD: periods})
    assert done == len(result.runs) == new
    assert "other flights" in caplog.text
    starts = {(row.seed, result.result(row.run).trace.x_m[0]) for row in result.runs.itertuples()}
    assert len(starts) == 2


def test_sweep_over_the_world_itself_resumes_and_is_compared(run):
    vary = {"groups.drones.count": [2, 3], PERIOD: [50, 250]}
    assert [run(vary=vary)[1], (again := run(vary=vary))[1]] == [8, 0]
    assert analysis.compare(again[0], measures=["ues"])[["pairs", "difference"]].to_numpy().tolist() == [
        [2, 0],
        [2, 0],
        [2, 1],
        [2, 1],
    ]


def test_campaign_of_the_last_release_reports_and_keeps_its_runs_when_run_into(client, tmp_path):
    stored = shutil.copytree(Path(__file__).parents[2] / "released/format-1", tmp_path / "stored")
    before = {path: path.read_bytes() for path in stored.glob("campaign/runs/*/*")}
    old = netsim.CampaignResult.load(stored / "campaign")
    assert analysis.compare(old, measures=["ues"]).pairs.tolist() == [2, 2]
    assert PERIOD in analysis.write_report(old).read_text(encoding="utf-8")
    new = scenarios.Campaign(stored / "scenario.toml").run(stored / "campaign", client=client)
    assert new.runs.error.isna().tolist() == [True] * 4
    assert not set(new.runs.run) & set(old.runs.run)
    assert len(before) == 4
    assert {path: path.read_bytes() for path in before} == before
