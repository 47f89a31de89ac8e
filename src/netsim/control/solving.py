"""Powers for one slot, from a powerctl method or the user's own function."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

import powerctl
from netsim.config.controller import Controller
from netsim.numerics.arrays import Floats
from netsim.support.errors import InputError
from powerctl.methods import METHODS

PowerControl: TypeAlias = Callable[[powerctl.Problem], ArrayLike | powerctl.Solution]

# For each solver of sgp: the cheapest stop that keeps 99% of the converged objective, on average.
EARLY_STOP: dict[str, dict[str, Any]] = {
    "fixed-point": {"tolerance": 3e-4, "max_iterations": 40},
    "newton": {"tolerance": 3e-3, "max_iterations": 10},
    "cvxpy": {"tolerance": 3e-3, "max_iterations": 10},
}
_ROUNDING = 1e-6
_NO_TIME_LIMIT_S = 1e9  # or a run's result would depend on the speed of the machine

_log = logging.getLogger("netsim")


class Powers(NamedTuple):
    power_mw: Floats
    rates: Floats
    iterations: int


class SlotSolver:
    def __init__(self, settings: Controller, power_control: PowerControl | None) -> None:
        self._options = {floors: solve_options(settings, floors) for floors in (False, True)}
        self._power_control = power_control
        self._warned = False

    @property
    def sweeps(self) -> tuple[float, int] | None:
        """Without floors: the tolerance and the most iterations, if the solver is sgp's fixed-point."""
        options = self._options[False]
        if self._power_control is None and options.get("solver") == "fixed-point":
            return options["tolerance"], min(options["max_iterations"], 10**6)
        return None

    def solve(self, problem: powerctl.Problem, start_mw: Floats | None) -> Powers | None:
        """None where the solve failed. An error of any other kind is a fault, and ends the run."""
        try:
            if self._power_control is not None:
                power_mw = _checked(self._power_control(problem), problem)
                return Powers(power_mw, problem.rates(power_mw), 0)
            solution = powerctl.solve(problem, start=start_mw, **self._options[problem.min_rate is not None])
            return Powers(solution.power, solution.rates, solution.iterations)
        except (powerctl.SolverError, powerctl.InfeasibleError) as error:
            if not self._warned:
                _log.warning("A solve failed: %s. Such slots use open loop, and count as controller_failures.", error)
            self._warned = True
            return None


def solve_options(settings: Controller, floors: bool) -> dict[str, Any]:
    options: dict[str, Any] = {"method": settings.method}
    if settings.method == "sgp":
        solver = settings.solver if settings.solver != "auto" else "newton" if floors else "fixed-point"
        options |= {"solver": solver} | EARLY_STOP[solver]
    if METHODS[settings.method].exact:
        options["time_limit_s"] = _NO_TIME_LIMIT_S
    chosen = {"tolerance": settings.tolerance, "max_iterations": settings.max_iterations}
    return options | {name: value for name, value in chosen.items() if value is not None}


def _checked(answer: ArrayLike | powerctl.Solution, problem: powerctl.Problem) -> Floats:
    power_mw = np.asarray(answer.power if isinstance(answer, powerctl.Solution) else answer)
    links = len(problem.max_power)
    if power_mw.dtype.kind not in "fiu" or power_mw.shape not in {(), (links,)}:
        raise InputError(
            f"power_control returned {type(answer).__name__} of shape {power_mw.shape} for a problem of "
            f"{links} links; return one power in mW for each link"
        )
    low, high = problem.min_power, problem.max_power
    if not ((power_mw >= low - _ROUNDING * high) & (power_mw <= high * (1 + _ROUNDING))).all():
        raise powerctl.SolverError("power_control returned a power that is NaN or outside the problem's limits")
    return np.asarray(np.clip(power_mw, low, high))
