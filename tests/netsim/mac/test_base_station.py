"""Sub-bands, antennas and TDD by hand. In free space at 800 MHz the loss is 30.51 dB + 20·lg(distance in m)."""

import numpy as np
import pytest
from scipy.stats import kstest

import netsim
from tests.netsim.worlds import run_small, small, staged, still, track

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}
CELL = (0, 0, 30, 90)
NORTH = (0, 3000, 30, 180)
# At the origin, of UEs that are 1 km from their cells: 1.608 dBm, less 90.510 and 96.531 dB, over −96.422 dBm.
SNR, INR = 10**0.7520, 10**0.1499


def lone_ue(**tables):
    """On one antenna and the whole band it sends −6.288 dBm, for 9.494 dB and 59.536 Mbit/s."""
    return netsim.run(staged([CELL], [still(1000, 0, 30)], **tables))


@pytest.mark.parametrize(
    "controller",
    [{"enabled": False}, {}, {"flexible": False}, {"objective": "sum-rate"}, {"scope": "powers"}],
    ids=str,
)
@pytest.mark.parametrize(("subbands", "sinr_db"), [(1, -6.651), (4, -0.630)])
def test_four_ues_at_their_limit_each_gain_6_db_on_four_subbands(controller, subbands, sinr_db):
    # 23 dBm − 126.073 dB, over the noise of the whole band or of a quarter.
    ues, radio = [still(60_000, 0, 30)] * 4, {"subbands": subbands}
    result = netsim.run(staged([CELL], ues, network=OMNI, radio=radio, controller=controller))
    np.testing.assert_allclose(result.trace.power_dbm, 23, atol=0.01)
    np.testing.assert_allclose(result.trace.sinr_db, sinr_db, atol=0.01)
    np.testing.assert_allclose(result.ues.throughput_mbps, 4.5 * np.log2(1 + 10 ** (sinr_db / 10)), rtol=0.01)


def test_blocks_that_do_not_divide_evenly_are_all_used():
    tables = {"radio": {"subbands": 3}, "scheduler": {"model": "round-robin"}, "trace": {"bin_ms": 1}}
    result = netsim.run(staged([CELL], [still(1000, 0, 30)] * 3, **tables))
    assert (np.sort(result.trace.blocks.to_numpy().reshape(-1, 3)) == [33, 33, 34]).all()
    assert result.ues.throughput_mbps.sum() == pytest.approx(59.536, abs=0.01)


@pytest.mark.parametrize(("packet_bytes", "blocks"), [(744, 10), (745, 20), (7442, 100)])
def test_grant_is_no_larger_than_the_queue_needs(packet_bytes, blocks):
    # A sub-band carries 744.2 bytes.
    trace = lone_ue(radio={"subbands": 10}, group={"traffic": {"model": "command", "packet_bytes": packet_bytes}}).trace
    assert set(trace.blocks.dropna()) == {blocks}
    np.testing.assert_allclose(trace.power_dbm.dropna(), -6.288 + 10 * np.log10(blocks / 100), atol=2e-3)


@pytest.mark.parametrize("combining", ["irc", "mrc"])
@pytest.mark.parametrize("antennas", [2, 8])
def test_lone_ue_gains_as_many_times_as_there_are_antennas(antennas, combining):
    trace = lone_ue(network={"receiver": {"antennas": antennas, "combining": combining}}).trace
    np.testing.assert_allclose(trace.power_dbm, -6.288, atol=2e-3)
    np.testing.assert_allclose(trace.sinr_db, 9.494 + 10 * np.log10(antennas), atol=0.01)


@pytest.mark.parametrize("combining", ["irc", "mrc"])
@pytest.mark.parametrize("joint", [False, True])
def test_two_ues_have_the_sinr_of_their_angles(joint, combining):
    # The UEs lie 45° to either side of one cell. To the site's other cell their vectors are orthogonal.
    overlap, antennas = 2 + 2 * np.cos(np.pi * np.sqrt(2)), 4 if joint else 2
    expected = {
        "mrc": antennas * SNR / (1 + INR * overlap / antennas),
        "irc": SNR * (antennas - INR * overlap / (1 + INR * antennas)),
    }
    network = OMNI | {"receiver": {"antennas": 2, "combining": combining, "joint": joint}}
    cells = [(0, 0, 30, 45), NORTH] + [CELL] * joint
    trace = netsim.run(staged(cells, [still(1000, 0, 30), still(0, 2000, 30)], network=network)).trace
    np.testing.assert_allclose(trace.sinr_db[::2], 10 * np.log10(expected[combining]), atol=0.01)


