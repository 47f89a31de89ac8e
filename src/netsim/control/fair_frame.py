"""The default controller's frame in one compiled call: the planner's steps, where Python took half of their time."""

import math
from typing import NamedTuple

import numpy as np

from netsim.control.collector import Report
from netsim.control.frames import Frame, fill_slot
from netsim.control.objectives import choose_flexibly, credit
from netsim.control.offers import offer_slot
from netsim.numerics.arrays import Floats, Ints
from powerctl.kernels import compiled
from powerctl.links import Links
from powerctl.rates import evaluate
from powerctl.sgp.ascent import FAILED
from powerctl.sgp.fixed_point import climb


class Effort(NamedTuple):
    bandwidth_efficiency: float
    sinr_efficiency: float
    least_sinr: float
    tolerance: float
    max_iterations: int


@compiled
def plan_fair_frame(
    frame: Frame, report: Report, usual_mw: Floats, average: Floats, step: float, effort: Effort
) -> tuple[int, Floats]:
    """Returns the iterations in all, and each slot's objective: NaN where the solve failed."""
    iterations, objectives = 0, np.full(len(frame.slots), math.nan)
    anyone, history = np.ones(len(average), np.bool_), np.empty(effort.max_iterations + 1)
    sinr, rates = np.empty(len(report.noise_mw)), np.empty(len(report.noise_mw))
    for number in range(len(frame.slots)):
        rows, weights, power_mw = choose_flexibly(report, anyone, average, effort.sinr_efficiency)
        links = _links(report, rows, weights, effort)
        climbed, status = climb(links, power_mw, history, effort.tolerance, False)
        if status == FAILED:
            continue
        objective = evaluate(links, power_mw, sinr, rates)
        if effort.least_sinr > 0:
            for link in range(len(rows)):
                power_mw[link] *= sinr[link] >= effort.least_sinr
            objective = evaluate(links, power_mw, sinr, rates)
        credit(average, rows, rates, step)
        fill_slot(frame.slots[number], report, rows, power_mw, usual_mw)
        offer_slot(frame.offers_mw[number], frame.slots[number], report, rows, weights, anyone, effort.least_sinr)
        iterations, objectives[number] = iterations + climbed, objective
    return iterations, objectives


@compiled
def _links(report: Report, rows: Ints, weights: Floats, effort: Effort) -> Links:
    cross, direct, max_mw = np.empty((len(rows), len(rows))), np.empty(len(rows)), np.empty(len(rows))
    for link, row in enumerate(rows):
        for other in range(len(rows)):
            cross[link, other] = report.gains[row, other]
        direct[link], cross[link, link], max_mw[link] = cross[link, link], 0.0, report.entries[row].max_power_mw
    silent_mw, a, b = np.zeros(len(rows)), effort.bandwidth_efficiency, effort.sinr_efficiency
    return Links(cross, direct, report.noise_mw, silent_mw, max_mw, weights, a, b)
