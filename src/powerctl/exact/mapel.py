"""`mapel`: outer approximation of the rate region by a polyblock (Qian, Zhang and Huang, 2009).

A vertex holds ln(1 + SINR) for each link, so the paper's projection, which scales 1 + SINR, is a step down the
diagonal. We find it by bisection on the least powers, where the paper solves a series of linear programs.
"""

import math

import numpy as np

from powerctl.exact.proof import MEMORY_BYTES, Proof
from powerctl.exact.scaled import Scaled, hear, lift, objective, scale
from powerctl.kernels import compiled, kernel
from powerctl.links import Floats
from powerctl.problem import Problem
from powerctl.products import copy
from powerctl.solution import Outcome, Request

# A projection ends when its step is known to this share of itself.
_PRECISION = 1e-3
_MOST_HALVINGS = 60
# More vertices would make one cut too slow to interrupt.
_MOST_VERTICES = 10**6
_MOST_RIVALS = 500


def run(problem: Problem, request: Request) -> Outcome:
    scaled = scale(problem)
    count = len(scaled.direct)
    # The last column is the vertex's objective.
    vertices = np.empty((min(MEMORY_BYTES // (8 * count + 8), _MOST_VERTICES), count + 1))
    least = np.log1p(scaled.loose_floors)
    alone = np.log1p(scaled.direct * scaled.highest / (1 + scaled.lowest @ scaled.cross))
    vertices[0, :-1] = np.where(scaled.weights > 0, np.maximum(alone, least), least)
    vertices[0, -1] = vertices[0, :-1] @ scaled.weights
    _reach(scaled, least, 0.0, scaled.floors, np.empty(count))
    _cut(vertices, 0, least, least, scaled.weights, 0.0)

    proof, size, going = Proof(problem, request), 1, True
    while going and size > 0:
        top = vertices[vertices[:size, -1].argmax()]
        if top[-1] > proof.target:
            corner = _project(scaled, top[:-1], least, proof)
            if corner is None or (left := _cut(vertices, size, corner, least, scaled.weights, proof.target)) < 0:
                going = False
            else:
                size = left
        else:
            size = 0
        going &= proof.end_round()
    return proof.outcome(vertices[:size, -1].max(initial=0.0))


def _project(scaled: Scaled, vertex: Floats, least: Floats, proof: Proof) -> Floats | None:
    """A point below the vertex that is just out of reach, or None. The nearest within reach is offered."""
    power = np.empty(len(vertex))
    outside, inside = 0.0, float((vertex - least).max())
    for _ in range(_MOST_HALVINGS):
        if inside - outside <= _PRECISION * inside or proof.out_of_time():
            break
        middle = (outside + inside) / 2
        if _reach(scaled, vertex, middle, scaled.loose_floors, power) < 0:
            outside = middle
        else:
            inside = middle
    if _reach(scaled, vertex, inside, scaled.floors, power) > proof.objective:
        proof.offer(power)
    corner = vertex - outside
    return corner if (corner < vertex)[corner > least].all() and outside > 0 else None


@compiled
def _reach(scaled: Scaled, vertex: Floats, step: float, floors: Floats, power: Floats) -> float:
    """Find the least powers for the point `step` below the vertex. Returns their objective, or -1 if there are none."""
    count = len(power)
    row = np.empty(count)
    for i in range(count):
        row[i] = max(math.expm1(vertex[i] - step), floors[i])
    copy(scaled.lowest, power)
    if not lift(scaled, row, power, scaled.highest, np.empty((count, count + 1))):
        return -1.0
    hear(scaled, power, row)
    return objective(scaled, power, row)


@compiled
def _cut(vertices: Floats, size: int, corner: Floats, least: Floats, weights: Floats, target: float) -> int:
    """Take all that lies above `corner` out of the polyblock. Returns its new size, or -1 if there is no room."""
    count, kept = len(corner), size
    for k in range(size - 1, -1, -1):
        above = True
        for i in range(count):
            above &= (vertices[k, i] > corner[i]) | (corner[i] <= least[i])
        if above:
            kept -= 1
            for i in range(count + 1):
                vertices[k, i], vertices[kept, i] = vertices[kept, i], vertices[k, i]
    end = size
    covered = np.empty(count)
    for k in range(kept, size):
        _find_covered(vertices[kept:size], k - kept, covered)
        for i in range(count):
            value = vertices[k, count] - weights[i] * (vertices[k, i] - corner[i])
            if corner[i] > least[i] and value > target and not covered[i]:
                if end == len(vertices):
                    return -1
                copy(vertices[k], vertices[end])
                vertices[end, i], vertices[end, count] = corner[i], value
                end += 1
    for k in range(size, end):
        copy(vertices[k], vertices[kept + k - size])
    return kept + end - size


@kernel
def _find_covered(parents: Floats, k: int, covered: Floats) -> None:
    """Mark the links in which lowering parent k gives a vertex under that of another parent. Ties keep the first."""
    for i in range(len(covered)):
        covered[i] = 0.0
    for rival in range(min(len(parents), _MOST_RIVALS)):
        leads, trails, lead = 0, 0, 0
        for i in range(len(covered)):
            trails += parents[k, i] < parents[rival, i]
            if parents[k, i] > parents[rival, i]:
                leads, lead = leads + 1, i
                if leads > 1:
                    break
        if leads == 1 and (trails > 0 or rival < k):
            covered[lead] = 1.0
