"""The five figures of the paper. Rates are in bit/s/Hz, under the names of `SCHEMES`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.figures.style import COLOURS, GREY, add_legend, line, new_figure
from netsim.numerics.arrays import Floats

SCHEMES = {"open_loop": "Open loop", "with_floors": "Floors at open-loop rates", "no_floors": "No floors"}


def starts(ends: Floats, optimum: float) -> Figure:
    """Where each random start ends, against the global optimum."""
    figure, axes = new_figure("Random start", "Weighted sum rate (bit/s/Hz)")
    axes.plot(np.arange(1, len(ends) + 1), ends, "o", color=COLOURS[0], markersize=2.5, label="Algorithm 1")
    axes.axhline(optimum, label=f"Global optimum, {optimum:.3f}", **line(1))
    axes.set_ylim(0, 1.1 * optimum)
    add_legend(axes)
    return figure


def layout(outlines_m: Sequence[Floats], sites_m: Floats, uavs_m: Floats) -> Figure:
    """One drop from above. Each row holds x and y."""
    figure, axes = new_figure("East (km)", "North (km)", height_in=5.2)
    axes.grid(False)
    axes.add_collection(PolyCollection([cell / 1000 for cell in outlines_m], facecolor="none", edgecolor=GREY))
    axes.plot(*sites_m.T / 1000, "^", color=COLOURS[1], markersize=8, label="Site")
    axes.plot(*uavs_m.T / 1000, "o", color=COLOURS[0], markersize=4, label="UAV")
    axes.set_aspect("equal")
    add_legend(axes)
    return figure


def drop_means(rates: Mapping[str, Floats]) -> Figure:
    """Each drop's mean, from rates as `[drop, UAV]`."""
    figure, axes = new_figure("Drop", "Mean rate of a UAV (bit/s/Hz)")
    for scheme, values in rates.items():
        axes.plot(np.arange(1, len(values) + 1), values.mean(axis=1), label=SCHEMES[scheme], **_line(scheme))
    axes.set_ylim(bottom=0)
    add_legend(axes)
    return figure


def rate_distribution(rates: Mapping[str, Floats]) -> Figure:
    figure, axes = new_figure("Rate of a UAV (bit/s/Hz)", "Share of UAVs at or below this rate")
    for scheme, values in rates.items():
        axes.ecdf(values.ravel(), label=SCHEMES[scheme], **_line(scheme))
    add_legend(axes)
    return figure


def convergence(histories: Mapping[str, Floats]) -> Figure:
    figure, axes = new_figure("Iteration (0 is open loop)", "Mean rate of a UAV (bit/s/Hz)")
    for scheme, history in histories.items():
        axes.plot(history, label=SCHEMES[scheme], marker="o", markersize=2.5, **_line(scheme))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(bottom=0)
    add_legend(axes)
    return figure


def _line(scheme: str) -> dict[str, Any]:
    """A scheme looks the same in every figure."""
    return line(list(SCHEMES).index(scheme))
