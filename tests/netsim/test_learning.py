import subprocess
import sys

import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence

import netsim
import scenarios
from netsim.learning import UplinkEnv
from tests.netsim.worlds import small, staged, still, track

COMING = {"duration_s": 2, "groups.drones": {"launch": {"per_s": 5, "flight_s": [0.15, 0.8]}}}


def episode(env, seed=None):
    steps = [env.reset(seed=seed)]
    while len(steps) == 1 or not steps[-1][3]:
        steps.append(env.step(np.linspace(0.1, 1, *env.action_space.shape)))
    return steps


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scenario", [scenarios.load("paper"), small(COMING)], ids=["paper", "coming and going"])
def test_gymnasium_accepts_it(scenario):
    with UplinkEnv(scenario) as env:
        check_env(env, skip_render_check=True)


def test_seed_repeats_an_episode_and_those_after_it():
    env = UplinkEnv(small(COMING | {"controller.measurement_error_db": 2}))
    first, second = episode(env, 5), episode(env)
    assert data_equivalence([first, second], [episode(env, 5), episode(env)], exact=True)
    assert first[-1][4]["summary"] != second[-1][4]["summary"]


def test_episode_is_the_run_of_a_controller_that_does_the_same_and_sees_the_same():
    keys = {"controller": {"measurement_error_db": 3, "delay_ms": 20}, "duration_s": 0.45, "seed": 7}
    reports = []

    def controller(report):
        reports.append(report)
        return np.linspace(0.1, 1, 30) * report.max_power_mw

    result = netsim.run(small(keys), controller=controller)
    steps = episode(UplinkEnv(small(keys | {"seed": 1})), seed=7)
    assert steps[-1][4]["summary"] == result.summary
    for step, report in zip(steps[:-1], reports, strict=True):
        snr = report.gains * 10**2.3 / report.noise_mw
        np.testing.assert_allclose(step[0]["snr_db"], 10 * np.log10(snr), atol=1e-4)
        assert step[0]["serving"].argmax(axis=1).tolist() == report.serving.tolist()
    megabits = np.dot([step[1] for step in steps[1:]], [0.1, 0.1, 0.1, 0.1, 0.05])
    assert megabits == pytest.approx(result.summary["carried_mbps"] * 0.45)


def test_reward_of_a_lone_link_is_the_rate_of_a_hand_calculation():
    # Loss 80.640 dB and noise −96.422 dBm, as in test_by_hand. A thousandth of 23 dBm gives an SINR of 8.782 dB.
    scenario = staged([(0, 0, 30, 90)], [still(1000, 0, 30)], controller={"enabled": True})
    env = UplinkEnv(scenario)
    assert env.reset()[0]["snr_db"].item() == pytest.approx(38.782, abs=2e-3)
    assert env.step([1e-3])[1] == pytest.approx(18 * np.log2(1 + 10**0.8782), abs=0.02)
    assert env.step([0])[1] == 0
    own = UplinkEnv(scenario, reward=lambda mbps, seen: mbps[0] - seen["positions_m"][0, 0])
    own.reset()
    assert own.step([0])[1] == -1000


def test_ue_keeps_its_row_and_its_last_bits_count():
    flights = [track((begin, x, 0, 30), (end, x, 0, 30)) for begin, end, x in ((0, 0.15, 1), (0, 9, 2), (0.3, 9, 3))]
    env = UplinkEnv(staged([(-500, 0, 30, 90)], flights, controller={"enabled": True}, duration_s=0.4))
    steps = episode(env)
    assert [step[0]["positions_m"][:, 0].tolist() for step in steps[:4]] == [[1, 2], [1, 2], [0, 2], [3, 2]]
    assert steps[2][0]["present"].tolist() == [0, 1]
    assert steps[2][4]["ues"] == ("", "ue-1")
    assert steps[2][4]["throughput_mbps"][0] > 0
    env.reset()
    assert [env.step([0, 1])[4]["throughput_mbps"][0] for _ in range(4)] == [0] * 4


def test_spaces_hold_for_other_seeds_with_random_launches():
    env = UplinkEnv(small(COMING))
    seen = [step[0] for seed in range(10) for step in episode(env, seed)]
    assert all(observation in env.observation_space for observation in seen)
    assert {0, 1, 2, 3} <= {observation["present"].sum() for observation in seen}


def test_misuse_gets_its_message():
    for keys in ({"enabled": False}, {"trigger": {"gain_db": 1}}, {"cluster_sites": 1}):
        with pytest.raises(netsim.InputError, match="one period of one controller"):
            UplinkEnv(small({"controller": keys}))
    with pytest.raises(netsim.InputError, match="30 UEs at once, for 5 rows; raise max_ues"):
        UplinkEnv(small(), max_ues=5).reset()
    env = UplinkEnv(small())
    env.reset()
    with pytest.raises(netsim.InputError, match="each of the 30 rows"):
        env.step([1])
    with pytest.raises(netsim.InputError, match=r"action\[0\] is nan"):
        env.step(np.full(30, np.nan))
    episode(env)
    with pytest.raises(ResetNeeded):
        env.step(np.ones(30))


def test_only_the_environment_needs_the_extra():
    code = """import sys; sys.modules.update(jax=None, optax=None, gymnasium=None)
import netsim, powerctl, scenarios
from netsim import *
run(scenarios.load("paper", {"duration_s": 0.1})), powerctl.learning.load, netsim.learning
print("plain", flush=True)
netsim.learning.UplinkEnv"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.stdout == "plain\n", done.stderr
    assert "UplinkEnv needs gymnasium" in done.stderr
