"""Measured against predicted."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from analysis.figures import style
from netsim.numerics.arrays import Bools, Floats


def measured_against_predicted(measured_dbm: Floats, predictions_dbm: Mapping[str, Floats], odd: Bools) -> Figure:
    """A panel for each prediction, under its title. `odd` marks the readings of cells that no pattern explains."""
    panels = style.panels(None, columns=len(predictions_dbm))
    everything = np.concatenate([measured_dbm, *predictions_dbm.values()])
    ends = (everything.min() - 2, everything.max() + 2)
    alpha = float(np.clip(1000 / len(odd), 0.02, 0.6))
    for axes, (title, predicted_dbm) in zip(panels, predictions_dbm.items(), strict=True):
        for rows, colour in zip((odd, ~odd), style.COLOURS[1::-1], strict=True):
            axes.scatter(predicted_dbm[rows], measured_dbm[rows], 5, colour, alpha=alpha, lw=0, rasterized=True)
        axes.plot(ends, ends, color="black", linewidth=0.8)
        axes.set(xlim=ends, ylim=ends, aspect="equal")
        axes.set_title(title, fontsize=10)
        figure = style.dress(axes, "Predicted RSRP (dBm)", "Measured RSRP (dBm)" if axes is panels[0] else "")
    if odd.any():
        [dot] = panels[0].plot([], [], "o", color=style.COLOURS[1], markersize=4)
        style.add_legend(panels[0], [(dot, "Cells that no pattern explains")])
    return figure
