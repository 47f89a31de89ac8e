import threading

import numpy as np
import pandas as pd
import pytest

import netsim
import scenarios
from netsim.numerics.transposing import transpose
from netsim.preflight.size import choose_threads

CITY = {"network.rows": 13, "network.columns": 13, "groups.drones.count": 5000}


@pytest.mark.parametrize(
    ("preset", "change"),
    [
        ("fleet", {}),
        ("fleet", {"network.wrap_around": True, "controller.cluster_sites": 4, "channel.rician_k_db": 10}),
        ("fleet", {"network.receiver.antennas": 2, "radio.subbands": 2, "channel.shadowing_follows": "place"}),
        ("fleet", {"network.rows": 7, "network.columns": 7, "groups.drones.count": 800, "channel.update_ms": 25}),
        ("nr-city", {}),
    ],
)
def test_number_of_threads_changes_no_bit(preset, change):
    scenario, before = scenarios.load(preset, change | {"duration_s": 0.4, "warmup_s": 0}), threading.active_count()
    one, *more = (netsim.run(scenario, threads=threads) for threads in (1, 2, 7))
    for result in more:
        assert result.summary == one.summary
        pd.testing.assert_frame_equal(result.trace, one.trace, check_exact=True)
    assert threading.active_count() <= before


@pytest.mark.parametrize("traffic", ["full-buffer", "scripted"])
def test_move_made_ahead_misses_no_change_of_route(traffic):
    def dodge(sim):
        for turn in range(40):
            yield sim.send("drones-0", 500) if traffic == "scripted" else sim.timeout(0.007)
            sim.fly_to("drones-0", 3000 * (-1) ** turn, 0, 60, 300)

    scenario = scenarios.load("fleet", {"duration_s": 0.4, "groups.drones.traffic": {"model": traffic}})
    one, two = (netsim.run(scenario, script=dodge, threads=threads) for threads in (1, 2))
    pd.testing.assert_frame_equal(two.trace, one.trace, check_exact=True)


def test_only_a_large_run_takes_the_cores_unasked(monkeypatch):
    monkeypatch.setattr("netsim.preflight.size.usable_cores", lambda: 4)
    assert [choose_threads(scenarios.load("fleet", change), None) for change in ({}, CITY)] == [1, 4]


@pytest.mark.parametrize("threads", [0, -1, 1.5, True, "2"])
def test_bad_number_of_threads_is_refused(threads):
    with pytest.raises(netsim.InputError, match=r"threads: .* use a whole number"):
        netsim.run(scenarios.load("paper"), threads=threads)


@pytest.mark.parametrize(("cells", "seats", "first"), [(3, 16, 0), (8, 16, 9), (13, 48, 5), (57, 304, 33)])
def test_a_share_of_a_matrix_is_turned_over(cells, seats, first):
    source, target = np.random.default_rng(1).random((cells, seats), np.float32), np.zeros((seats, cells), np.float32)
    transpose(target[first:], first, source)
    np.testing.assert_array_equal(target, source.T * (np.arange(seats) >= first)[:, None])
