"""The steps that all solvers share: begin, condense, and take a GP's answer as the next iterate."""

import math
from typing import NamedTuple

import numpy as np

from powerctl.kernels import compiled, kernel
from powerctl.links import Floats, Indices, Links
from powerctl.products import collect, copy
from powerctl.rates import all_rows, interfere, weighted_rate

CLIMBING, CONVERGED, FAILED = 0, 1, 2

# Zero has no logarithm, so a silent link is held where no receiver hears more than this share of its noise.
_INAUDIBLE = 1e-14
# Shares of the objective: a fall that is only rounding, and one that no sound solver's tolerance explains.
_ROUNDING = 1e-13
_FAULT = 1e-4


class Program(NamedTuple):
    """One GP, and the point that its solver has reached."""

    rows: Indices
    lowest: Floats
    """The box is from here to `max_power`."""
    exponents: Floats
    """v, the power to which each link's SINR is raised."""
    power: Floats
    interference: Floats
    charges: Floats
    """Scratch, one for each receiver."""
    prices: Floats
    """What a unit of each link's power costs the others: Σ_i G_ji·v_i / I_i."""


@compiled
def begin(links: Links, power: Floats, history: Floats, revive: bool = True) -> Program:
    """Record the objective at the start, and lay out the programs' arrays. Reviving a link could break a floor."""
    space = np.empty((6, len(power)))
    program = Program(all_rows(len(power)), space[0], space[1], space[2], space[3], space[4], space[5])
    for i in range(len(power)):
        program.charges[i] = 1.0 / links.noise[i]
    collect(links.cross, program.rows, program.charges, program.prices)
    for j in range(len(power)):
        heard = program.prices[j] + links.sinr_efficiency * links.direct[j] / links.noise[j]
        quiet = _INAUDIBLE * links.max_power[j] / (1.0 + links.max_power[j] * heard)
        program.lowest[j] = max(links.min_power[j], quiet)
    interfere(links, program.rows, power, program.interference)
    history[0] = weighted_rate(links, power, program.interference)
    copy(power, program.power)
    for j in range(len(power)):
        if revive and power[j] < program.lowest[j]:
            _revive(links, program.power, program.interference, j)
    return program


@kernel
def _revive(links: Links, power: Floats, interference: Floats, j: int) -> None:
    """Switch a silent link on if that pays: its exponent is 0, so no GP would.

    The others' rates are convex in its power, so their tangent overstates their loss and the objective
    cannot fall.
    """
    price = 0.0
    for i in range(len(power)):
        signal = links.sinr_efficiency * links.direct[i] * power[i]
        price += links.cross[j, i] / interference[i] * links.weights[i] * signal / (signal + interference[i])
    gain = links.sinr_efficiency * links.direct[j] / interference[j]
    if links.weights[j] * gain > price:
        added = max(0.0, min(links.weights[j] / price - 1.0 / gain, links.max_power[j] - power[j]))
        power[j] += added
        for i in range(len(power)):
            interference[i] += added * links.cross[j, i]


@kernel
def condense(links: Links, program: Program) -> None:
    """Replace 1 + s by the monomial c·s^d with d = s / (1 + s). The factor c does not move the optimum."""
    for i in range(len(program.power)):
        program.power[i] = max(program.power[i], program.lowest[i])
        signal = links.sinr_efficiency * links.direct[i] * program.power[i]
        program.exponents[i] = links.weights[i] * (signal / (signal + program.interference[i]))


@kernel
def advance(
    links: Links, program: Program, power: Floats, history: Floats, tolerance: float, stop_on_power: bool
) -> int:
    """Take the program's point into `power`, and its objective into the last place of `history`."""
    silence(links, program, program.rows)
    interfere(links, program.rows, program.power, program.interference)
    return accept(links, program, power, history, tolerance, stop_on_power)


@kernel
def silence(links: Links, program: Program, rows: Indices) -> None:
    """In a run of links, those at the bottom of the box go to their true least power."""
    for j in range(np.uintp(rows[0]), np.uintp(rows[-1] + 1)):
        program.power[j] = links.min_power[j] if program.power[j] <= program.lowest[j] else program.power[j]


@kernel
def accept(
    links: Links, program: Program, power: Floats, history: Floats, tolerance: float, stop_on_power: bool
) -> int:
    """As `advance`, for a point whose interference is known."""
    moved = largest = 0.0
    for j in range(len(power) if stop_on_power else 0):
        moved += (program.power[j] - power[j]) * (program.power[j] - power[j])
        largest = max(largest, links.max_power[j])
    before, after = history[-2], weighted_rate(links, program.power, program.interference)
    if not before * (1.0 - _FAULT) <= after < math.inf:
        return FAILED
    history[-1] = max(before, after)
    if after < before * (1.0 - _ROUNDING):
        return CONVERGED  # The last powers are already as good as this solver can tell.
    copy(program.power, power)
    if stop_on_power:
        return CONVERGED if math.sqrt(moved) <= tolerance * largest else CLIMBING
    return CONVERGED if after - before <= tolerance * after else CLIMBING
