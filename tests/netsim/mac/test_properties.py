"""What must hold in every TTI, whatever the mix of sub-bands, receivers, links and controllers."""

import numpy as np
import pandas as pd
import pytest

import netsim
from netsim.mac.network import Network
from netsim.state.rows import NOBODY
from tests.netsim.mac.twin import vectors_of
from tests.netsim.worlds import small


def mix(seed):
    rng = np.random.default_rng(seed)

    def any_of(*options):
        return options[rng.integers(len(options))]

    radio = {"subbands": any_of(1, 2, 3, 7), "resource_blocks": any_of(7, 51)} | any_of({}, {"tdd": "DSUU"})
    radio |= any_of({}, {"link": "lte"}, {"link": "nr", "subcarrier_khz": 30, "max_transmissions": 2})
    controller = {"objective": any_of("fair", "fair", "sum-rate", "backlog"), "period_ms": 30, "busy_share": 0.2}
    controller |= any_of({}, {}, {"flexible": False}, {"scope": "powers"}, {"enabled": False})
    for impairment in ({"cluster_sites": 2}, {"measurement_error_db": 3}, {"reported_cells": 2}, {"delay_ms": 12}):
        controller |= any_of({}, {}, impairment)
    floor = any_of({}, {}, {}, {"controlled": False}, {"min_rate_mbps": 0.05})
    controller |= any_of({}, {}, {}, {"floor": "open-loop"})
    receiver = any_of({}, {"antennas": 2}, {"antennas": 4}, {"antennas": 2, "joint": True}, {"joint": True})
    traffic = [{"model": "command", "period_ms": 20}, {"model": "constant", "rate_mbps": 1}]
    keys = {
        "seed": seed,
        "duration_s": 0.2,
        "radio": radio,
        "controller": controller,
        "network.receiver": receiver | ({"combining": any_of("irc", "irc", "mrc")} if receiver else {}),
        "channel": any_of({}, {"rician_k_db": 6}, {"rician_k_db": 6, "model": "rma-av"}),
        "handover": {"time_to_trigger_ms": 0, "filter_k": 0, "interruption_ms": 5, "measurement_ms": 20},
        "groups.drones": {"count": 16, "max_power_dbm": any_of(-15, 23), "mobility": {"speed_mps": 200}},
        "groups.light": {"launch": {"every_s": 0.005, "flight_s": [0.05, 0.15]}, "traffic": traffic} | floor,
    }

    def own(report):
        """Each cell cuts each slot at random, and its UEs spend all their power."""
        draws = np.random.default_rng([seed, round(report.time_s * 1000)])
        power_mw = np.zeros((3, radio["subbands"], len(report.ues)))
        for slot in power_mw:
            for cell in set(report.serving):
                holders = np.sort(draws.choice(np.flatnonzero(report.serving == cell), len(slot)))
                slot[np.arange(len(slot)), holders] = draws.uniform(0.1, 1, len(slot))
        return power_mw / power_mw.sum(axis=1, keepdims=True).clip(1e-9) * report.max_power_mw

    def outage(sim):
        for on in (False, True):
            yield sim.timeout(0.07)
            for cell in cells:
                sim.switch_cell(cell, on)

    cells = Network(small(keys)).layout.name[1:6]
    arguments = any_of({}, {"script": outage})
    if not floor and controller.keys().isdisjoint({"enabled", "floor"}):
        arguments |= any_of({}, {}, {"controller": own}, {"controller": lambda report: report.max_power_mw})
    return small(keys), arguments


def check_grants(network):
    band, ues, receiver = network.air.band, network.ues, network.scenario.network.receiver
    for ue in np.unique(band.holder[band.holder != NOBODY]):
        subbands, cells = np.nonzero(band.holder == ue)
        assert set(cells) == {ues["cell"][ue]}
        assert (np.diff(subbands) == 1).all()
        power_mw = band.density_mw[subbands, cells] @ band.shares[subbands]
        assert 0 < power_mw <= ues["max_power_mw"][ue] * (1 + 1e-9)
        if not ues["controlled"][ue]:
            open_loop_mw = ues["open_loop_density_mw"][ue] * band.shares[subbands].sum()
            assert power_mw == pytest.approx(np.clip(open_loop_mw, 1e-4, ues["max_power_mw"][ue]))
    if receiver.combines:
        vectors = vectors_of(network)
        for subband, cell in np.argwhere(band.holder != NOBODY):
            others = np.flatnonzero((band.holder[subband] != NOBODY) & (np.arange(len(network.cells)) != cell))
            own = vectors[band.holder[subband, cell], cell]
            leaks = abs(vectors[band.holder[subband, others], cell] @ own.conj()) ** 2
            strength = np.vdot(own, own).real
            mrc = strength**2 / (network.rules.noise_mw * strength + band.density_mw[subband, others] @ leaks)
            found = band.gain[subband, cell] / band.interference_mw[subband, cell]
            assert found >= mrc * (1 - 1e-6)
            assert receiver.combining == "irc" or found <= mrc * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_grants_are_lawful_bits_add_up_and_stepping_changes_nothing(monkeypatch, seed):
    scenario, arguments = mix(seed)
    whole, transmit = netsim.run(scenario, **arguments), Network.transmit

    def transmit_one(network, tti, end_tti):
        done = transmit(network, tti, tti + 1)
        if scenario.radio.uplink[tti % len(scenario.radio.uplink)]:
            check_grants(network)
        return done

    monkeypatch.setattr(Network, "transmit", transmit_one)
    pd.testing.assert_frame_equal(netsim.run(scenario, **arguments).trace, whole.trace, check_exact=True)
    bits = whole.sources[["delivered_bits", "dropped_bits", "queued_bits"]]
    np.testing.assert_array_equal(whole.sources.offered_bits, bits.sum(axis=1))
    assert (bits >= 0).all(axis=None)
    assert whole.trace.delivered_bits.sum() == bits.delivered_bits.sum() > 0
    assert np.isfinite(whole.trace.sinr_db[whole.trace.airtime > 0]).all()
    assert not whole.updates.failures.any()
