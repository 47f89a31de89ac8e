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
        self._name, self._name_rounded, self._solve = pinned(_name_slots), pinned(_name_slots), pinned(_solve_slots)

    def plan(
        self, frame: Frame, report: Report, spatial: Spatial | None, usual_mw: Floats, fair: Fair
    ) -> tuple[int, Floats]:
        """Returns the iterations in all, and each slot's objective: NaN where the solve failed."""
        slots, begun = len(frame.slots), []
        shape, outcomes = (slots, len(report.noise_mw)), np.full((slots, 2), math.nan)
        bids, at_once = Bids(np.empty(shape, np.int64), *np.empty((2, *shape))), 1 if self._team.threads > 1 else slots
        rounded = round_gains(report) if spatial is None and len(report.noise_mw) >= LEAST_RECEIVERS else None
        name = self._name if rounded is None else self._name_rounded
        for first in range(0, slots, at_once):
            name(first, first + at_once, bids, report, spatial, rounded, fair.average, fair.step, self._effort)
            own = spatial and spatial._replace(combiner=copy.deepcopy(spatial.combiner))
            work = (first, first + at_once, bids, frame, report, own, usual_mw, self._effort, outcomes)
            begun.append(self._team.begin(self._solve, *work))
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
        links = _links(report, gains, rows, weights, effort)
        outcomes[number, 0], status = climb(links, power_mw, history, effort.tolerance, False)
        if status == FAILED:
            continue
        outcomes[number, 1] = evaluate(links, power_mw, sinr, rates)
        if effort.terms.least_sinr > 0:
            for link in range(len(rows)):
                power_mw[link] *= sinr[link] >= effort.terms.least_sinr
            outcomes[number, 1] = evaluate(links, power_mw, sinr, rates)
        fill_slot(frame.slots[number], report, rows, power_mw, usual_mw)
        if spatial is not None:
            combined_gains(gains, spatial, report.first_ue, report.noise_mw, rows, power_mw, True)
        offer_slot(frame.offers[number], frame.slots[number], report, gains, rows, weights, anyone, effort.terms)


@compiled
def _links(report: Report, gains: Singles, rows: Ints, weights: Floats, effort: Effort) -> Links:
    cross: Any = np.empty((len(rows), len(rows)), np.float32)  # as the gains are, and so in half the cache
    direct, max_mw = np.empty(len(rows)), np.empty(len(rows))
    for link, row in enumerate(rows):
        for other in range(len(rows)):
            cross[link, other] = gains[row, other]
        direct[link], cross[link, link], max_mw[link] = cross[link, link], 0.0, report.entries[row].max_power_mw
    silent_mw, a, b = np.zeros(len(rows)), effort.bandwidth_efficiency, effort.sinr_efficiency
    return Links(cross, direct, report.noise_mw, silent_mw, max_mw, weights, a, b)
