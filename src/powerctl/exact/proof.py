"""What both exact methods keep track of: the best point, the bound, and when to stop."""

import contextlib
import math
import time

import numpy as np

from powerctl import feasibility
from powerctl.errors import SolverError
from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.sgp import ascent, programs
from powerctl.solution import Outcome, Request

MEMORY_BYTES = 2**29

# Shares of the objective: what is added to a bound for rounding, and the smallest gap that is worked for.
_ROUNDING = 1e-11
_LEAST_GAP = 1e-9
_POLISH_GPS = 100
_POLISH_TOLERANCE = 1e-9
_MAY_MISS_FLOOR = 4e-7


class Proof:
    """Make it once the method's kernels are compiled, because it starts the clock."""

    def __init__(self, problem: Problem, request: Request) -> None:
        self._problem, self._request = problem, request
        self._power = problem.max_power.copy() if request.start is None else request.start
        self.objective = problem.objective(self._power)
        self._history = [self.objective]
        self._deadline = math.inf
        self._polish(self._power, 1)  # Compiles Algorithm 1.
        self._deadline = time.monotonic() + request.time_limit_s
        self._polish(self._power, _POLISH_GPS)

    @property
    def target(self) -> float:
        """Whatever cannot beat this may be dropped. It never falls."""
        return self.objective + max(0.999 * self._request.tolerance, _LEAST_GAP * self.objective)

    def out_of_time(self) -> bool:
        return time.monotonic() >= self._deadline

    def offer(self, shares: Floats) -> None:
        """Take a point, in shares of `max_power`, if it is the best so far, and climb from it."""
        problem = self._problem
        if self._take(np.clip(shares * problem.max_power, problem.min_power, problem.max_power)):
            self._polish(self._power, _POLISH_GPS)

    def end_round(self) -> bool:
        """Whether there may be another."""
        self._history.append(self.objective)
        return len(self._history) <= self._request.max_iterations and not self.out_of_time()

    def outcome(self, open_bound: float) -> Outcome:
        """`open_bound` covers all that has not been dropped."""
        bound = max(float(open_bound), self.target) * (1 + _ROUNDING)
        return Outcome(self._power, np.array(self._history), bool(open_bound <= self.target), bound)

    def _take(self, power: Floats) -> bool:
        _, rates, objective = self._problem._evaluate(power)
        floored = self._problem._floor_sinr is not None
        if not objective > self.objective:
            return False
        if floored and feasibility.first_missed(self._problem, rates, _MAY_MISS_FLOOR) is not None:
            return False
        self._power, self.objective = power, objective
        return True

    def _polish(self, start: Floats, most_gps: int) -> None:
        def condense_in_time(links: Links, program: ascent.Program) -> None:
            if self.out_of_time():
                raise TimeoutError
            ascent.condense(links, program)

        power = start.copy()
        request = self._request._replace(
            start=power, solver="newton", max_iterations=most_gps, tolerance=_POLISH_TOLERANCE, stop="objective"
        )
        # The proof does not rest on the polish, and `_take` checks whatever point it has reached.
        with contextlib.suppress(TimeoutError, SolverError):
            programs.climb(self._problem, request, condense_in_time)
        self._take(power)
