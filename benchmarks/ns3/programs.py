"""Build and run the two C++ programs, and restate ns-3's choice of rate."""

import functools
import io
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.ns3.networks import POWER_DBM
from netsim.config.radio import Radio
from netsim.mac.block_sizes import rates_of

WARMUP_S, DURATION_S = 0.15, 0.35
# Its uplink schedulers take Shannon's rate at an SINR lower by this factor, 7.4 dB, meant for a bit error rate of 5e-5.
MARGIN = -np.log(5 * 5e-5) / 1.5


def run(cells: np.ndarray, ues: np.ndarray) -> pd.DataFrame:
    """A row for each cell."""
    lines = [" ".join(map(str, [kind, *row])) for kind, rows in (("cell", cells), ("ue", ues)) for row in rows]
    return _table("network", [WARMUP_S, DURATION_S, POWER_DBM], "\n".join(lines))


def link(resource_blocks: int) -> pd.DataFrame:
    """A row for each CQI, with the SINR that ns-3 needs for our block on so many resource blocks."""
    return _table("link", rates_of(Radio(link="lte")).block_bits[resource_blocks])


def by_rate_rule_mbps(sinr_db: pd.Series, cqis: pd.DataFrame) -> np.ndarray:
    reported_db = np.trunc(8 * sinr_db) / 8  # the scheduler gets a fixed-point number
    cqi = np.searchsorted(cqis.efficiency, np.log2(1 + 10 ** (reported_db / 10) / MARGIN))
    return np.append(0, cqis.block_bits)[cqi] / 1000


def _table(program: str, arguments: list, given: str = "") -> pd.DataFrame:
    command = [Path(_built(program).name, program), *map(str, arguments)]
    output = subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout
    return pd.read_csv(io.StringIO(output))


@functools.cache
def _built(program: str) -> tempfile.TemporaryDirectory:
    needs = "This needs g++ and ns-3 3.37. On Debian 12: apt install g++ libns3-dev libgsl-dev libsqlite3-dev"
    if not shutil.which("g++"):
        raise SystemExit(needs)
    folder, source = tempfile.TemporaryDirectory(), Path(__file__).with_name(f"{program}.cc")
    libraries = [f"-lns3-{module}" for module in ("lte", "spectrum", "mobility", "network", "core")]
    if subprocess.run(["g++", "-O2", "-std=c++17", source, "-o", Path(folder.name, program), *libraries]).returncode:
        raise SystemExit(f"{source.name} did not build. {needs}")
    return folder
