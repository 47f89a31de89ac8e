import numpy as np
import pandas as pd
import pytest

import netsim
import scenarios
from tests.netsim.worlds import NOISE_MW, run_small, staged, still

CELLS = [(0, 0, 30, 0), (3000, 0, 30, 0)]
UES = [still(2500, 0, 30), still(500, 0, 30), still(1000, 0, 30)]


def run_staged(controller, subbands=1, **keys):
    network = {"antenna": {"model": "omni", "gain_dbi": 0}}
    tables = {"radio": {"subbands": subbands}, "trace": {"bin_ms": 1}}
    scenario = staged(CELLS, UES, network=network, controller=keys, duration_s=0.3, **tables)
    return netsim.run(scenario, controller=controller)


def gain(distance_m):
    return (299_792_458 / (4 * np.pi * distance_m * 0.8e9)) ** 2


@pytest.mark.parametrize("keys", [{}, {"radio.link": "lte", "groups.drones.traffic": [{"model": "command"}, {}]}])
def test_open_loop_powers_give_the_open_loop_result(keys):
    def open_loop(report):
        serving_gain = report.gains[np.arange(len(report.ues)), report.serving]
        return np.minimum(10**-7.08 * serving_gain**-0.8, report.max_power_mw)

    keys = keys | {"groups.drones.mobility": {"model": "hover"}}
    own = run_small(keys, controller=open_loop)
    pd.testing.assert_frame_equal(own.trace, run_small(keys | {"controller.enabled": False}).trace, rtol=1e-9)
    assert own.controller == "open_loop"


@pytest.mark.parametrize("shape", [(3, 3), (3, 1, 3)])
def test_frame_gives_the_sinrs_of_a_hand_calculation(shape):
    trace = run_staged(lambda report: np.reshape([[10, 20, 0], [0, 0, 5], [0, 0, 0]], shape)).trace
    first = [10 * gain(500) / (NOISE_MW + 20 * gain(2500)), 20 * gain(500) / (NOISE_MW + 10 * gain(2500)), np.nan]
    frame = [*first, np.nan, np.nan, 5 * gain(1000) / NOISE_MW, np.nan, np.nan, np.nan]
    np.testing.assert_allclose(trace.sinr_db[:297], np.tile(10 * np.log10(frame), 33), atol=0.002)


def test_frame_of_subbands_gives_the_rates_of_a_hand_calculation():
    result = run_staged(lambda report: [[[10, 20, 0], [2, 0, 5]]], subbands=2)
    signal_mw = np.array([10 * gain(500), 2 * gain(500), 20 * gain(500), 5 * gain(1000)])
    jamming_mw = np.array([20 * gain(2500), 5 * gain(2000), 10 * gain(2500), 2 * gain(2500)])
    mbps = 9 * np.log2(1 + signal_mw / (NOISE_MW / 2 + jamming_mw))
    np.testing.assert_allclose(result.ues.throughput_mbps, [mbps[0] + mbps[1], *mbps[2:]], rtol=1e-4)
    np.testing.assert_allclose(result.trace.power_dbm[:3], 10 * np.log10([12, 20, 5]))


@pytest.mark.parametrize(
    ("slot", "message"),
    [
        ([[1, 0, 0], [0, 0, 0], [1, 0, 0]], "gap between the sub-bands of ue-0"),
        ([[100, 0, 0]] * 3, "ue-0 .* over all sub-bands at most"),
        ([[0, 1, 0], [0, 1, 1], [0, 0, 1]], "both ue-1 and ue-2"),
        ([[1, 0, 0]] * 2, "radio.subbands = 3"),
    ],
)
def test_frame_of_subbands_that_no_ue_could_send_is_refused(slot, message):
    with pytest.raises(netsim.InputError, match=message):
        run_staged(lambda report: [slot], subbands=3)


def test_ue_without_power_leaves_its_turns_to_the_others():
    assert run_staged(lambda report: [1, 0, 1]).ues.airtime.tolist() == [1, 0, 1]


def test_report_tells_the_state_and_the_delay_applies():
    reports = []
    result = run_staged(lambda report: reports.append(report) or [100, 0, 0], delay_ms=50, memory_s=1e4)
    last = reports[-1]
    assert (last.time_s, last.ues, last.cells) == (0.2, ("ue-0", "ue-1", "ue-2"), ("A", "B"))
    assert last.serving.tolist() == [1, 0, 0]
    np.testing.assert_allclose(last.gains, gain(np.array([[2500, 500], [500, 2500], [1000, 2000]])), rtol=1e-3)
    np.testing.assert_allclose(last.positions_m[:, 0], [2500, 500, 1000])
    so_far = result.trace[result.trace.time_s < 0.2].groupby("ue", observed=True).throughput_mbps.mean()
    np.testing.assert_allclose(last.average_mbps, so_far, rtol=1e-3)
    assert result.trace.time_s[result.trace.power_dbm == 20].min() == 0.05


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ([1, 1], r"shape \(2,\).*for 3 UEs"),
        (None, "NoneType"),
        ([[1, 1, 1]], "both ue-1 and ue-2 send to A in slot 0"),
        ([1, np.nan, 1], "ue-1 a power"),
        ([1, 1, 1000], "ue-2 a power"),
        (np.zeros((33, 3)), "max_slots"),
    ],
)
def test_answer_that_cannot_be_sent_is_refused(answer, words):
    with pytest.raises(netsim.InputError, match=words):
        run_staged(lambda report: answer)


def test_one_power_a_ue_beats_full_power_with_a_long_memory():
    loud = {"controller.enabled": False, "open_loop": {"alpha": 0, "p0_dbm": 3}, "scheduler.memory_ms": 500}
    powers, tuned = (
        netsim.run(scenarios.load("fleet", {"duration_s": 10} | keys)).summary
        for keys in ({"controller.scope": "powers"}, loud)
    )
    assert powers["geomean_throughput_mbps"] >= tuned["geomean_throughput_mbps"]
    assert powers["p5_throughput_mbps"] > tuned["p5_throughput_mbps"]


def test_one_power_a_ue_holds_for_the_period_and_spares_the_uncontrolled():
    keys = {"controller.scope": "powers", "handover.model": "none", "trace.bin_ms": 50}
    ground = {"groups.ground": {"count": 3, "height_m": 1.5, "controlled": False, "mobility": {"model": "hover"}}}
    trace = run_small(keys | ground).trace.assign(period=lambda rows: (rows.time_s * 10 + 1e-9) // 1)
    spread = trace[trace.ue.str.startswith("drones")].groupby(["ue", "period"], observed=True).power_dbm.std()
    assert spread.max() < 1e-9
    open_loop = run_small(keys | ground | {"controller.enabled": False}).trace
    powers = [
        rows[rows.ue.str.startswith("ground")].groupby("ue", observed=True).power_dbm.mean()
        for rows in (trace, open_loop)
    ]
    np.testing.assert_allclose(*powers)
