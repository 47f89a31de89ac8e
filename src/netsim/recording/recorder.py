"""All that watches a run, and what it leaves in the result."""

import functools
from typing import Any

from netsim.clock import Clock, Phase, Process
from netsim.control.planner import Update
from netsim.mac.network import Network
from netsim.recording.seconds import Seconds
from netsim.recording.tables import final_tables, summarise
from netsim.recording.totals import Totals, start_measuring
from netsim.recording.trace import TraceRecorder
from netsim.storage.folder import ResultWriter


class Recorder:
    def __init__(self, network: Network, writer: ResultWriter) -> None:
        self._network, self._writer = network, writer
        self.trace = TraceRecorder(network, functools.partial(writer.append, "trace"))
        self._seconds = Seconds(network)
        self._launch = self._warm = start_measuring(0, network)

    def count_seconds(self, clock: Clock) -> Process:
        while True:
            yield clock.wait(self._seconds.end_tti - clock.now, Phase.RECORD)
            self._seconds.turn(clock.now)

    def end_warmup(self, tti: int) -> None:
        self._warm = start_measuring(tti, self._network)

    def finish(self, end_tti: int, updates: list[Update]) -> dict[str, Any]:
        """Write the tables, and return the summary."""
        self.trace.turn_bin(end_tti)
        self.trace.flush()
        self._seconds.turn(end_tti)
        totals = Totals(self._network, self._seconds, self._launch, self._warm)
        for name, rows in final_tables(self._network, totals, updates):
            self._writer.append(name, rows)
        return summarise(self._network, totals, updates)
