"""The default controller's frame in one compiled call: the planner's steps, where Python took half of their time."""

import math
from typing import NamedTuple

import numpy as np

from netsim.control.collector import Report
from netsim.control.frames import Frame, fill_slot
from netsim.control.objectives import choose_flexibly, credit
from netsim.control.offers import Terms, offer_slot
from netsim.control.spatial import Spatial, combined_gains
from netsim.numerics.arrays import Floats, Ints, Singles
from powerctl.kernels import compiled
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


@compiled
def plan_fair_frame(
    frame: Frame,
    report: Report,
    spatial: Spatial | None,
    usual_mw: Floats,
    average: Floats,
    step: float,
    effort: Effort,
) -> tuple[int, Floats]:
    """Returns the iterations in all, and each slot's objective: NaN where the solve failed."""
    iterations, objectives = 0, np.full(len(frame.slots), math.nan)
    anyone, history = np.ones(len(average), np.bool_), np.empty(effort.max_iterations + 1)
    sinr, rates = np.empty(len(report.noise_mw)), np.empty(len(report.noise_mw))
    gains = report.gains if spatial is None else report.gains.copy()
    for number in range(len(frame.slots)):
        rows, weights, power_mw = choose_flexibly(report, spatial, anyone, average, effort.sinr_efficiency)
        if spatial is not None:
            combined_gains(gains, spatial, report.first_ue, report.noise_mw, rows, power_mw, False)
        links = _links(report, gains, rows, weights, effort)
        climbed, status = climb(links, power_mw, history, effort.tolerance, False)
        iterations += climbed
        if status == FAILED:
            continue
        objective = evaluate(links, power_mw, sinr, rates)
        if effort.terms.least_sinr > 0:
            for link in range(len(rows)):
                power_mw[link] *= sinr[link] >= effort.terms.least_sinr
            objective = evaluate(links, power_mw, sinr, rates)
        credit(average, rows, rates, step)
        fill_slot(frame.slots[number], report, rows, power_mw, usual_mw)
        if spatial is not None:
            combined_gains(gains, spatial, report.first_ue, report.noise_mw, rows, power_mw, True)
        offer_slot(frame.offers[number], frame.slots[number], report, gains, rows, weights, anyone, effort.terms)
        objectives[number] = objective
    return iterations, objectives


@compiled
def _links(report: Report, gains: Singles, rows: Ints, weights: Floats, effort: Effort) -> Links:
    cross, direct, max_mw = np.empty((len(rows), len(rows))), np.empty(len(rows)), np.empty(len(rows))
    for link, row in enumerate(rows):
        for other in range(len(rows)):
            cross[link, other] = gains[row, other]
        direct[link], cross[link, link], max_mw[link] = cross[link, link], 0.0, report.entries[row].max_power_mw
    silent_mw, a, b = np.zeros(len(rows)), effort.bandwidth_efficiency, effort.sinr_efficiency
    return Links(cross, direct, report.noise_mw, silent_mw, max_mw, weights, a, b)
