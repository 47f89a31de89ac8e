"""How many UAVs with 2 Mbit/s of video does the `fleet` network carry, with 99% of frames inside 200 ms?

python examples/video_capacity.py [SECONDS [COUNT …]]

A frame that has waited 200 ms is dropped, and counts as late. Open loop is tuned anew for each count.
"""

import itertools
import sys

import analysis
import scenarios

MEASURE, MOST_LATE = "deadline_miss_share", 0.01
VIDEO = {"model": "video", "rate_mbps": 2, "deadline_ms": 200}

duration_s = float(sys.argv[1]) if sys.argv[1:] else 30
late = {}  # by variant and count
for count in sorted(map(int, sys.argv[2:])) or range(24, 481, 24):
    keys = {"duration_s": duration_s, "groups.drones.count": count, "groups.drones.traffic": VIDEO}
    campaign = scenarios.comparison(scenarios.load("fleet", keys), MEASURE, seeds=5)
    result = campaign.run(f"results/video_capacity/{count}", summaries_only=True)
    print(f"{count} UAVs\n{analysis.describe(result, [MEASURE])}\n")
    for variant, means in analysis.compare_controller(result).settings.items():
        late.setdefault(variant, {})[count] = means[MEASURE]
    if all(shares[count] > MOST_LATE for shares in late.values()):
        break

for variant, shares in late.items():
    carried = [count for count, _ in itertools.takewhile(lambda pair: pair[1] <= MOST_LATE, shares.items())]
    limits = [f"carries {count}" for count in carried[-1:]] + [
        f"fails at {n}" for n in list(shares)[len(carried) :][:1]
    ]
    print(f"The {variant} {' and '.join(limits)} UAVs, by the mean over the seeds.")
