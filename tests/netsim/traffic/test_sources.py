import itertools

import numpy as np
import pytest
from scipy import stats

import netsim
import scenarios
from netsim.config.groups import Group
from netsim.config.inputs import Inputs, RateTrace
from netsim.numerics.profile import Profile
from netsim.traffic.limits import check_traffic
from netsim.traffic.sources import SOURCES
from netsim.traffic.sources.source import Context
from tests.netsim.worlds import run_small, small, staged, still

INPUTS = Inputs(rate_traces={"steps": RateTrace(np.array([0.0, 1, 3]), np.array([1.2, 0, 2.4]))})
# Each with its mean in Mbit/s. The trace's cycle is 1 s at 1.2, 2 s of silence and 2 s at 2.4.
MEANS = [
    ({"model": "constant", "rate_mbps": 0.6}, 0.6),
    ({"model": "command"}, 0.1),
    ({"model": "video", "rate_mbps": 3}, 3),
    ({"model": "files", "size_kb": 10, "files_per_s": 50}, 4),
    ({"model": "on-off", "rate_mbps": 2, "on_s": 0.01, "off_s": 0.03}, 0.5),
    ({"model": "trace", "file": "steps", "repeat": True}, 1.2),
]
MIXED = [{"model": model} for model in ("full-buffer", "video", "files", "on-off", "command")]


def emitted(table, edges_s, load=1.0, seed=1):
    context = Context(np.random.default_rng(seed), Profile(load), edges_s[0], INPUTS)
    source = SOURCES[table["model"]](Group(traffic=table).traffic, context)
    return np.concatenate([source.emit(*span) for span in itertools.pairwise(edges_s)], axis=1)


@pytest.mark.parametrize(("table", "mbps"), MEANS)
def test_source_offers_its_mean_rate_times_the_load(table, mbps):
    load = ((200, 1), (200, 0), (300, 0), (700, 2))
    times_s, bits = emitted(table, [0, 900], load)
    offered, _ = np.histogram(times_s, [0, 200, 300, 500, 700, 900], weights=bits)
    np.testing.assert_allclose(offered / 1e6, mbps * np.array([200, 0, 100, 300, 400]), rtol=0.05)


@pytest.mark.parametrize(("table", "_"), MEANS)
def test_arrivals_do_not_depend_on_the_spans(table, _):
    load = ((3, 0.5), (12, 2))
    np.testing.assert_allclose(emitted(table, np.linspace(2, 22, 301), load), emitted(table, [2, 22], load), rtol=1e-9)


def test_commands_come_every_100_ms():
    times_s, bits = emitted({"model": "command"}, [0, 2])
    np.testing.assert_allclose(np.diff(times_s), np.full(19, 0.1))
    assert set(bits) == {10_000}


def test_video_frames_are_even_and_log_normal():
    times_s, bits = emitted({"model": "video", "rate_mbps": 5, "frames_per_s": 25, "variation": 0.5}, [0, 800])
    np.testing.assert_allclose(np.diff(times_s), 0.04)
    assert (bits.mean(), bits.std()) == pytest.approx((200_000, 100_000), rel=0.02)
    assert stats.normaltest(np.log(bits)).pvalue > 0.01


def test_gaps_between_files_are_exponential():
    times_s, _ = emitted({"model": "files", "files_per_s": 4}, [100, 2100])
    assert stats.kstest(np.diff(times_s), "expon", (0, 0.25)).pvalue > 0.01


def test_bursts_and_silences_are_exponential():
    times_s, _ = emitted({"model": "on-off", "rate_mbps": 12, "on_s": 0.5, "off_s": 1.5}, [0, 2000])
    breaks = np.flatnonzero(np.diff(times_s) > 0.0011)
    assert stats.kstest(np.diff(times_s)[breaks], "expon", (0, 1.5)).pvalue > 0.01
    assert stats.kstest(np.diff(breaks) / 1000, "expon", (0, 0.5)).pvalue > 0.01


@pytest.mark.parametrize(("repeat", "last"), [(False, [200, 200, 200]), (True, [100, 0, 0])])
def test_trace_is_followed_from_the_launch(repeat, last):
    times_s, _ = emitted({"model": "trace", "file": "steps", "repeat": repeat}, [10, 18])
    assert np.histogram(times_s, np.arange(10, 19))[0].tolist() == [100, 0, 0, 200, 200, *last]


