"""What do measurement error, partial reports and delay cost?

python examples/impairments.py [SECONDS]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 60
variants = {"open loop": {"controller.enabled": False}, "ideal": {}}
variants |= {f"error {db} dB": {"controller.measurement_error_db": db} for db in (1, 3, 6)}
variants |= {f"{cells} cells reported": {"controller.reported_cells": cells} for cells in (16, 8, 4)}
variants |= {f"delay {ms} ms": {"controller.delay_ms": ms} for ms in (20, 100, 1000)}

campaign = scenarios.Campaign(scenarios.load("fleet", {"duration_s": duration_s}), variants=variants, seeds=5)
result = campaign.run("results/impairments", summaries_only=True)
print(analysis.describe(result, ["mean_throughput_mbps", "p5_throughput_mbps", "signalling_kbps"]))
