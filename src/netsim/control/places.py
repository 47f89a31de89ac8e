"""The places of a frame that names its senders: a sub-band in a slot. Who may be named in each, and how loud."""

import numpy as np

from netsim.control.collector import Report
from netsim.numerics.arrays import Bools, Floats, Ints
from netsim.state.rows import MIN_POWER_MW


class Places:
    """Keeps each UE's sub-bands adjacent, and within its total power. It sets the report's powers to densities."""

    def __init__(self, report: Report, allowed: Bools, reserved: Ints, shares: Floats) -> None:
        """`allowed[place, entry]`; `reserved` is how many places each entry is sure of, or 0."""
        self._entries, self._first_ue, self._allowed, self._shares = report.entries, report.first_ue, allowed, shares
        if len(shares) > 1:
            sharing = np.diff(report.first_ue)
            held = np.where(reserved > 0, reserved, len(shares) / np.repeat(sharing, sharing)).clip(1, len(shares))
            self._total_mw = report.entries["total_mw"]
            self._most_mw = self._total_mw * len(shares) / held

    def open(self, place: int) -> Bools:
        """The entries that may be named. Places are opened in order."""
        entries, subband = self._entries, place % len(self._shares)
        if len(self._shares) == 1:
            return np.asarray(self._allowed[place])
        if subband == 0:
            self._left_mw, self._named, self._last = (
                self._total_mw.copy(),
                np.zeros(len(entries), bool),
                np.zeros(0, int),
            )
        adjacent = ~self._named
        adjacent[self._last] = True
        most_mw = np.minimum(self._most_mw, self._left_mw / self._shares[subband]) * adjacent
        entries["open_loop_mw"] = np.minimum(entries["open_loop_density_mw"], most_mw)
        entries["max_power_mw"] = np.where(entries["controlled"], most_mw, entries["open_loop_mw"])
        allowed = self._allowed[place] & adjacent
        # Where a cell has none left, any is named, and stays silent.
        none_left = np.repeat(~np.logical_or.reduceat(allowed, self._first_ue[:-1]), np.diff(self._first_ue))
        return np.asarray(allowed | (none_left & self._allowed[place]))

    def close(self, place: int, rows: Ints, density_mw: Floats) -> None:
        if len(self._shares) > 1:
            used_mw = density_mw * self._shares[place % len(self._shares)]
            # Never quite nothing, or no floor could be stated.
            self._left_mw[rows] = np.maximum(self._left_mw[rows] - used_mw, self._total_mw[rows] / 1000)
            self._last = rows[density_mw >= MIN_POWER_MW]
            self._named[self._last] = True
