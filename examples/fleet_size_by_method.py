"""How do power-control methods compare as the fleet grows?

python examples/fleet_size_by_method.py [SECONDS]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 60
campaign = scenarios.Campaign(
    scenarios.load("fleet", {"duration_s": duration_s}),
    vary={"groups.drones.count": [48, 120, 240], "controller.method": ["full-power", "wmmse", "sgp"]},
    seeds=3,
)
result = campaign.run("results/fleet_size_by_method", summaries_only=True)
print(analysis.describe(result, baseline={"controller.method": "full-power"}))
