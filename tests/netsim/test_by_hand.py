"""Small networks in free space at 800 MHz, where the loss is 30.51 dB + 20·lg(distance in m)."""

import numpy as np
import pytest

import netsim
from tests.netsim.worlds import staged, still, track

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}
TWO_CELLS = [(0, 0, 30, 90), (3000, 0, 30, 270)]


def test_lone_ue_has_the_power_sinr_and_throughput_of_a_hand_calculation():
    # 1 km on boresight, level with the antenna: 8.5° above the beam costs 12·(8.5/13)² = 5.130 dB.
    # Loss 90.510 − 15 + 5.130 = 80.640 dB. Power −90.8 + 20 + 0.8·80.640 = −6.288 dBm.
    # Noise −173.975 + 72.553 + 5 = −96.422 dBm, so SINR is 9.494 dB, and 18·log2(9.901) = 59.536 Mbit/s.
    trace = netsim.run(staged([(0, 0, 30, 90)], [still(1000, 0, 30)])).trace
    np.testing.assert_allclose(trace.power_dbm, -6.288, atol=2e-3)
    np.testing.assert_allclose(trace.sinr_db, 9.494, atol=2e-3)
    np.testing.assert_allclose(trace.throughput_mbps, 59.536, atol=1e-2)


def test_two_links_jam_each_other_as_calculated_by_hand():
    # Own losses 90.510 and 84.489 dB give powers of 1.608 and −3.209 dBm, and signals of −88.902 and −87.698.
    # Across, over 2.5 km and 2 km: −101.677 and −94.922 dBm. With noise: −95.289 and −92.598 dBm.
    result = netsim.run(staged(TWO_CELLS, [still(1000, 0, 30), still(2500, 0, 30)], network=OMNI))
    first = result.trace.head(2)
    assert list(first.cell) == ["A", "B"]
    np.testing.assert_allclose(first.power_dbm, [1.608, -3.209], atol=2e-3)
    np.testing.assert_allclose(first.sinr_db, [6.387, 4.900], atol=2e-3)
    np.testing.assert_allclose(result.ues.throughput_mbps, [43.561, 36.580], atol=2e-2)
    assert result.summary["spectral_efficiency"] == pytest.approx((43.561 + 36.580) / 2 / 18, abs=1e-3)


def test_power_stops_at_the_maximum():
    trace = netsim.run(staged([(0, 0, 30, 0)], [still(0, 40_000, 30)], network=OMNI)).trace
    np.testing.assert_allclose(trace.power_dbm, 23)


@pytest.mark.parametrize(
    ("scheduler", "airtime"),
    [("round-robin", [0.5, 0.5]), ("proportional-fair", [0.5, 0.5]), ("max-rate", [1, 0])],
)
def test_schedulers_share_a_static_cell_as_theory_says(scheduler, airtime):
    ues = [still(100, 0, 30), still(5000, 0, 30)]
    result = netsim.run(staged([(0, 0, 30, 90)], ues, scheduler={"model": scheduler}))
    np.testing.assert_allclose(result.ues.airtime, airtime, atol=0.005)


@pytest.mark.parametrize(
    ("handover", "time_s"),
    [
        # B leads by 2 dB from x = 3000 / (1 + 10^−0.1) = 1671.9 m, which is passed at 6.719 s. Preparation takes 50 ms.
        ({"filter_k": 0, "time_to_trigger_ms": 0, "measurement_ms": 10}, 6.77),
        ({"filter_k": 0, "time_to_trigger_ms": 320, "measurement_ms": 10}, 7.09),
        (
            {
                "filter_k": 0,
                "time_to_trigger_ms": 0,
                "measurement_ms": 10,
                "offset_db": 0.5,
                "hysteresis_db": 1.5,
            },
            6.77,
        ),
        # With k = 4 and samples every 200 ms, the filter lags a ramp by (1 − a) / a = one sample.
        ({"filter_k": 4, "time_to_trigger_ms": 0, "measurement_ms": 200}, 7.05),
        ({"model": "ideal"}, 5.01),
    ],
)
def test_handover_comes_when_the_neighbour_has_led_for_long_enough(handover, time_s):
    crossing = track((0, 1000, 0, 30), (10, 2000, 0, 30))
    events = netsim.run(staged(TWO_CELLS, [crossing], network=OMNI, handover=handover, duration_s=8)).events
    handovers = events[events.event == "handover"]
    assert handovers[["time_s", "from_cell", "cell"]].to_numpy().tolist() == [[time_s, "A", "B"]]


def test_ue_is_silent_during_the_interruption_and_at_no_other_time():
    crossing = track((0, 1000, 0, 30), (10, 2000, 0, 30))
    result = netsim.run(staged(TWO_CELLS, [crossing], network=OMNI, duration_s=10))
    assert result.ues.airtime[0] == pytest.approx(1 - 40 / 10_000)


@pytest.mark.parametrize("model", ["free-space", "amorim"])
@pytest.mark.parametrize("place", [(0, 0, 30), (0, 0, 100), (0, 0, 0), (50, 0, 5000)])
def test_awkward_places_give_finite_values(model, place):
    scenario = staged(TWO_CELLS, [still(*place)], channel={"model": model}, controller={}, duration_s=0.2)
    trace = netsim.run(scenario).trace
    assert np.isfinite(trace.select_dtypes("number")).all(axis=None)
    assert (trace.throughput_mbps > 0).all()


def test_height_outside_the_model_is_pointed_out_once(caplog):
    result = netsim.run(staged(TWO_CELLS, [still(0, 9, 300), still(0, 9, 400)], channel={"model": "amorim"}))
    assert ["1.5 to 120 m" in message for message in caplog.messages] == [True]
    assert list(result.assumptions) == caplog.messages


def test_ue_exists_from_its_first_fix_to_its_last_and_follows_them():
    early, late = track((0.05, 0, 100, 10), (0.25, 20, 100, 30)), track((0.6, 0, 500, 50), (9, 0, 500, 50))
    result = netsim.run(staged(TWO_CELLS, [early, late], controller={}))
    rows = result.trace[result.trace.ue == "ue-0"]
    np.testing.assert_allclose(
        rows[["time_s", "span_s", "x_m", "height_m"]],
        [[0, 0.05, 0, 10], [0.1, 0.1, 5, 15], [0.2, 0.05, 15, 25]],
    )
    assert result.events[["time_s", "event"]].to_numpy().tolist() == [
        [0.05, "launch"],
        [0.25, "landing"],
        [0.6, "launch"],
    ]
    np.testing.assert_allclose(result.ues.throughput_mbps, result.ues.delivered_bits / [0.2e6, 0.4e6])
