"""`branch-and-bound`: boxes of powers, the highest bound first (after Matthiesen et al., 2020)."""

from typing import NamedTuple

import numpy as np

from powerctl.exact.boxes import Box, candidate, choose_split, new_box, tighten
from powerctl.exact.proof import MEMORY_BYTES, Proof
from powerctl.exact.scaled import Scaled, scale
from powerctl.kernels import kernel
from powerctl.links import Floats, Indices
from powerctl.problem import Problem
from powerctl.products import copy
from powerctl.solution import Outcome, Request

# A round is counted in work and not in time, so that it repeats exactly. It takes some tens of milliseconds.
_ROUND_WORK = 10**6


class Heap(NamedTuple):
    """The open boxes. `bounds` and `slots` are in heap order, and past its end `slots` lists the free ones."""

    bounds: Floats
    slots: Indices
    corners: Floats
    """[slot, low or high or point, link]"""


def run(problem: Problem, request: Request) -> Outcome:
    scaled = scale(problem)
    count, floored = len(scaled.direct), problem._floor_sinr is not None
    room = MEMORY_BYTES // (24 * max(count, 16) + 16)
    heap = Heap(np.empty(room), np.empty(room, np.intp), np.empty((room, 3, count)))
    heap.corners[0] = scaled.lowest, scaled.highest, scaled.highest
    heap.bounds[0], heap.slots[0] = np.log1p(scaled.direct) @ scaled.weights, 0
    box, found = new_box(count), np.empty(count)
    splits = max(1, _ROUND_WORK // ((count + 8) ** 2 * (1 + floored * (1 + count // 16))))
    _explore(scaled, heap, 0, box, found, 0.0, 0.0, 0, floored)

    proof, size, numbered, going = Proof(problem, request), 1, 1, True
    while going:
        # Slots are numbered as they come within reach, so that a small problem touches little memory.
        reach = max(numbered, min(size + splits + 1, room))
        heap.slots[numbered:reach], numbered = np.arange(numbered, reach), reach
        size, best, stuck = _explore(scaled, heap, size, box, found, proof.objective, proof.target, splits, floored)
        target = proof.target
        if best > proof.objective:
            proof.offer(found)
        stuck |= best > target >= proof.objective  # A point that rounding puts below a floor would come up for ever.
        going = proof.end_round() and not stuck and size > 0 and heap.bounds[0] > proof.target
    return proof.outcome(heap.bounds[0] if size else 0.0)


@kernel
def _explore(
    scaled: Scaled,
    heap: Heap,
    size: int,
    box: Box,
    found: Floats,
    best: float,
    target: float,
    splits: int,
    floored: bool,
) -> tuple[int, float, bool]:
    """Split boxes. Returns how many are open, the best objective, and whether memory or precision has run out."""
    for _ in range(splits):
        if size == 0 or heap.bounds[0] <= target:
            break
        ceiling, parent = heap.bounds[0], heap.corners[heap.slots[0]]
        _load(parent, box)
        link, middle = choose_split(scaled, box)
        if size + 1 >= len(heap.slots):
            return size, best, True
        if link < 0 and tighten(scaled, box, target, floored) > target:
            value = candidate(scaled, box, floored)
            if value > best:
                copy(box.point, found)
            return size, max(best, value), value <= target
        size = _pop(heap, size)
        if link < 0:
            continue
        # The last slot is never handed out. It keeps the parent while its own slot goes to a child.
        _load(parent, box)
        parent = heap.corners[len(heap.slots) - 1]
        _store(box, parent)
        for side in range(2):
            _load(parent, box)
            (box.low if side else box.high)[link] = middle
            bound = min(tighten(scaled, box, target, floored), ceiling)
            if bound > target:
                _store(box, heap.corners[heap.slots[size]])
                size = _push(heap, size, bound)
                value = candidate(scaled, box, floored)
                if value > best:
                    best = value
                    copy(box.point, found)
        if best > target:
            break
    return size, best, False


@kernel
def _load(corners: Floats, box: Box) -> None:
    copy(corners[0], box.low)
    copy(corners[1], box.high)
    copy(corners[2], box.point)


@kernel
def _store(box: Box, corners: Floats) -> None:
    copy(box.low, corners[0])
    copy(box.high, corners[1])
    copy(box.point, corners[2])


@kernel
def _push(heap: Heap, size: int, bound: float) -> int:
    """Add the box in the first free slot."""
    place, slot = size, heap.slots[size]
    while place > 0 and heap.bounds[(place - 1) // 2] < bound:
        above = (place - 1) // 2
        heap.bounds[place], heap.slots[place] = heap.bounds[above], heap.slots[above]
        place = above
    heap.bounds[place], heap.slots[place] = bound, slot
    return size + 1


@kernel
def _pop(heap: Heap, size: int) -> int:
    """Remove the top box, and free its slot."""
    last = size - 1
    place, bound, slot, freed = 0, heap.bounds[last], heap.slots[last], heap.slots[0]
    while 2 * place + 1 < last:
        below = 2 * place + 1
        if below + 1 < last and heap.bounds[below + 1] > heap.bounds[below]:
            below += 1
        if heap.bounds[below] <= bound:
            break
        heap.bounds[place], heap.slots[place] = heap.bounds[below], heap.slots[below]
        place = below
    heap.bounds[place], heap.slots[place] = bound, slot
    heap.slots[last] = freed
    return last
