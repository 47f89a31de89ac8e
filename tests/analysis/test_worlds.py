"""Runs that met different worlds for no reason in their keys are not paired."""

import pytest

import analysis
from tests.analysis.made_up import campaign

MEAN = "mean_throughput_mbps"


def with_drift(first, second):
    """The second setting gains 1 on three seeds, and 100 on a fourth, on which its flights differ."""
    made = campaign([(first, {MEAN: [1, 2, 3, 4]}), (second, {MEAN: [2, 3, 4, 104]})])
    for run in made._record["runs"]:
        flights = "other" if (run["setting"], run["seed"]) == (1, 3) else str(run["seed"])
        run["world"] = {"flights": flights, "shadowing": "s", "traffic": "t"}
    return made


@pytest.mark.parametrize("key", ["scheduler.memory_ms", "groups.drones.p0_dbm", "radio.noise_figure_db"])
def test_seed_with_another_world_is_left_out_with_a_note(key):
    made = with_drift({key: 1}, {key: 2})
    row = analysis.compare(made, measures=[MEAN]).iloc[1]
    assert (row.seeds, row.pairs, row.difference, row.ratio) == (4, 3, 1, 1.5)
    assert "other flights" in row.note
    assert "other flights" in analysis.describe(made)


def test_setting_that_varies_the_world_keeps_all_its_seeds():
    key = "groups.drones.mobility.speed_mps"
    row = analysis.compare(with_drift({key: 1}, {key: 2}), measures=[MEAN]).iloc[1]
    assert (row.pairs, row.difference, row.note) == (4, 103 / 4, "")


def test_period_study_leaves_that_seed_out_too():
    off = {"variant": "open loop", "controller.enabled": False}
    on = {"variant": "10 ms", "controller.enabled": True, "controller.period_ms": 10}
    study = analysis.compare_periods(with_drift(off, on), [MEAN])
    assert study.table[f"{MEAN}_ratio"][1] == 1.5
    assert any("other flights" in note for note in study.notes)


def test_steered_run_pairs_by_the_digests_that_it_has():
    made = with_drift({"variant": "plain"}, {"variant": "steered"})
    for run in made._record["runs"][4:]:
        del run["world"]["shadowing"]
    row = analysis.compare(made, measures=[MEAN]).iloc[1]
    assert (row.pairs, row.difference) == (3, 1)
