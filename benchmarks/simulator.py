"""Whole runs: their time a TTI, their growth with size and duration, and their start."""

import shutil
import tempfile
import time
from pathlib import Path

import netsim
import scenarios
from benchmarks.processes import NETSIM, Cost, cost_of


def tti_s(preset: str, overrides: dict) -> float:
    """From the loaded scenario to the result folder on disk."""
    scenario = scenarios.load(preset, overrides)
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        netsim.run(scenario, out=f"{folder}/result")
        return (time.process_time() - began) / (scenario.duration_s * 1000)


def command_cost(preset: str, overrides: dict, **environment: str) -> Cost:
    settings = [word for key, value in overrides.items() for word in ("--set", f"{key}={value}")]
    with tempfile.TemporaryDirectory() as folder:
        return cost_of(NETSIM, "run", preset, *settings, "--out", f"{folder}/result", **environment)


def first_and_second_start() -> tuple[Cost, Cost]:
    """From a read-only copy of the packages, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(Path(netsim.__file__).parents[1], Path(folder, "packages"))
        files = sorted(copy.rglob("*"))
        for path in files:
            path.chmod(0o555)
        environment = {"PYTHONPATH": str(copy), "NUMBA_CACHE_DIR": f"{folder}/cache", "PYTHONDONTWRITEBYTECODE": "1"}
        first, second = (command_cost("paper", {"duration_s": 1}, **environment) for _ in range(2))
        assert sorted(copy.rglob("*")) == files, "the run wrote into the packages"
        return first, second
