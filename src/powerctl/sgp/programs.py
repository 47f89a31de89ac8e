"""One GP at a time, with floors or without, for the methods that condense in Python between GPs."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from powerctl.errors import SolverError
from powerctl.links import Floats, Links
from powerctl.problem import Problem
from powerctl.sgp.ascent import CLIMBING, CONVERGED, FAILED, Program, advance, begin
from powerctl.solution import Outcome, Request

# Sets the program's exponents from its present point.
Condense: TypeAlias = Callable[[Links, Program], None]

# Floors give way by this share of their SINR, so that the GP has an interior.
_GIVE = 1e-7


def climb(problem: Problem, request: Request, condense: Condense) -> Outcome:
    links = problem._links
    power = links.max_power.copy() if request.start is None else request.start
    pair = np.empty(2)
    program = begin(links, power, pair, problem._floor_sinr is None)
    minimise = minimiser(problem, program, request.solver)
    history, status = [pair[0]], CLIMBING
    while status == CLIMBING and len(history) <= request.max_iterations:
        condense(links, program)
        minimise()
        pair[0] = history[-1]
        status = advance(links, program, power, pair, request.tolerance, request.stop == "power")
        history.append(pair[1])
    if status == FAILED:
        raise failure(request.solver)
    return Outcome(power, np.array(history), status == CONVERGED)


def minimiser(problem: Problem, program: Program, solver: str) -> Callable[[], None]:
    """A function that moves the program's point to the optimum for its exponents of the moment."""
    links, ceilings = problem._links, _ceilings(problem, program)
    if solver == "cvxpy":
        import powerctl.sgp.reference as reference

        model = reference.Model(links, program.lowest, ceilings)
        return lambda: np.copyto(program.power, model.solve(program.exponents, program.power))

    def minimise() -> None:
        if ceilings is None:
            import powerctl.sgp.newton as newton

            solved = newton.minimise(links, program)
        else:
            import powerctl.sgp.interior as interior

            solved = interior.minimise(links, program, ceilings)
        if not solved:
            raise failure(solver)

    return minimise


def failure(solver: str) -> SolverError:
    return SolverError(
        f"solver {solver!r} failed; check that gains, noise and powers are linear, or try another solver"
    )


def _ceilings(problem: Problem, program: Program) -> Floats | None:
    """The most that ln(I / p) may be on each link. The start meets them all, with room to spare."""
    if problem._floor_sinr is None:
        return None
    floored = problem._floor_sinr > 0
    ceilings = np.full(len(floored), np.inf)
    by_floor = problem._links.direct[floored] / problem._floor_sinr[floored]
    ceilings[floored] = np.log(np.maximum(by_floor, program.interference[floored] / program.power[floored])) + _GIVE
    return ceilings
