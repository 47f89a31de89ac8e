"""The default controller's frame in compiled calls: the planner's steps, where Python took half of their time."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np

from netsim.control.collector import Report
from netsim.control.frames import Frame, fill_slot
from netsim.control.objectives import Fair, choose_flexibly, credit
from netsim.control.offers import Terms, offer_slot
from netsim.control.rounded import LEAST_RECEIVERS, Rounded, round_gains
from netsim.control.spatial import Spatial, combined_gains
from netsim.numerics.arrays import Floats, Ints, Singles
from netsim.support.team import Team
from powerctl.kernels import compiled, pinned
from powerctl.links import Links
from powerctl.rates import evaluate
from powerctl.sgp.ascent import FAILED
from powerctl.sgp.fixed_point import climb


class Effort(NamedTuple):
    bandwidth_efficiency: float
    sinr_efficiency: float
    tolerance: float
    max_iterations: int
    terms: Terms


class Bids(NamedTuple):
    """[slot, receiver]"""

    rows: Ints
    weights: Floats
    power_mw: Floats


class FairFrames:
    """Slots are named one after another. Their powers do not depend on each other, so other threads can solve them."""

    def __init__(self, effort: Effort, team: Team) -> None:
        self._effort, self._team = effort, team
        self._steps = [(pinned(_name_slots), pinned(_solve_slots)) for _ in ("small", "large")]

    def plan(
        self, frame: Frame, report: Report, spatial: Spatial | None, usual_mw: Floats, fair: Fair
    ) -> tuple[int, Floats]:
        """Returns the iterations in all, and each slot's objective: NaN where the solve failed."""
        slots, begun = len(frame.slots), []
        shape, outcomes = (slots, len(report.noise_mw)), np.full((slots, 2), math.nan)
        bids, at_once = Bids(np.empty(shape, np.int64), *np.empty((2, *shape))), 1 if self._team.threads > 1 else slots
        rounded = round_gains(report) if spatial is None and len(report.noise_mw) >= LEAST_RECEIVERS else None
        name, solve = self._steps[rounded is not None]
        for first in range(0, slots, at_once):
            name(first, first + at_once, bids, report, spatial, rounded, fair.average, fair.step, self._effort)
            own = spatial and spatial._replace(combiner=copy.deepcopy(spatial.combiner))
            work = (first, first + at_once, bids, frame, report, own, rounded, usual_mw, self._effort, outcomes)
            begun.append(self._team.begin(solve, *work))
        self._team.finish(begun)
        return int(outcomes[:, 0].sum()), outcomes[:, 1]


@compiled
def _name_slots(
    first: int,
    end: int,
    bids: Bids,
    report: Report,
    spatial: Spatial | None,
    rounded: Rounded | None,
    average: Floats,
    step: float,
    effort: Effort,
) -> None:
    anyone = np.ones(len(average), np.bool_)
    for number in range(first, end):
        rows, weights, power_mw, nats = choose_flexibly(
            report, spatial, rounded, anyone, average, effort.sinr_efficiency
        )
        credit(average, rows, nats, effort.bandwidth_efficiency / math.log(2), step)
        for link in range(len(rows)):
            bids.rows[number, link], bids.weights[number, link] = rows[link], weights[link]
            bids.power_mw[number, link] = power_mw[link]


@compiled
def _solve_slots(
    first: int,
    end: int,
    bids: Bids,
    frame: Frame,
    report: Report,
    spatial: Spatial | None,
    rounded: Rounded | None,
    usual_mw: Floats,
    effort: Effort,
    outcomes: Floats,
) -> None:
    anyone, history = np.ones(len(report.entries), np.bool_), np.empty(effort.max_iterations + 1)
    sinr, rates = np.empty(len(report.noise_mw)), np.empty(len(report.noise_mw))
    gains = report.gains if spatial is None else report.gains.copy()
    for number in range(first, end):
        rows, weights, power_mw = bids.rows[number], bids.weights[number], bids.power_mw[number]
        if spatial is not None:
            combined_gains(gains, spatial, report.first_ue, report.noise_mw, rows, power_mw, False)
        # In a large network, a cell that has bid nothing stays silent.
        heard, solved_mw = _above(power_mw, -1.0 if rounded is None else 0.0)
        links = _links(report, gains, heard, rows, weights, effort)
        outcomes[number, 0], status = climb(links, solved_mw, history, effort.tolerance, False)
        if status == FAILED:
            continue
        outcomes[number, 1] = evaluate(links, solved_mw, sinr, rates)
        if effort.terms.least_sinr > 0:
            for link in range(len(heard)):
                solved_mw[link] *= sinr[link] >= effort.terms.least_sinr
            outcomes[number, 1] = evaluate(links, solved_mw, sinr, rates)
        for link, receiver in enumerate(heard):
            power_mw[receiver] = solved_mw[link]
        fill_slot(frame.slots[number], report, rows, power_mw, usual_mw)
        if spatial is not None:
            combined_gains(gains, spatial, report.first_ue, report.noise_mw, rows, power_mw, True)
        offer_slot(
            frame.offers[number], frame.slots[number], report, gains, rounded, rows, weights, anyone, effort.terms
        )


@compiled
def _above(power_mw: Floats, least_mw: float) -> tuple[Ints, Floats]:
    """Those receivers, and their powers."""
    receivers, kept_mw, count = np.empty(len(power_mw), np.int64), np.empty(len(power_mw)), 0
    for receiver in range(len(power_mw)):
        receivers[count], kept_mw[count] = receiver, power_mw[receiver]
        count += not power_mw[receiver] <= least_mw
    return receivers[:count], kept_mw[:count]


@compiled
def _links(report: Report, gains: Singles, receivers: Ints, rows: Ints, weights: Floats, effort: Effort) -> Links:
    count = len(receivers)
    cross: Any = np.empty((count, count), np.float32)  # as the gains are, and so in half the cache
    space = np.zeros((5, count))
    links = Links(
        cross, space[0], space[1], space[2], space[3], space[4], effort.bandwidth_efficiency, effort.sinr_efficiency
    )
    for link, receiver in enumerate(receivers):
        own = gains[rows[receiver]]
        for other in range(count):
            cross[link, other] = own[np.uintp(receivers[other])]
        links.direct[link], cross[link, link] = own[receiver], 0.0
        links.noise[link], links.weights[link] = report.noise_mw[receiver], weights[receiver]
        links.max_power[link] = report.entries[rows[receiver]].max_power_mw
    return links
