"""What a run says of itself."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import netsim
import scenarios
from analysis import figures
from analysis.overview import breakdowns, extent, overview, starvation
from tests.netsim.worlds import staged, still

CELL, LONE = [(0, 0, 30, 90)], [still(1000, 0, 30)]  # 59,536 bits a TTI


def test_delay_is_printed_and_drawn_for_each_source():
    traffic = [{"model": "command", "period_ms": 10}, {"model": "files", "size_kb": 100}]
    result = netsim.run(staged(CELL, LONE, duration_s=10, warmup_s=1, group={"traffic": traffic}))
    [(_, rows, _)] = breakdowns(result)
    assert [row[:4] for row in rows] == [["ue", "command", "1.00", "1.00"], ["ue", "files", "14.0", "14.0"]]
    assert "Delay, 95th percentile" not in dict(overview(result))
    assert "warm-up of 1 s" in extent(result)
    figure = figures.cdf(result, "delay")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["ue: command", "ue: files"]
    assert [curve.get_xdata()[-1] for curve in figure.axes[0].lines] == [1, 14]


def test_only_a_run_that_starves_ues_says_so():
    assert "starves UEs" in starvation(netsim.run(scenarios.load("paper", {"duration_s": 1})))
    assert not starvation(netsim.run(staged(CELL, LONE)))


def test_measures_that_a_stored_run_lacks_are_missing():
    result = netsim.Result.load(Path(__file__).parents[1] / "released/format-1/run")
    facts = dict(overview(result))
    assert facts["Geometric mean"] == facts["Seconds with data waiting"] == facts["Resources used"] == "missing"
    assert figures.ue_timeline(result).axes[3].texts[0].get_text() == "Missing from this result"


def test_timeline_shows_signal_and_interference_and_still_takes_four_axes(awkward):
    ue = awkward.ues.ue[awkward.ues.throughput_mbps.idxmax()]
    rows, drawn = awkward.trace[awkward.trace.ue == ue], figures.ue_timeline(awkward, ue).axes[3].patches
    for patch, column in zip(drawn, ("signal_dbm", "interference_dbm"), strict=True):
        np.testing.assert_allclose(patch.get_data().values, rows[column])
    assert figures.ue_timeline(awkward, ue, Figure().subplots(4)).axes[3].get_ylabel() == "Queue\n(kB)"
