"""On `tr36777`, what do more UAVs do to interference over thermal, and to the ground users' uploads?

python examples/share_of_uavs.py [SECONDS [UAVS …]]

Of the 855 UEs so many fly, and a fifth of the rest is outdoors. Open loop is tuned anew for each share.
"""

import sys

import analysis
import scenarios

GROUND = ["outdoor", "indoor"]

duration_s = float(sys.argv[1]) if sys.argv[1:] else 8
for uavs in list(map(int, sys.argv[2:])) or (57, 171, 285):
    counts = {"aerial": uavs, "outdoor": (855 - uavs) // 5, "indoor": 855 - uavs - (855 - uavs) // 5}
    keys = {f"groups.{name}.count": count for name, count in counts.items()}
    scenario = scenarios.load("tr36777", keys | {"duration_s": duration_s, "warmup_s": duration_s // 8})
    result = scenarios.comparison(scenario, "mean_perceived_mbps", seeds=3).run(f"results/share_of_uavs/{uavs}")
    for variant, runs in result.runs.groupby("variant", sort=False):
        groups = [result.result(run).groups.set_index("group") for run in runs.run]
        figures = {
            "interference over thermal, dB": runs.mean_iot_db,
            "on the ground, Mbit/s": [
                (g.mean_perceived_mbps * g.ues)[GROUND].sum() / g.ues[GROUND].sum() for g in groups
            ],
            "aloft": [g.mean_perceived_mbps["aerial"] for g in groups],
        }
        spans = {name: analysis.interval(values) for name, values in figures.items()}
        print(
            f"{uavs} UAVs, {variant}:",
            "; ".join(f"{name} {m:.2f} ± {high - m:.2f}" for name, (m, _, high) in spans.items()),
        )
