"""Variants that carry a script or a controller."""

import pytest

import analysis
import netsim
import scenarios
from analysis.overview import overview
from netsim.storage.repeat import repeat_campaign
from tests.netsim.worlds import SMALL, small


class Dimmer:
    """Sends at the level that its script has set, which is 3 dB lower each time that the script starts."""

    def __init__(self, level_mw):
        self.level_mw = level_mw

    def halve(self, sim):
        self.level_mw /= 2
        yield sim.timeout(0.01)

    def __call__(self, report):
        return [self.level_mw] * len(report.ues)


DIMMER = Dimmer(20.0)


def steer(sim):
    yield sim.fly_to(sim.ues().index[0], 0, 0, 100, 30)


def broken(sim):
    yield sim.timeout(0.01)
    raise KeyError("mine")


@pytest.fixture
def run(client, tmp_path):
    def run(variants):
        calls = []
        campaign = scenarios.Campaign(SMALL, variants=variants, seeds=2)
        result = campaign.run(tmp_path / "out", client=client, progress=lambda *call: calls.append(call))
        return result, len(calls) - 1

    return run


def test_each_run_starts_from_the_state_as_given_and_an_edit_runs_again(run):
    variants = {"mine": {"controller": DIMMER, "script": DIMMER.halve}}
    result, _ = run(variants)
    assert DIMMER.level_mw == 20
    for row in result.runs.itertuples():
        fresh = Dimmer(20.0)
        alone = netsim.run(small({"seed": row.seed}), controller=fresh, script=fresh.halve)
        assert result.result(row.run).summary == alone.summary
        assert result.result(row.run).trace.power_dbm.iloc[-1] == pytest.approx(10, abs=1e-4)
    assert run(variants)[1] == 0
    assert run({"mine": {"controller": DIMMER, "script": Dimmer(20.0).halve}})[1] == 2


def test_tables_pages_and_commands_name_the_code(run):
    result, _ = run({"mine": {"controller": DIMMER, "script": DIMMER.halve}})
    words, one = "the controller Dimmer and the script halve", result.result(result.runs.run[0])
    assert "'mine': {'controller': Dimmer, 'script': halve}" in repeat_campaign(result, False)
    assert words in analysis.describe(result)
    assert words in analysis.write_report(result).read_text(encoding="utf-8")
    assert dict(overview(one))["Your code"] == words
    assert dict(overview(one))["Controller"].startswith("Dimmer, every")
    assert "controller=Dimmer; script=halve" in repr(one)
    page = analysis.write_report(one).read_text(encoding="utf-8")
    assert words in page
    assert "controller=Dimmer, script=halve)" in page


def test_steered_runs_pair_with_their_baseline_and_are_not_run_again(run):
    variants = {"plain": {}, "steered": {"script": steer}}
    result, _ = run(variants)
    row = analysis.compare(result, measures=["mean_throughput_mbps"]).iloc[1]
    assert (row.pairs, row.note) == (2, "")
    assert row.difference != 0
    assert run(variants)[1] == 0


def test_failed_script_is_named_with_its_place(run):
    result, _ = run({"bad": {"script": broken}})
    assert "KeyError: 'mine' (in broken, line" in result.runs.error[0]
    assert result.runs.repeat[0].endswith(", script=broken)")


def test_controller_is_still_a_table_where_it_is_no_function(run):
    result, _ = run({"table": {"controller": {"period_ms": 70}}})
    one = result.result(result.runs.run[0])
    assert (one.scenario.controller.period_ms, one.controller) == (70, None)
