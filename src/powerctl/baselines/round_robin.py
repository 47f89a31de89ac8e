"""`round-robin`: each link in turn takes the power that is best for the whole (after Chen, Shum and Sung, 2011).

They find the stationary points as a polynomial's roots, which is unstable beyond a few links. We bracket them on a
grid of 1.5 dB, over all powers that any receiver can hear, and bisect.
"""

import math

from powerctl.baselines.iteration import iterate
from powerctl.baselines.one_link import interference_at, price, set_power, worth
from powerctl.kernels import compiled, kernel
from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.solution import Outcome, Request

_GRID_STEP = math.sqrt(2)
_INAUDIBLE = 1e-4
_HALVINGS = 45


def run(problem: Problem, request: Request) -> Outcome:
    return iterate(problem, request, _take_turns)


@compiled
def _take_turns(links: Links, power: Floats) -> None:
    interference = interference_at(links, power)
    for j in range(len(power)):
        set_power(links, power, interference, j, _best_power(links, power, interference, j))


@kernel
def _best_power(links: Links, power: Floats, interference: Floats, j: int) -> float:
    loudness = links.sinr_efficiency * links.direct[j] / links.noise[j]
    for i in range(len(power)):
        loudness = max(loudness, links.cross[j, i] / links.noise[i])
    least, high = links.min_power[j], links.max_power[j]
    best = least if worth(links, power, interference, j, least) >= worth(links, power, interference, j, high) else high
    best_worth = worth(links, power, interference, j, best)
    rises_at_high = _rises(links, power, interference, j, high)
    while high > least:
        low = max(high / _GRID_STEP, least) if high * loudness > _INAUDIBLE else least
        rises_at_low = _rises(links, power, interference, j, low)
        if rises_at_low and not rises_at_high:
            peak = _peak_between(links, power, interference, j, low, high)
            peak_worth = worth(links, power, interference, j, peak)
            if peak_worth > best_worth:
                best, best_worth = peak, peak_worth
        high, rises_at_high = low, rises_at_low
    return best if best_worth >= worth(links, power, interference, j, power[j]) else float(power[j])


@kernel
def _peak_between(links: Links, power: Floats, interference: Floats, j: int, low: float, high: float) -> float:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if _rises(links, power, interference, j, middle) else (low, middle)
    return low


@kernel
def _rises(links: Links, power: Floats, interference: Floats, j: int, trial: float) -> bool:
    gain = links.sinr_efficiency * links.direct[j]
    earned: float = links.weights[j] * gain / (interference[j] + gain * trial)
    return earned > price(links, power, interference, j, trial)
