import numpy as np
import pytest
from scipy.special import j0

import netsim
import scenarios
from tests.netsim.radio.probes import channel_at, in_db
from tests.netsim.worlds import run_small, small, staged, track


def fading(k_db, speed_mps, ttis):
    flights = [track((0, 500, 0, 60), (100, 500, 100 * speed_mps, 60))] * 5000
    cells = [(0, 0, 30, azimuth_deg) for azimuth_deg in range(0, 360, 45)]
    faded = staged(cells, flights, channel={"model": "amorim", "rician_k_db": k_db})
    mean_db = in_db(faded, ttis, which="mean_gains")
    np.testing.assert_array_equal(mean_db, in_db(staged(cells, flights, channel={"model": "amorim"}), ttis))
    return 10 ** ((in_db(faded, ttis) - mean_db) / 10)


@pytest.mark.parametrize("k_db", [-40, 3, 15])
def test_rician_power_has_its_mean_and_variance(k_db):
    k = 10 ** (k_db / 10)
    variance = (2 * k + 1) / (k + 1) ** 2
    for power in fading(k_db, 20, [0, 10, 20]):
        assert power.mean() == pytest.approx(1, abs=0.02 * np.sqrt(variance))
        assert power.var() == pytest.approx(variance, rel=0.05)
        np.testing.assert_allclose(np.corrcoef(power.T), np.eye(8), atol=0.06)


def test_fading_correlates_as_clarke_says():
    # Rayleigh power correlates as the square of J0(2π·distance / wavelength): 0.97², 1 ms on at 20 m/s and 800 MHz.
    lags_ms = np.array([0, 1, 2, 4, 7, 11, 30])
    found = np.corrcoef(fading(-40, 20, lags_ms).reshape(len(lags_ms), -1))[0]
    np.testing.assert_allclose(found, j0(2 * np.pi * 0.02 * lags_ms / 0.37474) ** 2, atol=0.02)
    np.testing.assert_array_equal(*fading(3, 0, [0, 500]))


def test_cell_knows_the_fade_of_4_ms_ago_however_rarely_the_channel_moves():
    scenario = small({"channel.rician_k_db": -40, "channel.update_ms": 50})
    then_db = (in_db(scenario, [0, 96]) - in_db(scenario, [0, 96], which="mean_gains"))[1, :, 0]
    *_, network = channel_at(scenario, [0, 100])
    np.testing.assert_allclose(10 * np.log10(network.ues["known_fade"]), then_db, atol=0.001)


@pytest.mark.parametrize("update_ms", [1, 10])
def test_rayleigh_fading_does_not_raise_the_lte_links_throughput(update_ms):
    lte = {"duration_s": 2, "radio.link": "lte", "controller.enabled": False, "channel.update_ms": update_ms}
    plain, faded, clairvoyant = (
        netsim.run(scenarios.load("fleet", lte | keys)).summary["mean_throughput_mbps"]
        for keys in ({}, {"channel.rician_k_db": -40}, {"channel.rician_k_db": -40, "channel.knowledge_age_ms": 0})
    )
    assert faded < plain < clairvoyant


@pytest.mark.parametrize("keys", [{}, {"channel.rician_k_db": -40, "groups.drones.mobility": {"model": "hover"}}])
def test_age_of_knowledge_matters_only_to_fades_that_change(keys):
    fresh, old = (run_small(keys | {"radio.link": "lte", "channel.knowledge_age_ms": ms}).summary for ms in (0, 20))
    assert fresh == old


def test_aiming_again_changes_nothing():
    network = next(channel_at(small({"channel.rician_k_db": 3, "groups.drones.antenna.beamwidth_deg": 60})))
    before = network.channel.gains.copy()
    network.channel.aim(network.ues)
    np.testing.assert_array_equal(network.channel.gains, before)


def test_models_that_are_off_cost_no_copy():
    channel = next(channel_at(small())).channel
    assert channel.gains is channel.mean_gains is channel.measured_gains
