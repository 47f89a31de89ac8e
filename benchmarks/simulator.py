"""Whole runs: their time a TTI, their growth with size and duration, and their start."""

import contextlib
import math
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import netsim
import scenarios
from benchmarks.processes import NETSIM, Cost, cost_of

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "c563dc5"


@contextlib.contextmanager
def release() -> Iterator[dict[str, str]]:
    """The environment in which a command runs the last release, from git's history, with today's libraries."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "-C", ROOT, "archive", f"--output={folder}/release.zip", RELEASE, "src"], check=True)
        shutil.unpack_archive(f"{folder}/release.zip", folder)
        yield {"PYTHONPATH": f"{folder}/src"}


def wall_s(overrides: dict, threads: int) -> float:
    """Of a run of `fleet`, without Python's start."""
    scenario, began = scenarios.load("fleet", overrides | {"duration_s": 5}), time.perf_counter()
    netsim.run(scenario, threads=threads)
    return time.perf_counter() - began


def rounded_over_exact(overrides: dict) -> dict[str, float]:
    """Throughput on `fleet` with the controller's shortcut for large networks, over that without it."""
    scenario = scenarios.load("fleet", overrides)
    rounded = netsim.run(scenario).summary
    with mock.patch("netsim.control.fair_frame.LEAST_RECEIVERS", math.inf):
        exact = netsim.run(scenario).summary
    keys = {
        "mean": "mean_throughput_mbps",
        "geometric mean": "geomean_throughput_mbps",
        "5th percentile": "p5_throughput_mbps",
    }
    return {name: rounded[key] / exact[key] for name, key in keys.items()}


def tti_s(preset: str, overrides: dict) -> float:
    """From the loaded scenario to the result folder on disk."""
    scenario = scenarios.load(preset, overrides)
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        netsim.run(scenario, out=f"{folder}/result")
        return (time.process_time() - began) / (scenario.duration_s * 1000)


def command_cost(preset: str, overrides: dict, *flags: object, **environment: str) -> Cost:
    settings = [word for key, value in overrides.items() for word in ("--set", f"{key}={value}")]
    with tempfile.TemporaryDirectory() as folder:
        return cost_of(NETSIM, "run", preset, *settings, *flags, "--out", f"{folder}/result", **environment)


def first_and_second_start(packages: Path | str = ROOT / "src") -> tuple[Cost, Cost]:
    """From a read-only copy of the packages, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(packages, Path(folder, "packages"))
        files = sorted(copy.rglob("*"))
        for path in files:
            path.chmod(0o555)
        environment = {"PYTHONPATH": str(copy), "NUMBA_CACHE_DIR": f"{folder}/cache", "PYTHONDONTWRITEBYTECODE": "1"}
        first, second = (command_cost("paper", {"duration_s": 1}, **environment) for _ in range(2))
        assert sorted(copy.rglob("*")) == files, "the run wrote into the packages"
        return first, second
