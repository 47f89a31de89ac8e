import numpy as np
import pytest

from benchmarks.simulator import rounded_over_exact
from netsim.control.collector import Entry, Report
from netsim.control.pricing import choose_by_price, set_promise
from netsim.control.rounded import choose_by_rounded_price, round_gains, unpack


def random_report(receivers, seed):
    rng = np.random.default_rng(seed)
    sharing = rng.integers(1, 20, receivers)
    own = np.repeat(np.arange(receivers), sharing)
    gains = (10 ** rng.uniform(-14, -10, (len(own), receivers))).astype(np.float32)
    gains[rng.random(gains.shape) < 0.1] = 0  # not reported
    gains[np.arange(len(own)), own] = 10 ** rng.uniform(-10, -8, len(own))
    entries = Entry.table(len(own), place=own, open_loop_mw=1, max_power_mw=rng.choice([2, 200], len(own)))
    noise_mw = np.full(receivers, 2e-10)
    report = Report(entries, np.cumsum([0, *sharing]), gains, noise_mw, np.arange(receivers), gains, noise_mw)
    set_promise(report)
    return report, rng.uniform(0.5, 2, len(own))


@pytest.mark.parametrize("receivers", [1, 15, 16, 17, 131])
def test_each_gain_is_within_half_of_its_last_bit(receivers):
    report, _ = random_report(receivers, seed=1)
    pairs = round_gains(report).pairs[:60]
    found = np.array([[unpack(pair) for pair in row] for row in pairs]).transpose(0, 2, 1).reshape(len(pairs), -1)
    wanted = np.zeros_like(found)
    wanted[:, :receivers] = report.gains[:60]
    wanted[np.arange(len(pairs)), report.entries["place"][:60]] = 0
    np.testing.assert_allclose(found, wanted, rtol=2**-8, atol=2e-30)


@pytest.mark.parametrize("receivers", [1, 17, 131])
def test_bids_earn_what_exact_ones_do_and_know_their_rates(receivers):
    report, weights = random_report(receivers, seed=2)
    rows, shares, power_mw, nats = choose_by_rounded_price(report, round_gains(report), weights, 0.8, 4, 10.0)
    exact_rows, _, _, exact_nats = choose_by_price(report, weights, np.ones(len(weights), bool), 0.8, 4, 10.0)
    received_mw = power_mw[:, None] * report.gains[rows]
    sinr = received_mw.diagonal() / (received_mw.sum(axis=0) - received_mw.diagonal() + report.noise_mw)
    np.testing.assert_allclose(nats, np.log1p(0.8 * sinr), atol=2**-8)
    np.testing.assert_allclose(shares, weights[rows] / weights[rows].sum(), rtol=1e-6)
    assert (report.entries["place"][rows] == np.arange(receivers)).all()
    assert (power_mw <= report.entries["max_power_mw"][rows] * (1 + 1e-6)).all()
    assert weights[rows] @ nats == pytest.approx(weights[exact_rows] @ exact_nats, rel=0.005)


def test_shortcut_moves_throughput_by_under_half_a_percent():
    ratios = rounded_over_exact({"network.rows": 7, "network.columns": 7, "groups.drones.count": 1200, "duration_s": 3})
    assert 0 < abs(ratios["mean"] - 1) < 0.005
    assert abs(ratios["geometric mean"] - 1) < 0.005
