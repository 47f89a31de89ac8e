from types import SimpleNamespace

import numpy as np
import pytest

import netsim
from netsim.mac.network import Network
from tests.netsim.mac.twin import Twin, vectors_of
from tests.netsim.worlds import small

MIXED = {
    "duration_s": 0.25,
    "trace.bin_ms": 1,
    "radio": {"bandwidth_efficiency": 0.75, "sinr_efficiency": 0.8},
    "handover": {"time_to_trigger_ms": 0, "interruption_ms": 7, "measurement_ms": 20, "filter_k": 0},
    "groups.drones": {"count": 12, "max_power_dbm": 3, "mobility": {"speed_mps": 100}},
    "groups.light": {"count": 20, "traffic": {"model": "constant", "rate_mbps": 2.5}},
}


def surroundings(network):
    cells, ues, plan = network.cells, network.ues, network.air.plan
    offers, offered = np.zeros((len(plan.offers), len(ues), 2)), np.count_nonzero(ues["planned_cell"] >= 0)
    offers[:, plan.offered_ue[:offered]] = plan.offers[:, :offered]
    return SimpleNamespace(
        offers=offers,
        gains=network.channel.gains[:, ues["seat"]].T.astype(float),
        mean_gains=network.channel.mean_gains[:, ues["seat"]].T.astype(float),
        vectors=vectors_of(network),
        known_gain=ues["serving_gain"],
        cell=ues["cell"],
        ready_tti=ues["ready_tti"],
        planned_cell=ues["planned_cell"],
        frames=[
            plan.slots[: slots * parts, cell].reshape(slots, parts)
            for cell, (slots, parts) in enumerate(cells[["frame_slots", "frame_parts"]].tolist())
        ],
        frame_start_tti=cells["frame_start_tti"],
    )


@pytest.mark.parametrize(
    "controller", [{"enabled": False}, {"flexible": False, "busy_share": 0.5}, {"busy_share": 0.5}]
)
@pytest.mark.parametrize(
    ("scheduler", "station"),
    [
        ("round-robin", {}),
        ("proportional-fair", {}),
        ("max-rate", {}),
        ("round-robin", {"radio.subbands": 3, "network.receiver": {"antennas": 2, "combining": "mrc"}}),
        ("proportional-fair", {"radio.subbands": 7, "network.receiver.antennas": 4, "channel.rician_k_db": 6}),
        ("proportional-fair", {"network.receiver": {"antennas": 2, "joint": True}}),
        ("max-rate", {"radio.subbands": 6}),
    ],
)
def test_kernels_give_the_twins_grants_sinr_and_bits(monkeypatch, scheduler, station, controller):
    scenario = small(MIXED | station | {"scheduler.model": scheduler, "controller": controller})
    twin = Twin(scenario, [True] * 12 + [False] * 20, max_power_mw=[10**0.3] * 12 + [10**2.3] * 20, cells=12)
    expected = np.full((250, 32, 4), np.nan)
    transmit = Network.transmit

    def transmit_twice(network, tti, end_tti):
        coming = network.traffic.queues.arrivals
        arrivals = coming[coming["arrival_tti"] == tti][["queue", "bits"]].tolist()
        for ue, sent in twin.tti(tti, surroundings(network), arrivals).items():
            expected[tti, ue] = sent
        return transmit(network, tti, end_tti)

    monkeypatch.setattr(Network, "transmit", transmit_twice)
    result = netsim.run(scenario)

    trace, (power_mw, sinr, bits, blocks) = result.trace, expected.reshape(-1, 4).T
    assert result.summary["handovers"] > 0
    np.testing.assert_array_equal(trace.airtime, ~np.isnan(power_mw))
    np.testing.assert_array_equal(trace.blocks, blocks)
    np.testing.assert_allclose(trace.power_dbm, 10 * np.log10(power_mw), atol=1e-9)
    np.testing.assert_allclose(trace.sinr_db, 10 * np.log10(sinr), atol=1e-9)
    np.testing.assert_array_equal(trace.delivered_bits, np.nan_to_num(bits))
    assert result.summary["mean_delay_ms"] == pytest.approx(np.mean(twin.delays))
    assert result.summary["p95_delay_ms"] == np.percentile(twin.delays, 95, method="inverted_cdf")
