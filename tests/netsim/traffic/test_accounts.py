"""Every bit is accounted for, whatever happens to it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsim
from tests.netsim.worlds import run_small, staged, still

CELL = [(0, 0, 30, 90)]

queued = st.fixed_dictionaries(
    {"buffer_kb": st.sampled_from([150, 10_000]), "priority": st.booleans()},
    optional={"deadline_ms": st.integers(1, 200)},
)
models = st.sampled_from(
    [
        {"model": "command", "period_ms": 20},
        {"model": "constant", "rate_mbps": 8},
        {"model": "video", "rate_mbps": 6},
        {"model": "files", "size_kb": 100, "files_per_s": 10},
        {"model": "on-off", "rate_mbps": 20, "on_s": 0.05, "off_s": 0.1},
    ]
)
sources = st.lists(st.builds(lambda model, queue: model | queue, models, queued), min_size=1, max_size=3)


@given(
    seed=st.integers(0, 1000),
    traffic=sources,
    full_buffer=st.booleans(),
    link=st.sampled_from(["lte", "shannon"]),
    attempts=st.integers(1, 4),
    objective=st.sampled_from([None, "fair", "backlog", "sum-rate"]),
)
def test_offered_is_delivered_plus_dropped_plus_queued(seed, traffic, full_buffer, link, attempts, objective):
    result = run_small(
        {
            "seed": seed,
            "duration_s": 0.8,
            "radio": {"link": link} | ({"max_transmissions": attempts} if link == "lte" else {}),
            "channel.rician_k_db": 3,
            "handover": {"time_to_trigger_ms": 0, "filter_k": 0, "interruption_ms": 5},
            "controller": {"objective": objective} if objective else {"enabled": False},
            "groups.drones": {
                "mobility": {"speed_mps": 200},
                "launch": {"every_s": 0.02, "flight_s": [0.1, 0.6]},
                "traffic": traffic + [{"model": "full-buffer"}] * full_buffer,
            },
        }
    )
    ues, trace = result.ues.set_index("ue"), result.trace.groupby("ue", observed=True)
    assert result.summary["handovers"] > 0
    for table in (ues, result.sources):
        bits = table[["delivered_bits", "dropped_bits", "queued_bits"]]
        np.testing.assert_array_equal(table.offered_bits, bits.sum(axis=1))
        assert (bits >= 0).all(axis=None)
    for column in ("offered_bits", "delivered_bits"):
        assert trace[column].sum().to_dict() == ues[column].to_dict()
    landed = ues.end_s < 0.8
    assert landed.any()
    assert not ues.queued_bits[landed].any()
    assert trace.queue_bits.last()[ues.index[~landed]].tolist() == ues.queued_bits[~landed].tolist()


def lone_ue(traffic, duration_s=4, **group):
    """Its link carries 59.536 Mbit/s."""
    return netsim.run(staged(CELL, [still(1000, 0, 30)], duration_s=duration_s, group={"traffic": traffic} | group))


def test_command_overtakes_a_backlog_only_with_priority():
    backlogged = [still(1000, 0, 30)] * 10

    def command_delay_ms(priority):
        traffic = [{"model": "full-buffer"}, {"model": "command", "priority": priority, "period_ms": 97}]
        sources = netsim.run(staged(CELL, backlogged, duration_s=10, group={"traffic": traffic})).sources
        return sources.mean_delay_ms[sources.source == "command"].mean()

    assert command_delay_ms(True) < 1.2
    assert command_delay_ms(False) > 4  # ten UEs take turns


@pytest.mark.parametrize(("deadline_ms", "share"), [(13, 1), (14, 0)])
def test_packet_that_needs_14_ms_misses_only_a_shorter_deadline(deadline_ms, share):
    # 800,000 bits at 59,536 a TTI.
    summary = lone_ue({"model": "command", "packet_bytes": 100_000, "deadline_ms": deadline_ms}).summary
    assert summary["deadline_miss_share"] == pytest.approx(share, abs=1 / 40)


@pytest.mark.parametrize(
    ("traffic", "required_mbps", "under_s"),
    [({}, 59, 0), ({}, 60, 4), ({"model": "constant", "rate_mbps": 1}, 60, 0)],
)
def test_time_under_the_required_rate_counts_only_while_held_back(traffic, required_mbps, under_s):
    assert lone_ue(traffic, required_mbps=required_mbps).ues.time_under_required_s[0] == pytest.approx(under_s)


def test_energy_is_power_times_time():
    assert lone_ue({}).summary["energy_j"] == pytest.approx(4 * 10**-0.6288 / 1000, rel=1e-3)


def test_overload_fills_the_buffer_and_drops_the_rest():
    result = lone_ue({"model": "constant", "rate_mbps": 600, "buffer_kb": 1000}, duration_s=10)
    assert 7.9e6 < result.trace.queue_bits.min() <= result.trace.queue_bits.max() <= 8e6
    assert result.summary["dropped_share"] == pytest.approx(1 - (595.36 + 8) / 6000, abs=1e-3)


@pytest.mark.parametrize("link", ["shannon", "lte"])
def test_time_without_any_ue_runs_through(link):
    launch = {"times_s": [0.15, 0.75], "flight_s": 0.1}
    result = run_small({"duration_s": 1, "radio.link": link, "groups.drones": {"launch": launch}})
    assert result.trace.time_s.tolist() == [0.1, 0.2, 0.7, 0.8]
    assert result.updates.ues.tolist() == [0, 0, 1, 0, 0, 0, 0, 0, 1, 0]
