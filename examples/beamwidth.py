"""Which UAV beamwidth reaches the 2.8 bit/s/Hz that the paper asks for?

python examples/beamwidth.py [SECONDS]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 60
campaign = scenarios.Campaign(
    scenarios.load("paper", {"duration_s": duration_s}),
    variants={
        "open loop": {"controller.enabled": False},
        "floors": {"controller.floor": "open-loop"},
        "no floors": {},
    },
    vary={"groups.drones.antenna.beamwidth_deg": [None, 120, 60, 30, 15, 10, 5]},
    seeds=5,
)
result = campaign.run("results/beamwidth", summaries_only=True)
print(analysis.describe(result, ["spectral_efficiency"]))
