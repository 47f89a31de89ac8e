"""The solver `newton`: each GP solved by projected Newton steps in x = ln p, with a sweep between them.

With W_ji = p_j·G_ji / I_i, the gradient is W·v − v and the Hessian is diag(W·v) − W·diag(v)·Wᵀ. Conjugate
gradients need only products with the Hessian, so time is quadratic in the links.
The sweeps put links on their limits, and settle those too faint for a line search to notice.
"""

import math
from typing import NamedTuple

import numpy as np

from powerctl.kernels import compiled, kernel
from powerctl.links import Floats, Indices, Links
from powerctl.products import collect, copy, spread
from powerctl.rates import interfere
from powerctl.sgp.ascent import CLIMBING, FAILED, Program, advance, begin, condense
from powerctl.sgp.fixed_point import set_prices, sweep
from powerctl.sgp.sketch import FEWEST_LINKS, Sketch, couple, sketch_of

# A GP is solved when its projected gradient, summed over the links, is this share of Σ v.
_ACCURACY = 1e-6
_MOST_STEPS = 500
_MOST_ROUGH_STEPS = 15  # a GP that needs more is too delicate for single precision
_MOST_PRODUCTS = 100
_MOST_HALVINGS = 30
# Times the error, this is added to the Hessian's diagonal, which is singular where noise is negligible.
_DAMPING = 0.1


class Scratch(NamedTuple):
    free: Indices
    """Begins with the links that no limit holds. The arrays below are valid at those links only."""
    step: Floats
    residual: Floats
    direction: Floats
    product: Floats
    trial: Floats
    sketch: Sketch


@compiled
def climb(links: Links, power: Floats, history: Floats, tolerance: float, stop_on_power: bool) -> tuple[int, int]:
    program = begin(links, power, history)
    scratch = _make_scratch(links, program)
    iteration, status = 0, CLIMBING
    while status == CLIMBING and iteration + 1 < len(history):
        iteration += 1
        condense(links, program)
        if not _minimise(links, program, scratch):
            return iteration, FAILED
        status = advance(links, program, power, history[: iteration + 1], tolerance, stop_on_power)
    return iteration, status


@compiled
def minimise(links: Links, program: Program) -> bool:
    """Move the program's point to its optimum, and tell whether that succeeded."""
    return _minimise(links, program, _make_scratch(links, program))


@compiled
def _make_scratch(links: Links, program: Program) -> Scratch:
    size = len(program.power)
    space, sketch = np.empty((5, size)), sketch_of(links, program.rows, size if size >= FEWEST_LINKS else 0)
    return Scratch(np.empty(size, np.intp), space[0], space[1], space[2], space[3], space[4], sketch)


@kernel
def _minimise(links: Links, program: Program, scratch: Scratch) -> bool:
    set_prices(links, program)
    for steps in range(_MOST_STEPS):
        sweep(links, program, program.rows)
        interfere(links, program.rows, program.power, program.interference)
        set_prices(links, program)
        count, error = _find_free_links(links, program, scratch)
        if error > _ACCURACY:
            rough = len(scratch.sketch.shares) > 0 and steps < _MOST_ROUGH_STEPS
            _find_step(links, program, scratch, scratch.free[:count], error, rough)
            _take_step(links, program, scratch, scratch.free[:count])
            set_prices(links, program)
            count, error = _find_free_links(links, program, scratch)
        if not error > _ACCURACY:
            sweep(links, program, program.rows)
            return error <= _ACCURACY
    return False


@kernel
def _find_free_links(links: Links, program: Program, scratch: Scratch) -> tuple[int, float]:
    """List the links that may move downhill. Returns their count, and the size of their gradient."""
    count, slope, scale = 0, 0.0, 0.0
    for j in range(len(program.power)):
        power = program.power[j]
        downhill = program.exponents[j] - power * program.prices[j]
        scale += program.exponents[j]
        held = power >= links.max_power[j] if downhill > 0.0 else power <= program.lowest[j]
        if not held:
            slope += abs(downhill)
            if power * program.prices[j] > 0.0:
                scratch.free[count] = j
                scratch.residual[j] = downhill
                count += 1
    return count, slope / scale if scale > 0.0 else 0.0


@kernel
def _find_step(links: Links, program: Program, scratch: Scratch, free: Indices, error: float, rough: bool) -> None:
    """Solve the Newton system by conjugate gradients, preconditioned by diag(W·v)."""
    _, step, residual, direction, product, _, _ = scratch
    power, prices = program.power, program.prices
    size = 0.0
    for j in free:
        step[j] = 0.0
        direction[j] = residual[j] / (power[j] * prices[j])
        size += residual[j] * direction[j]
    # Far from the optimum a rough step does as well as an exact one.
    enough = size * min(0.01, error)
    for _product in range(_MOST_PRODUCTS):
        curvature = _apply_hessian(links, program, scratch, free, _DAMPING * min(error, 1.0), rough)
        if not curvature > 0.0:
            return
        length, remaining = size / curvature, 0.0
        for j in free:
            step[j] += length * direction[j]
            residual[j] -= length * product[j]
            remaining += residual[j] * (residual[j] / (power[j] * prices[j]))
        if remaining <= enough:
            return
        for j in free:
            direction[j] = residual[j] / (power[j] * prices[j]) + remaining / size * direction[j]
        size = remaining


@kernel
def _apply_hessian(
    links: Links, program: Program, scratch: Scratch, free: Indices, damping: float, rough: bool
) -> float:
    """product = Hessian·direction. Returns the curvature along the direction."""
    change, charges = scratch.trial, program.charges
    for j in free:
        change[j] = program.power[j] * scratch.direction[j]
    if rough:
        couple(scratch.sketch, links, program, free, change, scratch.product)
    else:
        for i in range(len(charges)):
            charges[i] = 0.0
        spread(links.cross, free, change, charges)
        for i in range(len(charges)):
            charges[i] *= program.exponents[i] / (program.interference[i] * program.interference[i])
        collect(links.cross, free, charges, scratch.product)
    curvature = 0.0
    for j in free:
        own = (1.0 + damping) * program.prices[j] * change[j]
        scratch.product[j] = own - program.power[j] * scratch.product[j]
        curvature += scratch.direction[j] * scratch.product[j]
    return curvature


@kernel
def _take_step(links: Links, program: Program, scratch: Scratch, free: Indices) -> None:
    """Move along the step, kept within the box, and halve it until the GP's objective improves."""
    trial, interference = scratch.trial, program.charges
    copy(program.power, trial)
    length = 1.0
    for _ in range(_MOST_HALVINGS):
        gain = 0.0
        for j in free:
            stride = length * scratch.step[j]
            wanted = program.power[j] * math.exp(stride)
            trial[j] = min(max(wanted, program.lowest[j]), links.max_power[j])
            if trial[j] != wanted:
                stride = math.log(trial[j] / program.power[j])
            gain += program.exponents[j] * stride
        interfere(links, program.rows, trial, interference)
        for i in range(len(trial)):
            gain -= program.exponents[i] * math.log(interference[i] / program.interference[i])
        if gain > 0.0:
            copy(trial, program.power)
            copy(interference, program.interference)
            return
        length *= 0.5
