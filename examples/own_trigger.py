"""A rule of your own for when to update, against the fixed period that signals as much.

python examples/own_trigger.py [SECONDS]
"""

import sys

import analysis
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 30


def on_drift(sim, limit_db=3.0):
    """Update when any UAV's strongest gain has moved by the limit since the last update."""
    known_db = sim.gains_db().max(axis=1)
    while True:
        yield sim.timeout(0.05)
        now_db = sim.gains_db().max(axis=1)
        if (now_db - known_db).abs().max() > limit_db:
            sim.update_now()
            known_db = now_db


scenario = scenarios.load("paper", {"duration_s": duration_s})
variants = {"own trigger": {"script": on_drift, "controller.period_ms": 60_000}}
alone = scenarios.Campaign(scenario, variants=variants, seeds=5).run("results/own_trigger/alone")

period_ms = round(1000 * duration_s / alone.runs.controller_updates.mean())
fixed = {f"every {ms} ms": {"controller.period_ms": ms} for ms in (period_ms, period_ms // 2, period_ms * 2)}
result = scenarios.Campaign(scenario, variants=fixed | variants, seeds=5).run("results/own_trigger/against")
print(analysis.describe(result, ["mean_throughput_mbps", "signalling_kbps"]))
