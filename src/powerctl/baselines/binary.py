"""`binary`: every link at its least or its most power. All patterns are tried up to 16 links; beyond, greedily."""

import numpy as np

from powerctl.baselines.one_link import interference_at, set_power, worth
from powerctl.kernels import compiled
from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.solution import Outcome, Request

_MOST_FOR_ALL_PATTERNS = 16


def run(problem: Problem, request: Request) -> Outcome:
    if len(problem.noise) <= _MOST_FOR_ALL_PATTERNS:
        power = _best_pattern(problem._links)
    else:
        power = problem.min_power.copy()
        _switch_greedily(problem._links, power)
    return Outcome(power, np.array([problem.objective(power)]), True)


def _best_pattern(links: Links) -> Floats:
    count = len(links.noise)
    on = np.arange(2**count)[:, None] >> np.arange(count) & 1
    powers = np.where(on, links.max_power, links.min_power)
    sinr = links.sinr_efficiency * links.direct * powers / (links.noise + powers @ links.cross)
    return np.array(powers[np.argmax(np.log1p(sinr) @ links.weights)])


@compiled
def _switch_greedily(links: Links, power: Floats) -> None:
    """Make the single switch, on or off, that gains most, until none gains."""
    interference = interference_at(links, power)
    while True:
        best, best_power, best_worth = -1, 0.0, worth(links, power, interference, 0, power[0]) * (1 + 1e-10)
        for j in range(len(power)):
            other = links.min_power[j] if power[j] == links.max_power[j] else links.max_power[j]
            switched = worth(links, power, interference, j, other)
            if switched > best_worth:
                best, best_power, best_worth = j, other, switched
        if best < 0:
            return
        set_power(links, power, interference, best, best_power)
