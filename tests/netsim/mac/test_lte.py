"""A lone UE level with an omnidirectional cell, at a power that gives it a chosen SINR."""

import numpy as np
import pytest

import netsim
from tests.netsim.worlds import run_small, staged, still

NOISE_DBM = -96.422


def lone_ue(sinr_db, duration_s=4, traffic=None, **radio):
    scenario = staged(
        [(0, 0, 30, 0)],
        [still(1000, 0, 30)],
        duration_s=duration_s,
        network={"antenna": {"model": "omni", "gain_dbi": 0}},
        open_loop={"alpha": 1, "p0_dbm": NOISE_DBM + sinr_db - 20},
        radio={"link": "lte"} | radio,
        trace={"bin_ms": 1},
        group={"traffic": traffic or {}},
    )
    return netsim.run(scenario)


@pytest.mark.parametrize(("blocks", "largest_bits"), [(100, 75_376), (50, 36_696)])
def test_clear_link_carries_the_uplinks_largest_block(blocks, largest_bits):
    summary = lone_ue(28.5, duration_s=1, resource_blocks=blocks).summary
    assert summary["mean_throughput_mbps"] == pytest.approx(largest_bits / 1000)
    assert summary["block_error_share"] == 0


def test_blocks_have_only_the_sizes_of_the_cqi_table():
    # 7.4 dB lies between the needs of CQI 8 and 9, which carry 1.9141 and 2.4063 bits an element.
    bits = lone_ue(7.4, max_transmissions=1).trace.delivered_bits[2000:]
    np.testing.assert_allclose(sorted(bits.value_counts().index[:3]), [0, 1.9141 * 14400, 2.4063 * 14400], atol=2)


@pytest.mark.parametrize("target", [0.02, 0.1, 0.3])
@pytest.mark.parametrize("sinr_db", [1, 13])
def test_outer_loop_holds_the_error_target(sinr_db, target):
    summary = lone_ue(sinr_db, duration_s=20, block_error_target=target).summary
    assert summary["block_error_share"] == pytest.approx(target, rel=0.05)


def test_combined_retransmissions_carry_what_one_attempt_cannot():
    # 4 dB under the need of CQI 1: two attempts lack 1 dB, and succeed 9 times in 19; three have 0.8 dB to spare.
    # So a block of 0.1523 bits an element takes 2 + 10/19·(1 + 1/54) = 2.54 TTIs.
    assert lone_ue(-10.3).summary["mean_throughput_mbps"] == pytest.approx(0.1523 * 14.4 / 2.54, rel=0.03)
    assert lone_ue(-10.3, max_transmissions=1).summary["mean_throughput_mbps"] < 0.01


def test_each_retransmission_costs_a_round_trip_of_8_ms():
    delays = lone_ue(-10.3, traffic={"model": "command", "packet_bytes": 100}).read("delays")
    assert {9, 17} <= set(delays.delay_ms) <= {1, 9, 17, 25}


def test_plan_does_not_spend_power_where_no_block_gets_through():
    def weakest_sinr_db(link):
        frozen = {"groups.drones": {"count": 12, "mobility": {"model": "in-cell", "speed_mps": 1e-3}}}
        overrides = frozen | {"radio.link": link, "handover.model": "none"}
        trace = run_small(overrides, power_control=lambda problem: np.geomspace(0.01, 100, 12)).trace
        return trace.sinr_db.min()

    assert weakest_sinr_db("shannon") < -6.3 - 3.02 < weakest_sinr_db("lte")
