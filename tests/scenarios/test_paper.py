import numpy as np
import pytest

import netsim
import scenarios
from scenarios import paper


@pytest.fixture(scope="module")
def drops():
    return paper.case2()


def test_both_exact_methods_find_the_optimum_of_case_1():
    # Links 2 and 3 alone, at 0.1215 and 0.9 mW.
    by_hand = np.log2(1 + 0.1215 * 0.3018 / (1e-4 + 0.9 * 0.0005)) / 6
    by_hand += np.log2(1 + 0.9 * 0.4266 / (1e-4 + 0.1215 * 0.0008)) / 3
    case = paper.case1(starts=200)
    summary = case.summary
    assert summary["optimum"] == pytest.approx(by_hand, abs=1e-3)
    assert summary["mapel"] == pytest.approx(by_hand, abs=0.01)
    assert summary["branch_and_bound"] == pytest.approx(by_hand, abs=0.01)
    assert max(case.sgp_ends.max(), case.am_gm_ends.max()) <= summary["upper_bound"]
    assert summary["success_rate"] == pytest.approx(0.734, abs=3 * np.sqrt(0.734 * 0.266 / 200))


@pytest.mark.parametrize(("scheme", "published"), [("open_loop", 0.51), ("with_floors", 0.64), ("no_floors", 1.33)])
def test_means_of_case_2_are_within_15_percent_of_the_paper(drops, scheme, published):
    assert drops.rates[scheme].shape == (100, 48)
    assert drops.summary[scheme] == pytest.approx(published, rel=0.15)


def test_floors_leave_no_uav_worse_off_than_open_loop(drops):
    assert (drops.rates["with_floors"] >= drops.rates["open_loop"] * (1 - 1e-6)).all()


def test_a_drop_has_the_rates_of_the_first_tti_of_a_run(drops):
    scenario = scenarios.load("paper", {"seed": 3, "duration_s": 0.001, "controller.enabled": False})
    throughput_mbps = netsim.run(scenario).ues["throughput_mbps"].to_numpy()
    assert drops.rates["open_loop"][2] == pytest.approx(throughput_mbps / 18, rel=1e-3, abs=1e-4)


def test_ideal_handover_gives_each_uav_its_strongest_cell():
    network = paper._drop(scenarios.load("paper", {"handover.model": "ideal"}))
    gains = network.channel.gains[:, network.ues["seat"]]
    assert gains[network.ues["cell"], np.arange(48)] == pytest.approx(gains.max(axis=0), rel=1e-4, abs=0)


@pytest.mark.parametrize("case", [paper.case1, paper.case2])
def test_a_case_of_nothing_is_refused(case):
    with pytest.raises(netsim.InputError, match="give 1 or more"):
        case(0)
