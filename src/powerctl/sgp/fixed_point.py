"""The solver `fixed-point`: one sweep for each condensation, in place of a whole solve."""

from powerctl._compiler import compiled, kernel
from powerctl.links import Floats, Links
from powerctl.products import collect
from powerctl.sgp.ascent import CLIMBING, Program, advance, begin, condense


@compiled
def climb(links: Links, power: Floats, history: Floats, tolerance: float, stop_on_power: bool) -> tuple[int, int]:
    program = begin(links, power, history)
    iteration, status = 0, CLIMBING
    while status == CLIMBING and iteration + 1 < len(history):
        iteration += 1
        condense(links, program)
        set_prices(links, program)
        sweep(links, program)
        status = advance(links, program, power, history[: iteration + 1], tolerance, stop_on_power)
    return iteration, status


@kernel
def set_prices(links: Links, program: Program) -> None:
    for i in range(len(program.power)):
        program.charges[i] = program.exponents[i] / program.interference[i]
    collect(links.cross, program.rows, program.charges, program.prices)


@kernel
def sweep(links: Links, program: Program) -> None:
    """Give each link its best power at the present prices.

    This minimises a separable bound on the GP, from ln I ≤ ln I0 + I/I0 − 1, so it never does harm.
    """
    for j in range(len(program.power)):
        wanted = program.exponents[j] / program.prices[j] if program.exponents[j] > 0.0 else 0.0
        program.power[j] = min(max(wanted, program.lowest[j]), links.max_power[j])