@pytest.mark.parametrize("combining", ["irc", "mrc"])
def test_sinr_in_rayleigh_fading_follows_its_closed_form(combining):
    def distribution(sinr):
        """Two antennas and one interferer. IRC: Gao, Smith and Clark, 1998. MRC: Gamma(2) / (1 + INR·Exp)."""
        u = sinr / SNR
        above = {"irc": 1 + u / (1 + INR * u), "mrc": (1 + u) / (1 + INR * u) + INR * u / (1 + INR * u) ** 2}
        return 1 - np.exp(-u) * above[combining]

    pacing = [track(*[(n / 20, x_m + n % 2 * 2, y_m, 30) for n in range(801)]) for x_m, y_m in [(999, 0), (-1, 2000)]]
    network = OMNI | {"receiver": {"antennas": 2, "combining": combining}}
    channel = {"model": "free-space", "rician_k_db": -40}
    scenario = staged([CELL, NORTH], pacing, network=network, channel=channel, trace={"bin_ms": 10}, duration_s=40)
    sinr = 10 ** (netsim.run(scenario).trace.sinr_db[::2] / 10)
    assert kstest(sinr, distribution).statistic < 0.03  # the two forms are 0.13 apart


def test_dddsu_carries_a_fifth():
    assert lone_ue(radio={"tdd": "DDDSU"}).ues.throughput_mbps[0] == pytest.approx(59.536 / 5, abs=0.01)


@pytest.mark.parametrize(("tdd", "delay_ms"), [("U", 0.5), ("DDDSU", 1.5)])
def test_delay_includes_the_wait_for_an_uplink_slot(tdd, delay_ms):
    # A packet in every seventh slot meets each letter equally often, and so takes 1 to 5 slots.
    group = {"traffic": {"model": "command", "period_ms": 3.5}}
    result = lone_ue(radio={"tdd": tdd, "subcarrier_khz": 30}, group=group)
    assert result.summary["mean_delay_ms"] == pytest.approx(delay_ms, abs=0.01)


@pytest.mark.parametrize("mu", [1, 2])
def test_open_loop_keeps_its_density_at_a_wider_spacing(mu):
    trace = lone_ue(radio={"subcarrier_khz": 15 * 2**mu}).trace
    np.testing.assert_allclose(trace.power_dbm, -6.288 + 3.0103 * mu, atol=2e-3)
    np.testing.assert_allclose(trace.throughput_mbps, 59.536 * 2**mu, rtol=2e-4)


@pytest.mark.parametrize(("receiver", "phases"), [({"antennas": 4}, 3), ({"antennas": 2, "joint": True}, 2)])
def test_signalling_counts_a_byte_for_each_phase(receiver, phases):
    keys = {"controller.flexible": False, "duration_s": 0.1}
    one, more = (run_small(keys | other).updates.iloc[0] for other in ({}, {"network.receiver": receiver}))
    assert more.signalling_bits - one.signalling_bits == 8 * phases * 30 * 12


def test_subbands_and_receivers_leave_the_world_alone():
    keys = {"channel.rician_k_db": 6, "groups.drones.traffic": {"model": "video", "rate_mbps": 2}}
    station = {"radio.subbands": 4, "radio.tdd": "DU", "network.receiver": {"antennas": 2, "joint": True}}
    plain, same, other = (run_small(keys | more)._record["world"] for more in ({}, station, {"seed": 2}))
    assert plain == same != other


@pytest.mark.parametrize(
    ("radio", "message"),
    [
        ({"subbands": 7, "resource_blocks": 6}, "subbands = 7 is more than the 6 resource_blocks"),
        ({"tdd": "DDDS"}, "tdd = 'DDDS' .* at least one U"),
        ({"tdd": ""}, "tdd = '' .* at least one U"),
        ({"tdd": "DXU"}, "tdd = 'DXU' must consist of D, S and U"),
        ({"subcarrier_khz": 30, "tti_ms": 1}, "tti_ms = 1 contradicts subcarrier_khz = 30"),
        ({"link": "nr", "tti_ms": 0.5}, "tti_ms = 0.5 contradicts subcarrier_khz = 15"),
    ],
)
def test_radio_that_contradicts_itself_is_refused_by_name(radio, message):
    with pytest.raises(netsim.InputError, match=message):
        small({"radio": radio})
