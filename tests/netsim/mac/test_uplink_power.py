import numpy as np
import pandas as pd
import pytest

import netsim
from netsim.config.radio import Radio
from netsim.mac.open_loop import follow_serving_gains, obey, unit_loss_mw
from netsim.state.rows import Ue
from tests.netsim.worlds import staged, still

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}


@pytest.mark.parametrize("mode", ["open", "absolute", "accumulated"])
def test_power_follows_the_ns3_vectors(shared, mode):
    rows = pd.read_csv(shared / "reference/vectors/ns3_uplink_power_control.csv").query("mode == @mode")
    ues = Ue.table(1, cell=0, max_power_mw=10**2.3, unit_loss_mw=unit_loss_mw(-90, Radio(resource_blocks=25)), alpha=1)
    found_dbm = []
    for row in rows.fillna(0).itertuples():
        link = np.zeros(1, np.int64), np.full((1, 1), 10 ** (-row.pathloss_db / 10), np.float32)
        for _ in range(int(row.tpc_repeats)):
            follow_serving_gains(ues, *link)
            obey(ues[0], int(row.tpc_command), mode == "accumulated")
        follow_serving_gains(ues, *link)
        found_dbm.append(10 * np.log10(ues["open_loop_mw"][0]))
    assert len(rows) > 3
    np.testing.assert_allclose(found_dbm, rows.pusch_dbm, atol=0.01)


def lone_ue(**tables):
    """On open loop it sends 1.608 dBm, for an SINR of 7.52 dB."""
    return netsim.run(staged([(0, 0, 30, 0)], [still(1000, 0, 30)], network=OMNI, **tables)).trace.iloc[-1]


@pytest.mark.parametrize("target_db", [-10, 20])
def test_accumulated_commands_reach_the_target_within_half_a_step(target_db):
    closed_loop = {"mode": "accumulated", "target_sinr_db": target_db}
    assert lone_ue(closed_loop=closed_loop).sinr_db == pytest.approx(target_db, abs=0.5)


@pytest.mark.parametrize(("target_db", "offset_db"), [(-10, -4), (8.3, 1), (20, 4)])
def test_absolute_commands_give_the_nearest_offset(target_db, offset_db):
    closed_loop = {"mode": "absolute", "target_sinr_db": target_db}
    assert lone_ue(closed_loop=closed_loop).power_dbm == pytest.approx(1.608 + offset_db, abs=2e-3)


@pytest.mark.parametrize("target_db", [-2.5, 2.4])
def test_commands_go_by_the_blocks_held(target_db):
    # At 40 km, 23 dBm gives −3.1 dB over the whole band, and 2.9 dB over a quarter, where open loop gives 1.1 dB.
    tables = {"radio": {"subbands": 4}, "scheduler": {"model": "round-robin"}, "network": OMNI}
    closed_loop = {"mode": "accumulated", "target_sinr_db": target_db}
    trace = netsim.run(staged([(0, 0, 30, 0)], [still(40_000, 0, 30)] * 4, closed_loop=closed_loop, **tables)).trace
    np.testing.assert_allclose(trace.sinr_db.tail(4), target_db, atol=0.5)


def test_group_has_its_own_p0_and_alpha():
    assert lone_ue(group={"p0_dbm": -60, "alpha": 0.5}).power_dbm == pytest.approx(-60 + 20 + 90.51 / 2, abs=2e-3)
