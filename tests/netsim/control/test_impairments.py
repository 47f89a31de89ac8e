"""What a real controller suffers, and when it updates."""

import numpy as np
import pandas as pd
import pytest

import netsim
from tests.netsim.worlds import NOISE_MW, gains_db, run_small, small, staged, still, track

ONE_A_CELL = {"groups.drones": {"count": 12, "mobility": {"model": "in-cell"}}, "handover.model": "none"}
CELL = [(0, 0, 30, 90)]


def problems_of(overrides):
    problems = []
    run_small(ONE_A_CELL | overrides, power_control=lambda problem: problems.append(problem) or problem.max_power)
    return problems


def open_loop_mw(gains):
    return np.minimum(10**2.3, 10**-7.08 * np.diag(gains) ** -0.8)


def test_measurement_error_has_its_deviation_and_no_bias():
    pairs = zip(problems_of({"controller.measurement_error_db": 3}), problems_of({}), strict=True)
    errors_db = np.array([10 * np.log10(noisy.gains / true.gains) for noisy, true in pairs])
    assert errors_db.std() == pytest.approx(3, rel=0.1)
    assert abs(errors_db.mean()) < 0.35


def test_unreported_gains_are_seen_only_as_interference():
    true = 10 ** (gains_db(small(ONE_A_CELL))[0] / 10)
    problem = problems_of({"controller.reported_cells": 3})[0]
    others = true - np.diag(np.diag(true))
    reported = np.eye(12, dtype=bool) | (others >= np.sort(others, axis=1)[:, [-2]])
    np.testing.assert_allclose(problem.gains, true * reported, rtol=1e-6)
    np.testing.assert_allclose(problem.noise, NOISE_MW + open_loop_mw(true) @ (true * ~reported), rtol=1e-5)


def test_cluster_sees_the_other_sites_only_as_interference():
    true = 10 ** (gains_db(small(ONE_A_CELL))[0] / 10)
    problems = problems_of({"controller.cluster_sites": 1})
    assert len(problems) == 4 * 5
    for site in range(4):
        own = np.arange(12) // 3 == site
        [problem] = [found for found in problems[:4] if np.allclose(found.gains / true[own][:, own], 1)]
        np.testing.assert_allclose(problem.noise, NOISE_MW + open_loop_mw(true)[~own] @ true[~own][:, own], rtol=1e-5)


def test_one_cluster_of_all_sites_is_the_central_controller():
    assert run_small({"controller.cluster_sites": 4}).summary == run_small().summary


@pytest.mark.parametrize(("reported_cells", "gains"), [(None, 144), (3, 36)])
def test_signalling_counts_gains_ues_and_grants(reported_cells, gains):
    result = run_small(ONE_A_CELL | {"controller.reported_cells": reported_cells})
    assert set(result.updates.signalling_bits) == {16 * gains + 24 * 12 + 24 * 12}
    assert result.summary["signalling_kbps"] == pytest.approx((16 * gains + 576) / 100)


def test_cells_fall_back_to_open_loop_during_an_outage():
    result = run_small(ONE_A_CELL | {"controller.outages_s": [[0.1, 0.3]]})
    open_loop = run_small(ONE_A_CELL | {"controller.enabled": False}).trace
    out = open_loop.time_s.isin([0.1, 0.2])
    assert result.updates.time_s.tolist() == [0, 0.3, 0.4]
    pd.testing.assert_series_equal(result.trace.sinr_db[out], open_loop.sinr_db[out])
    assert (result.trace.sinr_db[~out] != open_loop.sinr_db[~out]).all()


def test_plan_on_its_way_is_lost_in_an_outage():
    lost = run_small(ONE_A_CELL | {"controller": {"period_ms": 500, "delay_ms": 50, "outages_s": [[0.01, 0.02]]}})
    pd.testing.assert_frame_equal(lost.trace, run_small(ONE_A_CELL | {"controller.enabled": False}).trace)


def test_trigger_fires_when_the_gain_has_drifted_and_the_period_is_the_longest_wait():
    # From 1 km at 100 m/s, free space has lost 1 dB at 1122 m, and 2 dB at about 1260 m. It then stops.
    leaving = track((0, 1000, 0, 30), (3, 1300, 0, 30), (9, 1300, 0, 30))
    controller = {"period_ms": 2000, "trigger": {"gain_db": 1}}
    updates = netsim.run(staged(CELL, [leaving], controller=controller, duration_s=5)).updates
    assert updates[["time_s", "cause"]].to_numpy().tolist() == [
        [0, "period"],
        [1.23, "gains"],
        [2.61, "gains"],
        [4.61, "period"],
    ]


def test_trigger_fires_when_enough_ues_have_come():
    ues = [still(500, 0, 30)] * 3 + [track((start_s, 700, 0, 30), (9, 700, 0, 30)) for start_s in (0.2, 0.6)]
    updates = netsim.run(staged(CELL, ues, controller={"period_ms": 5000, "trigger": {"ue_share": 0.3}})).updates
    assert updates[["time_s", "cause", "ues"]].to_numpy().tolist() == [[0, "period", 3], [0.6, "ues", 5]]


def test_backlog_weighs_each_link_by_its_bits():
    problems = []
    heavy = {"count": 1, "mobility": {"model": "hover", "positions_m": [[-1200, -600]]}}
    light = {"count": 1, "mobility": {"model": "hover", "positions_m": [[1700, 1100]]}}
    groups = {
        "heavy": heavy | {"traffic": {"model": "constant", "rate_mbps": 3000, "buffer_kb": 1e6}},
        "light": light | {"traffic": {"model": "constant", "rate_mbps": 1000, "buffer_kb": 1e6}},
    }
    overrides = {"groups": groups, "controller.objective": "backlog", "radio.resource_blocks": 1}
    run_small(overrides, power_control=lambda problem: problems.append(problem) or problem.max_power)
    np.testing.assert_allclose(sorted(problems[-1].weights), [0.25, 0.75], atol=0.002)
