"""Whether rate floors can be met. They are linear in the powers: p_i ≥ floor_i·I_i(p) / G_ii."""

import math

import numpy as np

from powerctl.errors import InfeasibleError
from powerctl.links import Floats, Links, sinr_for
from powerctl.problem import Problem

# Shares of a floor: what a start or an answer may miss, and what rounding alone explains.
_START_MAY_MISS = 5e-7
_ANSWER_MAY_MISS = 1e-6
_ROUNDING = 1e-8
_HALVINGS = 24


def least_powers(links: Links, floor_sinr: Floats) -> Floats | None:
    """The least powers within the limits that meet the floors, or None."""
    power = _least_without_caps(links, floor_sinr * (1 - _ROUNDING))
    return power if power is not None and (power <= links.max_power).all() else None


def can_meet(problem: Problem) -> bool:
    return problem._floor_sinr is None or least_powers(problem._links, problem._floor_sinr) is not None


def feasible_start(problem: Problem, start: Floats | None) -> Floats:
    """The user's start if it meets the floors. Without one, powers that do and that silence no link."""
    links, floor_sinr = problem._links, problem._floor_sinr
    assert floor_sinr is not None and problem._min_rate is not None
    if start is not None:
        rates = problem._evaluate(start)[1]
        link = first_missed(problem, rates, _START_MAY_MISS)
        if link is None:
            return start
    least = least_powers(links, floor_sinr)
    if least is None:
        raise _infeasible(links, problem._min_rate)
    if start is not None:
        raise ValueError(
            f"start gives link {link} a rate of {rates[link]:.7g}, below its min_rate {problem._min_rate[link]:.7g}; "
            "give a start that meets the floors, or none"
        )
    for share in 0.1 ** np.arange(13):
        raised = links._replace(min_power=np.maximum(links.min_power, share * links.max_power))
        if (power := least_powers(raised, floor_sinr)) is not None:
            return power
    return least


def first_missed(problem: Problem, rates: Floats, allowed: float = _ANSWER_MAY_MISS) -> int | None:
    assert problem._min_rate is not None
    missed = rates < problem._min_rate * (1 - allowed)
    return int(missed.argmax()) if missed.any() else None


def _least_without_caps(links: Links, floor_sinr: Floats) -> Floats | None:
    """From the least power, raise the links that fall short to exactly their floors, until none does.

    None where no powers will do: the system's spectral radius is 1 or more.
    """
    floored = floor_sinr > 0
    if (floor_sinr * links.noise > links.direct * links.max_power * 1e30)[floored].any():
        return None
    need = np.divide(floor_sinr, links.direct, out=np.zeros(len(floored)), where=floored)
    power, raised = links.min_power.copy(), np.zeros(len(need), dtype=bool)
    while (short := ~raised & (need * (links.noise + power @ links.cross) > power)).any():
        raised |= short
        # In units of the power that each link would need alone, which keeps the system well scaled.
        alone = (need * (links.noise + np.where(raised, 0, power) @ links.cross))[raised]
        coupling = (need[raised] / alone)[:, None] * links.cross[np.ix_(raised, raised)].T * alone
        try:
            growth = np.linalg.solve(np.eye(len(alone)) - coupling, np.ones(len(alone)))
        except np.linalg.LinAlgError:
            return None
        if not (growth > 0).all():
            return None
        power[raised] = np.maximum(growth * alone, links.min_power[raised])
    return power


def _infeasible(links: Links, min_rate: Floats) -> InfeasibleError:
    best_sinr = links.direct * links.max_power / (links.noise + links.min_power @ links.cross)
    at_fault = best_sinr < sinr_for(min_rate, links) * (1 - _ROUNDING)
    best_rates = links.bandwidth_efficiency * np.log1p(links.sinr_efficiency * best_sinr) / math.log(2)
    met, unmet = 0.0, float((best_rates[at_fault] / min_rate[at_fault]).min(initial=1.0))
    power = links.min_power
    for _ in range(_HALVINGS):
        middle = (met + unmet) / 2
        found = least_powers(links, sinr_for(middle * min_rate, links) * (1 + 2 * _ROUNDING))
        met, unmet, power = (met, middle, power) if found is None else (middle, unmet, found)
    if met > 0:
        used = np.where(power > links.min_power, power / np.maximum(links.max_power, 1e-300), 0)
        fixed = (links.min_power == links.max_power) & (min_rate > 0)
        sinr = links.direct * power / (links.noise + power @ links.cross)
        at_fault |= fixed & (sinr <= sinr_for(unmet * min_rate, links) * (1 + 1e-4))
        at_fault |= (used > 0) & (used >= (0.999 if at_fault.any() else 0.999 * used.max()))
    culprits = tuple(np.flatnonzero(at_fault).tolist())
    listed = ", ".join(map(str, culprits[:12])) + (f" and {len(culprits) - 12} more" if len(culprits) > 12 else "")
    return InfeasibleError(
        f"the rate floors cannot be met: link{'s' * (len(culprits) > 1)} {listed} would need more than max_power. "
        f"At most {math.floor(met * 1e4) / 1e4:g} of every min_rate can be met together; lower the floors, "
        "or raise max_power",
        culprits,
        met,
    )
