"""The report of a simulated hour with 480 UAVs, against the run itself. Run as `python -m benchmarks.report`."""

import tempfile
from pathlib import Path

from benchmarks.processes import NETSIM, cost_of

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "hour")
        run = cost_of(
            NETSIM, "run", "fleet", "--set", "duration_s=3600", "--set", "groups.drones.count=480", "--out", out
        )
        report = cost_of(NETSIM, "report", out)
        print(f"The run took {run.wall_s:.0f} s and {run.peak_mb:.0f} MB.")
        print(f"Its report took {report.wall_s:.0f} s ({report.wall_s / run.wall_s:.0%}) and {report.peak_mb:.0f} MB.")
        print(f"The page has {(out / 'report.html').stat().st_size / 1e6:.1f} MB.")