def test_queues_are_in_order_of_priority_and_a_source_may_keep_its_own_load():
    traffic = [{"model": "full-buffer"}, {"model": "constant", "rate_mbps": 1.2}, {"model": "command", "load": 1}]
    group = {"count": 1, "traffic": traffic, "load": 3}
    sources = run_small({"groups.drones": group, "controller.enabled": False}).sources
    assert sources.source.tolist() == ["command", "constant", "full-buffer"]
    assert sources.offered_bits[:2].tolist() == [0.5 * 0.1e6, 0.5 * 3 * 1.2e6]


@pytest.mark.parametrize(
    "change",
    [
        {"controller.enabled": False},
        {"scheduler.model": "max-rate", "trace.bin_ms": 7},
        {"groups.heavy": {"count": 10, "traffic": {"model": "constant", "rate_mbps": 1000}}},
    ],
)
def test_offered_traffic_depends_on_nothing_else(change):
    launch = {"per_s": 20, "flight_s": [0.2, 1]}
    world = {"duration_s": 1.4, "groups.drones": {"launch": launch, "traffic": MIXED[1:], "load": [[0, 1], [1, 3]]}}
    first, second = (run_small(world | more).ues.query("group == 'drones'") for more in ({}, change))
    assert first.offered_bits.tolist() == second.offered_bits.tolist()
    assert first.offered_bits.nunique() > 15


@pytest.mark.parametrize("busy", [0.3, 0.5, 0.7])
def test_lone_queue_waits_as_m_d_1(busy):
    # The link carries 59.536 Mbit/s (test_by_hand.py), so a file takes 10 ms.
    traffic = {"model": "files", "size_kb": 74.41, "files_per_s": 100 * busy}
    coarse = {"channel": {"model": "free-space", "update_ms": 10_000}, "trace": {"bin_ms": 10_000}}
    link = ([(0, 0, 30, 90)], [still(1000, 0, 30)])
    scenario = staged(*link, group={"traffic": traffic}, duration_s=3000, handover={"model": "none"}, **coarse)
    wait_ms = netsim.run(scenario).summary["mean_delay_ms"] - 10
    print(f"utilisation {busy}: {wait_ms + 10:.2f} ms")
    assert wait_ms == pytest.approx(busy * 10 / (2 * (1 - busy)), rel=0.04)  # Pollaczek and Khinchine


def test_queues_that_could_outgrow_memory_are_refused():
    flood = {"model": "constant", "rate_mbps": 100, "packet_bytes": 1}
    with pytest.raises(netsim.InputError, match=r"groups.drones.traffic.1: .* packets.*buffer_kb"):
        check_traffic(small({"groups.drones.traffic": [{"model": "command"}, flood]}))
    check_traffic(small({"groups.drones.traffic": flood | {"buffer_kb": 10}}))


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"traffic": [{"model": "command"}, {"model": "vidoe"}]}, r'traffic.1.model: .*did you mean "video"'),
        ({"traffic": [{"model": "video", "rate_mbps": []}]}, "traffic.0.rate_mbps: .*a number"),
        ({"traffic": [{"model": "video", "size_kb": 1}]}, 'traffic.0.size_kb: model "video" has no such key'),
        ({"traffic": {"model": "files", "size_kb": 20_000}}, "traffic: .*raise buffer_kb"),
        ({"traffic": {"model": "trace"}}, "traffic.file: this is missing"),
        ({"traffic": []}, "traffic: .*too few"),
        ({"traffic": [{}, {}]}, "two full buffers"),
        ({"load": 2}, "load would scale nothing"),
        ({"traffic": MIXED, "load": [[5, 1], [2, 1]]}, "load: 2 s comes after 5 s"),
        ({"traffic": MIXED, "load": [[5, -1]]}, "load.0.1: -1 is out of range"),
        ({"traffic": MIXED, "load": [0, 1]}, r"load.0: 0 does not fit; give a list"),
    ],
)
def test_bad_traffic_is_refused_by_name(group, message):
    with pytest.raises(netsim.InputError, match=message):
        scenarios.load({"groups": {"drones": group}})
