"""How much of the controller's gain is left against an open loop that is tuned for the very measure?

python examples/tuned_open_loop.py [SECONDS]
"""

import sys

import analysis
import scenarios

scenario = scenarios.load("fleet", {"duration_s": float(sys.argv[1]) if sys.argv[1:] else 60})
for measure in ("geomean_throughput_mbps", "p5_throughput_mbps"):
    result = scenarios.comparison(scenario, measure, seeds=5).run(f"results/tuned/{measure}", summaries_only=True)
    comparison = analysis.compare_controller(result)
    print(analysis.describe(result, [measure]), comparison.tuned, comparison.answer, "", sep="\n")
