"""How often must the controller run, for slow and fast UAVs?

python examples/periods_by_speed.py [SECONDS]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 60
for speed_mps in (5, 20, 50):
    scenario = scenarios.load("paper", {"duration_s": duration_s, "groups.drones.mobility.speed_mps": speed_mps})
    campaign = scenarios.period_study(scenario, periods_ms=[50, 100, 200, 500, 1000, 2000, 5000], seeds=5)
    result = campaign.run(f"results/periods_by_speed/{speed_mps}", summaries_only=True)
    print(f"{speed_mps} m/s: {analysis.compare_periods(result).answer}")
