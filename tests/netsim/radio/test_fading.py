import numpy as np
import pytest

from tests.netsim.radio.probes import channel_at, in_db
from tests.netsim.worlds import small, staged, track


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


def test_fading_follows_the_distance_flown():
    first, last = fading(-40, 1, [0, 105])  # 0.28 wavelengths. Rayleigh power correlates as the square.
    assert np.corrcoef(first.ravel(), last.ravel())[0, 1] == pytest.approx(np.exp(-2), abs=0.02)
    np.testing.assert_array_equal(*fading(3, 0, [0, 500]))


def test_aiming_again_changes_nothing():
    network = next(channel_at(small({"channel.rician_k_db": 3, "groups.drones.antenna.beamwidth_deg": 60})))
    before = network.channel.gains.copy()
    network.channel.aim(0, network.ues)
    np.testing.assert_array_equal(network.channel.gains, before)


def test_models_that_are_off_cost_no_copy():
    channel = next(channel_at(small())).channel
    assert channel.gains is channel.mean_gains is channel.measured_gains
