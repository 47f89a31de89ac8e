import pandas as pd
import pytest

import netsim
import scenarios
from tests.netsim.worlds import run_small

FLIGHTS = ["time_s", "ue", "x_m", "y_m", "height_m"]
LOADED = {"groups.drones.traffic": {"model": "constant", "rate_mbps": 6}}


def test_one_seed_gives_one_trace_and_another_seed_another():
    first, second, other = run_small(), run_small(), run_small({"seed": 2})
    pd.testing.assert_frame_equal(first.trace, second.trace, check_exact=True)
    assert first.summary == second.summary
    assert not first.trace.x_m.equals(other.trace.x_m)


@pytest.mark.parametrize("traffic", [{}, LOADED])
def test_stepping_tti_by_tti_changes_nothing(traffic):
    summaries = [run_small(traffic | {"trace.bin_ms": bin_ms}).summary for bin_ms in (1, 70, 5000)]
    assert summaries[0] == summaries[1] == summaries[2]


@pytest.mark.parametrize(
    "change", [{"controller.enabled": False}, {"controller.period_ms": 7}, {"scheduler.model": "max-rate"}]
)
def test_control_changes_neither_flights_nor_cells_nor_offered_traffic(change):
    world = [*FLIGHTS, "cell", "offered_bits"]
    pd.testing.assert_frame_equal(run_small(LOADED).trace[world], run_small(LOADED | change).trace[world])


def test_longer_run_continues_a_shorter_one():
    short, long = run_small(LOADED).trace, run_small(LOADED | {"duration_s": 1.5}).trace
    pd.testing.assert_frame_equal(short, long.head(len(short)))


def test_gain_on_paper_fades_with_the_period_over_the_same_flights():
    settings = [{"controller.period_ms": period_ms} for period_ms in (100, 1000, 10_000)]
    results = [netsim.run(scenarios.load("paper", setting)) for setting in [*settings, {"controller.enabled": False}]]
    efficiency = [result.summary["spectral_efficiency"] for result in results]
    assert efficiency == sorted(efficiency, reverse=True)
    assert efficiency[0] > 2 * efficiency[-1]
    assert all(result.trace[FLIGHTS].equals(results[0].trace[FLIGHTS]) for result in results)


def test_real_mission_over_real_sites_gains_from_the_controller(shared):
    on, off = (
        netsim.run(scenarios.load(shared / "real/crawley.toml", {"controller.enabled": enabled, "duration_s": 20}))
        for enabled in (True, False)
    )
    assert on.trace.ue.nunique() == 61
    assert on.summary["mean_throughput_mbps"] > off.summary["mean_throughput_mbps"]
