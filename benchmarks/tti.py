"""A TTI of the simulator, all costs counted, against one step of CRRM. Run as `python -m benchmarks.tti`."""

import os
import subprocess
import sys
import tempfile
import time

import CRRM
import numpy as np

import netsim
import scenarios

ROUNDS = 3


def crrm_step_s(ues: int, steps: int = 300) -> float:
    """Every UE moves, and the downlink throughputs of 48 cells are computed anew."""
    simulator = CRRM.Simulator(
        CRRM.Parameters(n_cell_locations=48, n_ues=ues, pathloss_model_name="power-law", smart_update=False)
    )
    moves = np.random.default_rng(1).normal(0, 0.02, (ues, 3)) * [1, 1, 0]
    before = simulator.get_UE_throughputs().copy()
    began = time.process_time()
    for _ in range(steps):
        simulator.move_ue_locations("all", moves)
        after = simulator.get_UE_throughputs()
    spent = time.process_time() - began
    assert not np.array_equal(before, after), "CRRM did not recompute"
    return spent / steps


def tti_s(preset: str, overrides: dict) -> float:
    """From the loaded scenario to the result folder on disk."""
    scenario = scenarios.load(preset, overrides)
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        netsim.run(scenario, out=f"{folder}/result")
        return (time.process_time() - began) / (scenario.duration_s * 1000)


def peak_mb(*arguments: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", "from netsim_cli.main import main; main()", *arguments]
        process = subprocess.Popen([*command, "--out", f"{folder}/result"], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1024


if __name__ == "__main__":
    for label, overrides in {"paper": {}, "paper, controller off": {"controller.enabled": False}}.items():
        ours, theirs = np.min([(tti_s("paper", overrides), crrm_step_s(48)) for _ in range(ROUNDS)], axis=0)
        print(f"{label}: {ours * 1e6:.1f} µs a TTI, CRRM {theirs * 1e6:.0f} µs a step: {theirs / ours:.1f} times")
    print(f"fleet: {peak_mb('run', 'fleet'):.0f} MB at the peak")
