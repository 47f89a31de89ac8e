"""Figures of runs and campaigns. Each function takes a result and optional Matplotlib axes, and returns the figure."""

from analysis.figures.campaigns import frontier, mean_against_p5, measure_against, period_curve
from analysis.figures.distributions import cdf
from analysis.figures.maps import network_map, strongest_cell
from analysis.figures.over_time import load, plan_age, throughput_heat_map, ue_timeline

__all__ = [
    "cdf",
    "frontier",
    "load",
    "mean_against_p5",
    "measure_against",
    "network_map",
    "period_curve",
    "plan_age",
    "strongest_cell",
    "throughput_heat_map",
    "ue_timeline",
]
