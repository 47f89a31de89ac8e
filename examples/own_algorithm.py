"""An algorithm of your own against sgp, on the same flights.

python examples/own_algorithm.py [SECONDS]
"""

import sys
from functools import partial

import analysis
import powerctl
import scenarios

duration_s = float(sys.argv[1]) if sys.argv[1:] else 60


def limit_leakage(problem: powerctl.Problem, leak_over_noise: float):
    """Each link sends just so much that the other cells together receive a set multiple of the noise."""
    leak = problem.gains.sum(axis=1) - problem.gains.diagonal()
    return (leak_over_noise * problem.noise / leak).clip(max=problem.max_power)


campaign = scenarios.Campaign(
    scenarios.load("paper", {"duration_s": duration_s}),
    variants={
        "sgp": {},
        "open loop": {"controller.enabled": False},
        "limited leakage": {"power_control": partial(limit_leakage, leak_over_noise=100)},
    },
    seeds=5,
)
print(analysis.describe(campaign.run("results/own_algorithm")))
