import numpy as np
import pytest

from netsim.control.accounts import Accounts
from netsim.control.collector import Collector
from netsim.control.spatial import combined_gains
from netsim.mac.network import Network
from tests.netsim.mac.twin import vectors_of
from tests.netsim.worlds import NOISE_MW, small


@pytest.mark.parametrize("receiver", [{}, {"combining": "mrc"}, {"joint": True}], ids=str)
def test_without_fading_the_controllers_gains_give_the_true_sinr(receiver):
    network = Network(small({"network.receiver": {"antennas": 3} | receiver}))
    network.move(0)
    network.update_links(0)
    collector = Collector(network, Accounts(network), everyone=True)
    (report,) = collector.collect(0)
    gains, rows = report.gains.copy(), report.first_ue[:-1].copy()
    power_mw = np.random.default_rng(1).uniform(1, 200, len(rows))
    combined_gains(gains, collector.spatial(report), report.first_ue, report.noise_mw, rows, power_mw, False)
    for link, cell in enumerate(report.entries["cell"][rows]):
        heard = np.sqrt(power_mw)[:, None] * vectors_of(network)[report.entries["ue"][rows], cell]
        own, others = heard[link], np.delete(heard, link, axis=0)
        covariance = NOISE_MW * np.eye(len(own)) + others.T @ others.conj()
        weights = own if "combining" in receiver else np.linalg.solve(covariance, own)
        sinr = abs(np.vdot(weights, own)) ** 2 / np.vdot(weights, covariance @ weights).real
        model_mw = power_mw * gains[rows, link]
        assert model_mw[link] / (NOISE_MW + np.delete(model_mw, link).sum()) == pytest.approx(sinr, rel=1e-3)
