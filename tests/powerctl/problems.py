"""Problems that the tests of all methods share."""

import numpy as np

from powerctl import Problem

# Example 1 of Qian, Zhang and Huang (2009), which is the paper's case 1.
FOUR_LINKS = {
    "gains": [
        [0.4310, 0.0002, 0.2605, 0.0039],
        [0.0002, 0.3018, 0.0008, 0.0054],
        [0.0129, 0.0005, 0.4266, 0.1007],
        [0.0011, 0.0031, 0.0099, 0.0634],
    ],
    "noise": 1e-4,
    "max_power": [0.7, 0.8, 0.9, 1.0],
    "weights": [1 / 6, 1 / 6, 1 / 3, 1 / 3],
}


def awkward(seed, most_links=11):
    """Arguments with fixed powers, zero weights and zero gains among them, and powers within the limits."""
    rng = np.random.default_rng(seed)
    links = rng.integers(1, most_links + 1)
    high = 10 ** rng.uniform(-2, 2, links)
    low = high * rng.choice([0, 0, 0, 1e-3, 0.5, 1], links)
    arguments = {
        "gains": 10 ** rng.uniform(-rng.uniform(1, 8), 0, (links, links)) * (rng.random((links, links)) > 0.1),
        "noise": 10 ** rng.uniform(-6, 0),
        "max_power": high,
        "min_power": low,
        "weights": rng.random(links) * (rng.random(links) > 0.2),
        "bandwidth_efficiency": rng.uniform(0.3, 1),
        "sinr_efficiency": rng.uniform(0.3, 1),
    }
    return arguments, np.minimum(low + (high - low) * rng.choice([0, 1e-3, 0.3, 1], links), high)


def with_floors(arguments, power, share=1.0):
    return Problem(**arguments, min_rate=share * Problem(**arguments).rates(power))
