"""What is left of the gain over a tuned open loop when cells combine antennas, and how soon does a plan go stale?

python examples/receive_antennas.py [SECONDS [ANTENNAS …]]
"""

import sys

import analysis
import scenarios

MEASURES = ["geomean_throughput_mbps", "p5_throughput_mbps"]
keys = {"duration_s": float(sys.argv[1]) if sys.argv[1:] else 10, "channel.rician_k_db": 15}
receivers = [(int(count), False) for count in sys.argv[2:]]
periods = {f"every {period_ms} ms": {"controller.period_ms": period_ms} for period_ms in (200, 500, 1000)}

for antennas, joint in receivers or ((1, False), (2, False), (4, False), (8, False), (2, True)):
    scenario = scenarios.load("fleet", keys | {"network.receiver": {"antennas": antennas, "joint": joint}})
    folder = f"results/receive_antennas/{antennas}{'-joint' * joint}"
    result = scenarios.comparison(scenario, seeds=3).run(f"{folder}/tuned", summaries_only=True)
    tuned = analysis.compare_controller(result).tuned
    print(f"Antennas: {antennas}{', joint' * joint}", tuned, sep="\n")
    print(analysis.describe(result, MEASURES, baseline="tuned open loop"))

    campaign = scenarios.Campaign(scenario, variants={"tuned open loop": tuned} | periods, seeds=3)
    print(analysis.describe(campaign.run(f"{folder}/periods", summaries_only=True), MEASURES), end="\n\n", flush=True)
