"""`wmmse`: weighted minimum mean-square error (Shi, Razaviyayn, Luo and He, 2011). FPLinQ has the same iterates."""

import numpy as np

from powerctl.baselines.iteration import iterate
from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.solution import Outcome, Request


def run(problem: Problem, request: Request) -> Outcome:
    return iterate(problem, request, _update_all)


def _update_all(links: Links, power: Floats) -> None:
    """The receiver, weight and transmitter steps in one, written in powers and not amplitudes."""
    direct = links.sinr_efficiency * links.direct
    interference = links.noise + power @ links.cross
    sinr = direct * power / interference
    charges = links.weights * sinr / (interference + direct * power)
    paid = links.cross @ charges + direct * charges
    growth = np.divide(links.weights * direct / interference, paid, out=np.zeros(len(power)), where=paid > 1e-300)
    np.clip(power * growth * growth, links.min_power, links.max_power, out=power)
