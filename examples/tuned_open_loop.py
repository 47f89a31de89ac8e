"""How much of the controller's gain is left against the best P0 and α?

python examples/tuned_open_loop.py [SECONDS]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 60
variants = {"controller": {}, "default open loop": {"controller.enabled": False}}
for alpha in (0, 0.4, 0.8, 1):
    for power_dbm in (-10, 5, 23):  # at a typical loss of 85 dB, over 100 resource blocks
        p0_dbm = round(power_dbm - 20 - 85 * alpha)
        keys = {"controller.enabled": False, "open_loop.alpha": alpha, "open_loop.p0_dbm": p0_dbm}
        variants[f"alpha {alpha}, P0 {p0_dbm} dBm"] = keys

campaign = scenarios.Campaign(scenarios.load("fleet", {"duration_s": duration_s}), variants=variants, seeds=5)
result = campaign.run("results/tuned_open_loop", summaries_only=True)
means = result.runs.query("variant != 'controller'").groupby("variant").mean_throughput_mbps.mean()
print(analysis.describe(result, baseline=means.idxmax()))
