"""Commands in processes of their own, so that their start-up and their memory count."""

import os
import subprocess
import sys
from typing import NamedTuple

NETSIM = "from netsim_cli.main import main; main()"

# A child's peak memory starts at its parent's, so a small process stands between.
_GO_BETWEEN = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run([sys.executable, "-c", *sys.argv[1:]], check=True)
print(f"\\n{time.perf_counter() - began} {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss}", end="")
"""
_BYTES_A_UNIT = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float
    output: str


def cost_of(code: str, *arguments: object, **environment: str) -> Cost:
    command = [sys.executable, "-c", _GO_BETWEEN, code, *map(str, arguments)]
    printed = subprocess.check_output(command, text=True, env=os.environ | environment)
    output, _, figures = printed.rpartition("\n")
    wall_s, peak = map(float, figures.split())
    return Cost(wall_s, peak * _BYTES_A_UNIT / 1e6, output)
