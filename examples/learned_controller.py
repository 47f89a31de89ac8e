"""A PCNet ensemble beside sgp, on 12 cells and on flights that it has not seen. It needs the extra `learn`.

python examples/learned_controller.py [SECONDS]
"""

import sys

import analysis
import netsim
import powerctl
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 20
small = {"duration_s": duration_s, "network.rows": 2, "network.columns": 2, "groups.drones.count": 12}
problems = []


def note(problem):
    problems.append(problem)
    return problem.max_power


for seed in range(100, 150):  # fast flights, so that each matrix differs from the one before
    hurried = {"seed": seed, "groups.drones.mobility.speed_mps": 300}
    netsim.run(scenarios.load("paper", small | hurried), power_control=note)
model = powerctl.learning.train(
    [problem.gains for problem in problems],
    noise=problems[0].noise,
    max_power=problems[0].max_power,
    members=4,
    steps=len(problems) // 10,
)
campaign = scenarios.Campaign(
    scenarios.load("paper", small),
    variants={"sgp": {}, "learned": {"power_control": model}, "open loop": {"controller.enabled": False}},
    seeds=5,
)
print(analysis.describe(campaign.run("results/learned_controller"), ["mean_throughput_mbps"]))
