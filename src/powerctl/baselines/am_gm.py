"""`am-gm`: successive GPs with the older condensation, by the arithmetic-geometric mean (Chiang et al., 2007).

It expands Π (1 + s_i) into its 2^N monomials, and bounds their sum by their geometric mean, each weighted by its
present share. The result is the monomial that `sgp` writes down directly, so the iterates agree and only the cost
differs.
"""

import numpy as np

from powerctl.links import Links
from powerctl.problem import Problem
from powerctl.sgp.ascent import Program
from powerctl.sgp.programs import climb
from powerctl.solution import Outcome, Request


def run(problem: Problem, request: Request) -> Outcome:
    count = len(problem.noise)
    has_link = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)  # [monomial, link]

    def condense(links: Links, program: Program) -> None:
        np.maximum(program.power, program.lowest, out=program.power)
        sinr = links.sinr_efficiency * links.direct * program.power / program.interference
        log_terms = has_link @ np.log(np.maximum(sinr, 1e-300))
        terms = np.exp(log_terms - log_terms.max())
        program.exponents[:] = np.where(sinr > 0, links.weights * (terms @ has_link) / terms.sum(), 0)

    return climb(problem, request, condense)
