"""The solver `newton` where there are floors: each GP solved by a primal-dual interior-point method.

In x = ln p a floor is c_i = ln I_i − x_i − ceiling_i ≤ 0. The floors and the two sides of the box each have a
slack and a multiplier for every link. Steps are Mehrotra's predictor and corrector, from a point that need not
meet the floors: floors at the start's own rates leave hardly any interior to start from.
"""

import math
from typing import NamedTuple

import numpy as np

from powerctl.cholesky import factorise, substitute
from powerctl.kernels import compiled, kernel
from powerctl.links import Floats, Links
from powerctl.products import copy
from powerctl.rates import interfere
from powerctl.sgp.ascent import Program

FLOOR, LOW, HIGH = range(3)

_GAP = 1e-9  # of Σ v
_SLOPE = 1e-6
_VIOLATION = 2e-8
_MOST_STEPS = 200
# Boldness is safe for most programs. Those that outlast these steps start again, and keep close to the central path.
_BOLD_STEPS = 50
_LONGEST_STRIDE = 3.0  # in ln p; the linearised floors mean little beyond it


class Barrier(NamedTuple):
    """Arrays of three rows are by kind of constraint, then by link."""

    present: Floats  # 1 where the constraint exists
    slack: Floats
    multiplier: Floats
    target: Floats  # for slack × multiplier
    slack_step: Floats
    multiplier_step: Floats
    shares: Floats  # W[j, i]: link j's share of the interference at receiver i
    system: Floats
    exponents: Floats  # scaled to sum to 1
    violation: Floats  # c + slack
    slope: Floats
    step: Floats
    scratch: Floats


@compiled
def minimise(links: Links, program: Program, ceilings: Floats) -> bool:
    """Move the program's point to its optimum, and tell whether that succeeded. An infinite ceiling is no floor."""
    count = len(ceilings)
    kinds, square, rows = np.zeros((6, 3, count)), np.zeros((2, count, count)), np.zeros((6, count))
    barrier = Barrier(
        kinds[0], kinds[1], kinds[2], kinds[3], kinds[4], kinds[5],
        square[0], square[1], rows[0], rows[1], rows[2], rows[3], rows[4],
    )  # fmt: skip
    start = rows[5]
    copy(program.power, start)
    for step in range(_BOLD_STEPS + _MOST_STEPS):
        bold = step < _BOLD_STEPS
        if step == 0 or step == _BOLD_STEPS:
            _enter(links, program, ceilings, barrier, start, 0.02 if bold else 1.0)
        gap, slope, violation = _measure(links, program, ceilings, barrier)
        if gap <= _GAP and slope <= _SLOPE and violation <= _VIOLATION:
            return True
        _assemble(barrier)
        factorise(barrier.system)
        _aim(barrier, gap, max(slope, violation), bold)
        _move(links, program, barrier, 0.995 if bold else 0.9)
    return False


@kernel
def _enter(links: Links, program: Program, ceilings: Floats, barrier: Barrier, start: Floats, margin: float) -> None:
    """Step off the walls of the box. Links that cannot or need not move have no box, and stay."""
    total = 1e-300
    for j in range(len(start)):
        total += program.exponents[j]
    for j in range(len(start)):
        barrier.exponents[j] = program.exponents[j] / total
        floored = ceilings[j] < math.inf
        width = math.log(links.max_power[j] / program.lowest[j]) if program.lowest[j] > 0.0 else 0.0
        moves = width > 1e-10 and (floored or program.exponents[j] > 0.0)
        barrier.present[FLOOR, j] = floored
        barrier.present[LOW, j] = barrier.present[HIGH, j] = moves
        barrier.slack[FLOOR, j], barrier.slack[LOW, j], barrier.slack[HIGH, j] = margin, 1.0, 1.0
        program.power[j] = links.max_power[j] if floored else program.lowest[j]
        if moves:
            inset = min(margin, width / 4)
            depth = min(max(math.log(links.max_power[j] / start[j]), inset), width - inset)
            barrier.slack[LOW, j], barrier.slack[HIGH, j] = width - depth, depth
            program.power[j] = links.max_power[j] * math.exp(-depth)
    interfere(links, program.rows, program.power, program.interference)
    for j in range(len(start)):
        if barrier.present[FLOOR, j]:
            spare = ceilings[j] - math.log(program.interference[j] / program.power[j])
            barrier.slack[FLOOR, j] = max(margin, spare)
        for kind in range(3):
            barrier.multiplier[kind, j] = barrier.present[kind, j] * margin / len(start) / barrier.slack[kind, j]


@kernel
def _measure(links: Links, program: Program, ceilings: Floats, barrier: Barrier) -> tuple[float, float, float]:
    """Linearise at the present point. Returns how far it is from each of the conditions for an optimum."""
    pull, multiplier = barrier.scratch, barrier.multiplier
    gap, violation, scale = 0.0, 0.0, 1.0
    for i in range(len(pull)):
        pull[i] = barrier.exponents[i] + multiplier[FLOOR, i]
        scale += multiplier[FLOOR, i]
        program.charges[i] = 1.0 / program.interference[i]
        for kind in range(3):
            gap += barrier.slack[kind, i] * multiplier[kind, i]
        if barrier.present[FLOOR, i]:
            excess = math.log(program.interference[i] / program.power[i]) - ceilings[i]
            barrier.violation[i] = excess + barrier.slack[FLOOR, i]
            violation = max(violation, abs(barrier.violation[i]))
    slope = 0.0
    for j in range(len(pull)):
        power, paid = program.power[j] * barrier.present[LOW, j], 0.0
        for i in range(len(pull)):
            share = power * links.cross[j, i] * program.charges[i]
            barrier.shares[j, i] = share
            paid += share * pull[i]
        barrier.slope[j] = barrier.present[LOW, j] * (paid - pull[j])
        slope += abs(barrier.slope[j] - multiplier[LOW, j] + multiplier[HIGH, j])
    # Tight floors have huge multipliers. Rounding grows with them, and so does what a violation is worth.
    tightness = max(1.0, 1e-3 * scale)
    return gap / tightness, slope / scale, violation * tightness


