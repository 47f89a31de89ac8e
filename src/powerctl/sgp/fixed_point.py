"""The solver `fixed-point`: one sweep for each condensation, in place of a whole solve."""

import numpy as np

from powerctl.kernels import compiled, inlined, kernel
from powerctl.links import Floats, Indices, Links
from powerctl.products import collect, copy, spread
from powerctl.sgp.ascent import CLIMBING, Program, accept, begin, condense, silence

_CACHED_GAINS = 20_000


@compiled
def climb(links: Links, power: Floats, history: Floats, tolerance: float, stop_on_power: bool) -> tuple[int, int]:
    program = begin(links, power, history)
    iteration, status = 0, CLIMBING
    while status == CLIMBING and iteration + 1 < len(history):
        iteration += 1
        condense(links, program)
        _sweep_in_blocks(links, program)
        status = accept(links, program, power, history[: iteration + 1], tolerance, stop_on_power)
    return iteration, status


@kernel
def _sweep_in_blocks(links: Links, program: Program) -> None:
    """Prices, powers and the new interference, for as many rows at a time as stay in the cache."""
    _set_charges(program)
    copy(links.noise, program.interference)
    size = max(_CACHED_GAINS // len(program.rows) // 4, 1) * 4
    for first in range(0, len(program.rows), size):
        rows = program.rows[first : first + size]
        collect(links.cross, rows, program.charges, program.prices)
        sweep(links, program, rows)
        silence(links, program, rows)
        spread(links.cross, rows, program.power, program.interference)


@kernel
def set_prices(links: Links, program: Program) -> None:
    _set_charges(program)
    collect(links.cross, program.rows, program.charges, program.prices)


@inlined
def _set_charges(program: Program) -> None:
    for i in range(len(program.power)):
        program.charges[i] = program.exponents[i] / program.interference[i]


@kernel
def sweep(links: Links, program: Program, rows: Indices) -> None:
    """Give each of a run of links its best power at the present prices.

    This minimises a separable bound on the GP, from ln I ≤ ln I0 + I/I0 − 1, so it never does harm.
    """
    for j in range(np.uintp(rows[0]), np.uintp(rows[-1] + 1)):
        wanted = program.exponents[j] / program.prices[j] if program.exponents[j] > 0.0 else 0.0
        program.power[j] = min(max(wanted, program.lowest[j]), links.max_power[j])
