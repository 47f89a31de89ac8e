"""Launches, landings and changes of cell."""

from array import array
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from netsim.arrays import Ints
from netsim.results.columns import labels, numbers, seconds
from netsim.state import NOBODY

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
        tti, ue, kinds, _, _ = self._columns()
        return np.bincount(ue[(kinds == KINDS.index(kind)) & (tti >= since_tti)], minlength=ues)

    def ping_pongs_by_ue(self, ues: int, within_ttis: int, since_tti: int) -> Ints:
        """Handovers straight back to the cell before, after a short stay (TR 36.839)."""
        columns = self._columns()
        tti, ue, kind, cell, from_cell = columns[:, np.argsort(columns[1], kind="stable")]
        handover = kind == KINDS.index("handover")
        back = handover[1:] & handover[:-1] & (ue[1:] == ue[:-1]) & (cell[1:] == from_cell[:-1])
        return np.bincount(ue[1:][back & (np.diff(tti) < within_ttis) & (tti[1:] >= since_tti)], minlength=ues)

    def table(self, tti_ms: float, ue_names: Sequence[str], cell_names: Sequence[str]) -> pa.Table:
        tti, ue, kind, cell, from_cell = self._columns()
        return pa.table(
            {
                "time_s": numbers(seconds(tti, tti_ms)),
                "ue": labels(ue, ue_names),
                "event": labels(kind, KINDS),
                "cell": labels(cell, cell_names),
                "from_cell": labels(from_cell, cell_names),
            }
        )

    def _columns(self) -> Ints:
        rows = np.array(self._fields, dtype=np.int64).reshape(-1, 5)
        return np.asarray(rows[rows[:, 2] != _WITHDRAWN].T)
