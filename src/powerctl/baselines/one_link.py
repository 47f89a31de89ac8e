"""What changing a single link's power does, for the methods that take the links in turn."""

import math

import numpy as np

from powerctl.kernels import compiled, kernel
from powerctl.links import Floats, Links
from powerctl.rates import all_rows, interfere


@compiled
def interference_at(links: Links, power: Floats) -> Floats:
    interference = np.empty(len(power))
    interfere(links, all_rows(len(power)), power, interference)
    return interference


@kernel
def set_power(links: Links, power: Floats, interference: Floats, j: int, chosen: float) -> None:
    change, power[j] = chosen - power[j], chosen
    lost = 0
    for i in range(len(power)):
        before = interference[i]
        interference[i] += change * links.cross[j, i]
        lost += interference[i] < 1e-4 * before
    if lost:  # the subtraction has cancelled too many digits
        for i in range(len(power)):
            interference[i] = links.noise[i]
        for k in range(len(power)):
            for i in range(len(power)):
                interference[i] += power[k] * links.cross[k, i]


@kernel
def worth(links: Links, power: Floats, interference: Floats, j: int, trial: float) -> float:
    """Σ w·ln(1 + b·SINR), were link j at the trial power."""
    total = 0.0
    for i in range(len(power)):
        signal = links.sinr_efficiency * links.direct[i] * (trial if i == j else power[i])
        if signal > 0.0:
            heard = max(interference[i] + (trial - power[j]) * links.cross[j, i], links.noise[i])
            total += links.weights[i] * math.log1p(signal / heard)
    return total


@kernel
def price(links: Links, power: Floats, interference: Floats, j: int, trial: float) -> float:
    """How fast the other links' part of `worth` falls with link j's power, at the trial power."""
    total, change = 0.0, trial - power[j]
    for i in range(len(power)):
        signal = links.sinr_efficiency * links.direct[i] * power[i]
        heard = max(interference[i] + change * links.cross[j, i], links.noise[i])
        total += links.weights[i] * (links.cross[j, i] / heard) * (signal / (signal + heard))
    return total
