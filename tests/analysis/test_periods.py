import numpy as np
import pytest

import analysis
from tests.analysis.made_up import campaign

PERIODS_MS = (10, 100, 1000, 10_000)
WORLDS = np.array([0.0, 0.3, -0.3])


def study(mean, p5, delay=(np.nan,) * 5, noise=0.0, seeds=3, measures=None, dropped=0.0, scenario=None):
    """Each list has open loop first. The noise is the run's own, while the worlds are shared."""
    settings = []
    for place, period_ms in enumerate((None, *PERIODS_MS)):
        values = {"variant": str(period_ms), "controller.enabled": bool(place), "controller.period_ms": period_ms}
        spread = (WORLDS + noise * np.roll([1, -1, 0], place))[:seeds]
        figures = {
            "mean_throughput_mbps": mean[place] + spread,
            "p5_throughput_mbps": p5[place] + spread,
            "p95_delay_ms": delay[place] + spread,
            "dropped_share": [dropped] * seeds,
            "queued_share": [0.0] * seeds,
        }
        settings.append((values, figures))
    return analysis.compare_periods(campaign(settings, scenario), measures)


STEADY = (10, 20, 20, 19.5, 15)


def test_answer_is_the_longest_period_that_keeps_90_percent():
    found = study(STEADY, STEADY)
    assert found.period_ms == 1000
    assert "up to a period of 1,000 ms, and is lost at 10,000 ms" in found.answer
    assert found.table.mean_throughput_mbps_kept[1:].tolist() == pytest.approx([1, 1, 0.95, 0.5])
    assert "37 m" in found.notes[0]


def test_mean_that_rises_as_plans_go_stale_does_not_hide_the_5th_percentile():
    assert study((10, 15, 16, 20, 25), (1, 3, 2.9, 2, 1)).period_ms == 100


def test_period_past_a_lost_one_does_not_count():
    assert study((10, 20, 20, 15, 20), STEADY).period_ms == 100


def test_measure_without_a_gain_is_told_and_left_out():
    found = study(STEADY, (5, 2, 2, 1, 0))
    assert found.period_ms == 1000
    assert "5th" not in found.answer
    assert "5th-percentile throughput is worse" in found.notes[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"seeds": 1}, "one seed"), ({"noise": 0.8}, "more seeds"), ({"noise": 30}, "no period shows a gain")],
)
def test_weak_data_cannot_tell(arguments, cause):
    found = study(STEADY, STEADY, **arguments)
    assert found.period_ms is None
    assert "cannot tell" in found.answer and cause in found.answer


def test_light_traffic_is_judged_by_delay_unless_a_measure_is_named():
    files = {"scenario": {"groups": {"a": {"traffic": {"model": "files"}}}}, "delay": (100, 50, 52, 80, 120)}
    assert study(STEADY, STEADY, **files).period_ms == 100
    assert study(STEADY, STEADY, **files, dropped=0.3).period_ms == 1000
    assert study(STEADY, STEADY, **files, measures=["p5_throughput_mbps"]).period_ms == 1000


def test_period_whose_runs_failed_is_named_and_left_out():
    found = study((10, 20, 20, 20, np.nan), (10, 20, 20, 20, np.nan))
    assert found.period_ms == 1000
    assert "10,000 ms has no value" in found.notes[1]
