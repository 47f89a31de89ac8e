"""One power for each UE, while cells schedule by themselves: all that a controller outside them can command."""

import numpy as np

import powerctl
from netsim.config.radio import Radio
from netsim.control.collector import Report
from netsim.numerics.arrays import Floats


def airtime_problem(report: Report, weights: Floats, radio: Radio) -> powerctl.Problem:
    """A link for each UE. It meets the UEs of other cells in proportion to their airtime, and its own cell's never.

    No UE goes below open loop: its cell would go on granting it TTIs, and waste them.
    """
    entries, airtime = report.entries, report.entries["airtime"]
    receiver = np.repeat(np.arange(len(report.noise_mw)), np.diff(report.first_ue))
    gains = report.gains[:, receiver] * airtime[:, None] * (receiver[:, None] != receiver)
    np.fill_diagonal(gains, report.gains[np.arange(len(entries)), receiver])
    return powerctl.Problem(
        gains,
        noise=report.noise_mw[receiver],
        max_power=entries["max_power_mw"],
        min_power=entries["open_loop_mw"],
        weights=weights * airtime / (weights @ airtime),
        bandwidth_efficiency=radio.bandwidth_efficiency,
        sinr_efficiency=radio.sinr_efficiency,
    )
