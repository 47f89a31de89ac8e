"""Which UAV beamwidth reaches the 2.8 bit/s/Hz that the paper asks for?

Usage: python examples/beamwidth.py [SECONDS [SEEDS]]
"""

import sys

import pandas as pd

import netsim
import scenarios

duration_s, seeds = (*map(int, sys.argv[1:]), *(60, 5)[len(sys.argv) - 1 :])
CONTROL = {
    "open loop": {"controller.enabled": False},
    "floors": {"controller.floor": "open-loop"},
    "no floors": {},
}

rows = []
for beamwidth_deg in (None, 120, 90, 60, 45, 30, 15):
    for control, settings in CONTROL.items():
        for seed in range(1, seeds + 1):
            keys = {"groups.drones.antenna.beamwidth_deg": beamwidth_deg, "duration_s": duration_s, "seed": seed}
            summary = netsim.run(scenarios.load("paper", settings | keys)).summary
            rows.append((beamwidth_deg or "omni", control, summary["spectral_efficiency"]))

runs = pd.DataFrame(rows, columns=["beamwidth_deg", "control", "bit/s/Hz"])
print(runs.pivot_table(index="beamwidth_deg", columns="control", sort=False).round(2))
