"""What do clusters of 1, 4 and 16 sites keep of the central controller's gain?

python examples/clusters.py [SECONDS]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 60
variants = {"open loop": {"controller.enabled": False}}
variants |= {f"clusters of {sites}": {"controller.cluster_sites": sites} for sites in (1, 4, 16)}

campaign = scenarios.Campaign(scenarios.load("fleet", {"duration_s": duration_s}), variants=variants, seeds=5)
result = campaign.run("results/clusters", summaries_only=True)
print(analysis.describe(result, ["mean_throughput_mbps", "p5_throughput_mbps", "signalling_kbps"]))
