"""How often must the controller run, where shadowing decorrelates over 25, 37 and 125 m?

python examples/periods_by_shadowing.py [SECONDS [METRES …]]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 30
for preset in ("paper", "fleet"):
    for distance_m in list(map(int, sys.argv[2:])) or (25, 37, 125):
        scenario = scenarios.load(preset, {"duration_s": duration_s, "channel.decorrelation_m": distance_m})
        campaign = scenarios.period_study(scenario, periods_ms=[50, 100, 200, 500, 1000, 2000], seeds=5)
        result = campaign.run(f"results/periods_by_shadowing/{preset}-{distance_m}", summaries_only=True)
        print(f"{preset}, {distance_m} m: {analysis.compare_periods(result).answer}\n{analysis.describe(result)}\n")
