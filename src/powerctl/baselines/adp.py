"""`adp`: asynchronous distributed pricing (Huang, Berry and Honig, 2006)."""

from powerctl.baselines.iteration import iterate
from powerctl.baselines.one_link import interference_at, price, set_power
from powerctl.kernels import compiled
from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.solution import Outcome, Request


def run(problem: Problem, request: Request) -> Outcome:
    return iterate(problem, request, _answer_prices)


@compiled
def _answer_prices(links: Links, power: Floats) -> None:
    """Each link in turn maximises its own rate less what it pays, and the receivers then announce new prices."""
    interference = interference_at(links, power)
    for j in range(len(power)):
        gain = links.sinr_efficiency * links.direct[j] / interference[j]
        paid = price(links, power, interference, j, power[j])
        wanted = links.weights[j] / paid - 1.0 / gain if links.weights[j] * gain > paid else 0.0
        set_power(links, power, interference, j, min(max(wanted, links.min_power[j]), links.max_power[j]))
