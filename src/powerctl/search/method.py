"""The plan of the search: which starts and moves are tried, and in what order."""

import time
from collections.abc import Iterator

import numpy as np

from powerctl.links import Floats, Indices
from powerctl.problem import Problem
from powerctl.search.moves import NO_LINK, try_moves
from powerctl.search.settling import Scaled, scaled
from powerctl.sgp import method as sgp
from powerctl.solution import Outcome, Request

_WALKS = 6
_MOVES_PER_LINK = 6
_MOST_STARTS = 250
# A move costs N², so beyond this size the walks get shorter, and all go on from the best point.
_MOST_LINKS_TO_RESTART = 100


def run(problem: Problem, request: Request) -> Outcome:
    """The first iteration is the whole of `sgp`. Each later one is a batch of starts or a walk."""
    deadline = time.monotonic() + request.time_limit_s
    links = problem._links
    first = sgp.run(problem, request)
    best, history = first.power, [first.history[0], first.history[-1]]
    stages = _stages(scaled(links), best / np.where(links.max_power > 0, links.max_power, 1), request.seed)
    done = 0
    while done <= _WALKS and len(history) <= request.max_iterations and time.monotonic() < deadline:
        power = np.clip(next(stages) * links.max_power, links.min_power, links.max_power)
        objective = problem._evaluate(power)[2]
        if objective > history[-1] * (1 + 1e-9):
            best = power
        history.append(objective if best is power else history[-1])
        done += 1
    last = first
    if best is not first.power:
        last = sgp.run(problem, request._replace(start=best))
        history[-1] = max(history[-1], last.history[-1])
    return Outcome(last.power, np.array(history), last.converged and done > _WALKS)


def _stages(net: Scaled, best: Floats, seed: int) -> Iterator[Floats]:
    """The best shares of full power so far: after the starts, then after each walk."""
    rng = np.random.default_rng(seed)
    count = len(best)
    large = count > _MOST_LINKS_TO_RESTART
    length = _MOVES_PER_LINK * min(count, _MOST_LINKS_TO_RESTART) // (2 if large else 1)
    record = try_moves(net, best, _sparse_starts(net, rng), True)
    yield best
    for walk in range(_WALKS):
        afresh = not large and 0 < walk < _WALKS - 1
        share = np.where(rng.random(count) < rng.uniform(0.1, 0.6), 1.0, net.lowest) if afresh else best.copy()
        reached = try_moves(net, share, _random_moves(count, length, rng), False)
        if reached > record:
            best, record = share, reached
        yield best


def _sparse_starts(net: Scaled, rng: np.random.Generator) -> Indices:
    """Each link alone and each pair; where those are too many, the best links alone and random pairs."""
    count = len(net.direct)
    singles = np.argsort(-net.weights * np.log1p(net.direct), kind="stable")[: _MOST_STARTS // 5]
    pairs = rng.permutation(singles[np.column_stack(np.triu_indices(len(singles), 1))])
    alone = np.column_stack([singles, np.full(len(singles), NO_LINK)])
    return np.concatenate([alone, pairs])[: _MOST_STARTS if count <= _MOST_LINKS_TO_RESTART else len(singles)]


def _random_moves(count: int, length: int, rng: np.random.Generator) -> Indices:
    """One to three links each. The first goes through the links in shuffled rounds, so that none is passed over."""
    moves = rng.integers(count, size=(length, 3), dtype=np.intp)
    moves[:, 0] = np.resize(rng.permutation(count), length)
    moves[np.arange(3) >= rng.integers(1, 4, size=(length, 1))] = NO_LINK
    return moves