@kernel
def _assemble(barrier: Barrier) -> None:
    """The lower triangle of the Lagrangian's Hessian plus Jᵀ·diag(multiplier / slack)·J, with J_i = W[:, i] − e_i."""
    shares, system, moves = barrier.shares, barrier.system, barrier.present[LOW]
    stiffness, weighted = barrier.step, barrier.scratch
    slack, multiplier = barrier.slack, barrier.multiplier
    for i in range(len(moves)):
        stiffness[i] = multiplier[FLOOR, i] / slack[FLOOR, i]
    for j in range(len(moves)):
        paid = 0.0
        for i in range(len(moves)):
            pull = barrier.exponents[i] + multiplier[FLOOR, i]
            paid += shares[j, i] * pull
            weighted[i] = shares[j, i] * (stiffness[i] - pull)
        for k in range(j + 1):
            total = 0.0
            for i in range(len(moves)):
                total += weighted[i] * shares[k, i]
            system[j, k] = total - shares[j, k] * stiffness[k] * moves[k] - shares[k, j] * stiffness[j] * moves[j]
        walls = multiplier[LOW, j] / slack[LOW, j] + multiplier[HIGH, j] / slack[HIGH, j]
        system[j, j] += paid + stiffness[j] + walls if moves[j] else 1.0


@kernel
def _aim(barrier: Barrier, gap: float, error: float, bold: bool) -> None:
    """Predict the step that would close the gap, then aim for as much of that as it shows to be possible."""
    count = len(barrier.step)
    constraints, before, after = 1e-300, 0.0, 0.0
    barrier.target.fill(0.0)
    _direct(barrier)
    length = _room(barrier, 1.0)
    for kind in range(3):
        for j in range(count):
            slack, multiplier = barrier.slack[kind, j], barrier.multiplier[kind, j]
            constraints += barrier.present[kind, j]
            before += slack * multiplier
            after += (slack + length * barrier.slack_step[kind, j]) * (
                multiplier + length * barrier.multiplier_step[kind, j]
            )
    # A gap that closes far ahead of the other errors jams the point against the walls.
    kept = max((after / before) ** 3 if bold else 0.3, min(max(1e-3 * error, 0.1 * _GAP) / gap, 1.0))
    for kind in range(3):
        for j in range(count):
            curve = length * barrier.slack_step[kind, j] * barrier.multiplier_step[kind, j] if bold else 0.0
            barrier.target[kind, j] = barrier.present[kind, j] * min(kept, 1.0) * before / constraints - curve
    _direct(barrier)


@kernel
def _direct(barrier: Barrier) -> None:
    """Newton's step towards slack × multiplier = target."""
    shares, step, push = barrier.shares, barrier.step, barrier.scratch
    slack, multiplier, target = barrier.slack, barrier.multiplier, barrier.target
    for i in range(len(step)):
        push[i] = (target[FLOOR, i] + multiplier[FLOOR, i] * barrier.violation[i]) / slack[FLOOR, i]
        push[i] -= multiplier[FLOOR, i]
    for j in range(len(step)):
        paid = 0.0
        for i in range(len(step)):
            paid += shares[j, i] * push[i]
        walls = target[LOW, j] / slack[LOW, j] - target[HIGH, j] / slack[HIGH, j]
        step[j] = barrier.present[LOW, j] * (walls - barrier.slope[j] - paid + push[j])
    substitute(barrier.system, step)
    for i in range(len(step)):
        push[i] = step[i] - barrier.violation[i]
    for j in range(len(step)):
        stride = step[j]
        for i in range(len(step)):
            push[i] -= shares[j, i] * stride
    for j in range(len(step)):
        barrier.slack_step[FLOOR, j] = barrier.present[FLOOR, j] * push[j]
        barrier.slack_step[LOW, j], barrier.slack_step[HIGH, j] = step[j], -step[j]
        for kind in range(3):
            wanted = target[kind, j] - multiplier[kind, j] * barrier.slack_step[kind, j]
            barrier.multiplier_step[kind, j] = wanted / slack[kind, j] - multiplier[kind, j]


@kernel
def _room(barrier: Barrier, share: float) -> float:
    """The longest step, up to 1, that uses no more than this share of any slack or multiplier."""
    worst = share
    for j in range(len(barrier.step)):
        for kind in range(3):
            if barrier.present[kind, j]:
                worst = max(worst, -barrier.slack_step[kind, j] / barrier.slack[kind, j])
                worst = max(worst, -barrier.multiplier_step[kind, j] / barrier.multiplier[kind, j])
    return share / worst


@kernel
def _move(links: Links, program: Program, barrier: Barrier, share: float) -> None:
    length = _room(barrier, share)
    for j in range(len(barrier.step)):
        length = min(length, _LONGEST_STRIDE / abs(barrier.step[j]))
    for j in range(len(barrier.step)):
        for kind in range(3):
            barrier.slack[kind, j] += length * barrier.slack_step[kind, j]
            barrier.multiplier[kind, j] += length * barrier.multiplier_step[kind, j]
        if barrier.present[HIGH, j]:
            program.power[j] = max(links.max_power[j] * math.exp(-barrier.slack[HIGH, j]), program.lowest[j])
    interfere(links, program.rows, program.power, program.interference)
