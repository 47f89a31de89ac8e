"""On/off moves: switch a few links, let the others answer, settle, and keep the result if it is better."""

import numpy as np

from powerctl.kernels import compiled, kernel
from powerctl.links import Floats, Indices
from powerctl.products import copy
from powerctl.search.settling import Point, Scaled, measure, sweep

NO_LINK = -1

_HELD_SWEEPS = 2
_MOST_SWEEPS = 40
# A climb is given up when this many more sweeps as good as its last would not reach the record.
_PATIENCE = 4.0
# As a share of the objective: a gain too small to pursue.
_SETTLED = 1e-6


@compiled
def try_moves(net: Scaled, best: Floats, moves: Indices, from_silence: bool) -> float:
    """Improve `best` in place, and return its objective. Each row of `moves` names the links to switch."""
    space = np.zeros((4, len(best)))
    point = Point(space[0], space[1], space[2], space[3])
    copy(best, point.share)
    record = _settle(net, point, len(best) - 1, best, 0.0)
    copy(point.share, best)
    for k in range(len(moves)):
        copy(net.lowest if from_silence else best, point.share)
        for j in moves[k]:
            if j != NO_LINK:
                point.share[j] = 1.0 if _is_to_rise(point.share[j], net.lowest[j], k) else net.lowest[j]
                point.held[j] = 1.0
        first = (moves[k, 0] + k) % len(best)
        measure(net, point)
        # Let go at once, the switched links would mostly go straight back.
        for _ in range(_HELD_SWEEPS):
            sweep(net, point, first)
        for j in range(len(best)):
            point.held[j] = 0.0
        reached = _settle(net, point, first, best, record)
        if reached > record * (1.0 + _SETTLED):
            record = reached
            copy(point.share, best)
    return record


@kernel
def _is_to_rise(share: float, lowest: float, move: int) -> bool:
    """A link between its limits goes up on odd moves and down on even ones."""
    return share <= lowest * (1.0 + 1e-9) or (share < 0.99 and move % 2 == 1)


@kernel
def _settle(net: Scaled, point: Point, first: int, best: Floats, record: float) -> float:
    reached = measure(net, point)
    for _ in range(_MOST_SWEEPS):
        sweep(net, point, first)
        before, reached = reached, measure(net, point)
        gain = reached - before
        if gain <= _SETTLED * reached or reached + _PATIENCE * gain < record:
            break
        if reached <= record and _same_links_on(net, point.share, best):
            break  # It is on its way back to the best point.
    return reached


@kernel
def _same_links_on(net: Scaled, one: Floats, other: Floats) -> bool:
    differing = 0
    for j in range(len(one)):
        differing += (one[j] > net.lowest[j]) != (other[j] > net.lowest[j])
    return differing == 0
