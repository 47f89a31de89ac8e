"""Launches, landings and changes of cell."""

from array import array

import numpy as np

from netsim.numerics.arrays import Ints
from netsim.state.rows import NOBODY

KINDS = ("launch", "landing", "handover", "link failure", "handover failure")
_WITHDRAWN = -1


class EventLog:
    def __init__(self) -> None:
        self._fields = array("q")

    def add(self, tti: int, ue: int, kind: str, cell: int, from_cell: int = NOBODY) -> int:
        """Returns the event's number."""
        self._fields.extend((tti, ue, KINDS.index(kind), cell, from_cell))
        return len(self._fields) // 5 - 1

    def withdraw(self, number: int) -> None:
        self._fields[5 * number + 2] = _WITHDRAWN

    def count_by_ue(self, kind: str, ues: int, since_tti: int) -> Ints:
        tti, ue, kinds, _, _ = self.columns()
        return np.bincount(ue[(kinds == KINDS.index(kind)) & (tti >= since_tti)], minlength=ues)

    def ping_pongs_by_ue(self, ues: int, within_ttis: int, since_tti: int) -> Ints:
        """Handovers straight back to the cell before, after a short stay (TR 36.839)."""
        columns = self.columns()
        tti, ue, kind, cell, from_cell = columns[:, np.argsort(columns[1], kind="stable")]
        handover = kind == KINDS.index("handover")
        back = handover[1:] & handover[:-1] & (ue[1:] == ue[:-1]) & (cell[1:] == from_cell[:-1])
        return np.bincount(ue[1:][back & (np.diff(tti) < within_ttis) & (tti[1:] >= since_tti)], minlength=ues)

    def columns(self) -> Ints:
        """TTI, UE, kind, cell and the cell before."""
        rows = np.array(self._fields, dtype=np.int64).reshape(-1, 5)
        return np.asarray(rows[rows[:, 2] != _WITHDRAWN].T)
