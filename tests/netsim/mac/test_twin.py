from types import SimpleNamespace

import numpy as np
import pytest

import netsim
from netsim.mac.network import Network
from tests.netsim.mac.twin import Twin
from tests.netsim.worlds import small

MIXED = {
    "duration_s": 0.25,
    "trace.bin_ms": 1,
    "radio": {"bandwidth_efficiency": 0.75, "sinr_efficiency": 0.8},
    "handover": {"time_to_trigger_ms": 0, "interruption_ms": 7, "measurement_ms": 20, "filter_k": 0},
    "groups.drones": {"count": 12, "mobility": {"speed_mps": 100}},
    "groups.light": {"count": 20, "traffic": {"model": "constant", "rate_mbps": 2.5}},
}


def surroundings(network):
    cells, ues = network.cells, network.ues
    offers_mw, offers = np.zeros((len(network.air.slots), len(ues))), np.count_nonzero(ues["planned_cell"] >= 0)
    offers_mw[:, network.air.offered_ue[:offers]] = network.air.offers_mw[:, :offers]
    return SimpleNamespace(
        offers_mw=offers_mw,
        gains=network.channel.gains[:, ues["seat"]].T.astype(float),
        cell=ues["cell"],
        ready_tti=ues["ready_tti"],
        planned_cell=ues["planned_cell"],
        frames=[network.air.slots[:slots, cell] for cell, slots in enumerate(cells["frame_slots"])],
        frame_start_tti=cells["frame_start_tti"],
    )


@pytest.mark.parametrize(
    "controller", [{"enabled": False}, {"flexible": False, "busy_share": 0.5}, {"busy_share": 0.5}]
)
@pytest.mark.parametrize("scheduler", ["round-robin", "proportional-fair", "max-rate"])
def test_kernels_give_the_twins_grants_sinr_and_bits(monkeypatch, scheduler, controller):
    scenario = small(MIXED | {"scheduler.model": scheduler, "controller": controller})
    twin = Twin(scenario, full_buffer=[True] * 12 + [False] * 20, cells=12)
    expected = np.full((250, 32, 3), np.nan)
    transmit = Network.transmit

    def transmit_twice(network, tti, end_tti):
        coming = network.traffic.queues.arrivals
        arrivals = coming[coming["arrival_tti"] == tti][["queue", "bits"]].tolist()
        for ue, sent in twin.tti(tti, surroundings(network), arrivals).items():
            expected[tti, ue] = sent
        return transmit(network, tti, end_tti)

    monkeypatch.setattr(Network, "transmit", transmit_twice)
    result = netsim.run(scenario)

    trace, (power_mw, sinr, bits) = result.trace, expected.reshape(-1, 3).T
    assert result.summary["handovers"] > 0
    np.testing.assert_array_equal(trace.airtime, ~np.isnan(power_mw))
    np.testing.assert_allclose(trace.power_dbm, 10 * np.log10(power_mw), atol=1e-9)
    np.testing.assert_allclose(trace.sinr_db, 10 * np.log10(sinr), atol=1e-9)
    np.testing.assert_array_equal(trace.delivered_bits, np.nan_to_num(bits))
    assert result.summary["mean_delay_ms"] == pytest.approx(np.mean(twin.delays))
    assert result.summary["p95_delay_ms"] == np.percentile(twin.delays, 95, method="inverted_cdf")
