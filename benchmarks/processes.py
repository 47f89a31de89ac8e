"""Commands in processes of their own, so that their start-up and their memory count."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

NETSIM = "from netsim_cli.main import main; main()"


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float
    output: str


def cost_of(code: str, *arguments: object, **environment: str) -> Cost:
    began = time.perf_counter()
    command = [sys.executable, "-c", code, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | environment) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024, output)
