import numpy as np
import pytest

import netsim
from tests.netsim.worlds import run_small, small, staged, still

FROZEN = {"count": 12, "mobility": {"model": "in-cell", "speed_mps": 1e-6}}
PAPER_LIKE = {"groups.drones": FROZEN, "handover.model": "none", "controller.objective": "sum-rate"}
OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}


def rates_mbps(overrides):
    return run_small(PAPER_LIKE | overrides).ues.throughput_mbps


def test_open_loop_floor_leaves_nobody_worse_off_and_still_gains():
    open_loop = rates_mbps({"controller.enabled": False})
    floored, free = rates_mbps({"controller.floor": "open-loop"}), rates_mbps({})
    assert (floored > open_loop * 0.9999).all()
    assert open_loop.sum() * 1.02 < floored.sum() < free.sum()
    assert (free < open_loop / 2).any()


def test_groups_floor_holds_where_cells_are_shared():
    shared = {"groups.drones.count": 24}
    result = run_small(PAPER_LIKE | shared | {"groups.drones.min_rate_mbps": 0.2})
    assert result.summary["relaxed_floors"] == 0
    assert result.ues.throughput_mbps.min() > 0.2 * 0.999 > rates_mbps(shared).min()


def test_floors_that_cannot_be_met_are_cut_to_a_common_fraction_and_counted():
    # Each link is 4 times its cross link, so both together reach an SINR of 4: 41.8 Mbit/s, which is 26.7/64 of 100.
    cells, ues = [(0, 0, 30, 0), (300, 0, 30, 0)], [still(100, 0, 30), still(200, 0, 30)]
    result = netsim.run(staged(cells, ues, network=OMNI, controller={}, group={"min_rate_mbps": 100}))
    assert result.updates.relaxed_floors.tolist() == [2] * 10
    assert result.summary["controller_failures"] == 0
    assert 100 * 26 / 64 * 0.9999 < result.ues.throughput_mbps.min() <= 41.8


def test_uncontrolled_group_keeps_its_power_and_its_rate():
    ground = {"groups.ground": FROZEN | {"count": 3, "height_m": 1.5, "controlled": False}}
    planned, open_loop = (run_small(PAPER_LIKE | ground | {"controller.enabled": on}) for on in (True, False))
    on_ground = planned.trace.ue.str.startswith("ground")
    np.testing.assert_allclose(planned.trace.power_dbm[on_ground], open_loop.trace.power_dbm[on_ground])
    ratio = planned.groups.mean_throughput_mbps / open_loop.groups.mean_throughput_mbps
    assert ratio[0] > 1.1
    assert ratio[1] > 0.98


@pytest.mark.parametrize(
    ("overrides", "names"),
    [
        ({"controller.floor": "open-loop", "controller.method": "wmmse"}, "controller.method.*controller.floor"),
        ({"groups.drones.min_rate_mbps": 1, "controller.solver": "fixed-point"}, "controller.solver.*min_rate_mbps"),
        ({"groups.drones.min_rate_mbps": 1, "groups.drones.controlled": False}, "min_rate_mbps.*controlled = false"),
        ({"controller.outages_s": [[2, 1]]}, "outages_s"),
        ({"controller.trigger": {"gain_db": 1, "check_ms": 500}}, "check_ms.*period_ms"),
    ],
)
def test_settings_that_cannot_go_together_are_refused_by_name(overrides, names):
    with pytest.raises(netsim.InputError, match=names):
        small(overrides)
