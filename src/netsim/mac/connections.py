"""Each UE's tie to its cell: attachment, the steps of a handover, and how they fail (TR 36.839, 5.2.1)."""

from collections.abc import Callable
from typing import NamedTuple

from netsim.config.cells import Handover
from netsim.config.radio import Radio
from netsim.mac.handover import HandoverRule
from netsim.mac.link_failure import LinkMonitor
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Table
from netsim.radio.channel import Channel
from netsim.state.events import EventLog
from netsim.state.rows import NEVER, NOBODY


class Step(NamedTuple):
    """A handover under way: prepared until its command is due, and then executed."""

    due_tti: int
    source: int
    target: int
    event: int | None = None  # its entry in the log, once it is executed


class Connections:
    def __init__(
        self,
        handover: Handover,
        radio: Radio,
        fleet: Fleet,
        channel: Channel,
        ues: Table,
        on_change: Callable[[int], None],
    ) -> None:
        """`on_change(ue)` is told of each UE that leaves a cell for another."""
        self.events = EventLog()
        self.rule = HandoverRule(handover, radio, channel.update_ms, len(channel.gains), fleet)
        self.monitor = LinkMonitor(handover, radio, channel.update_ms, fleet)
        self._fleet, self._channel, self._ues, self._on_change = fleet, channel, ues, on_change
        self._can_fail = handover.model == "a3"
        self._reconnect_ttis = radio.ttis(handover.reconnect_ms)
        self._under_way: dict[int, Step] = {}  # by seat
        self._displaced: dict[int, Step] = {}  # by UE: its last move for a cell that was switched

    def attach(self, tti: int, ue: int) -> None:
        seat, home_cell = self._fleet.seat[ue], self._fleet.roster[ue].home_cell
        cell = self._strongest_cell(seat) if home_cell in (NOBODY, *self._channel.off_cells) else home_cell
        self._ues["cell"][ue], self._ues["ready_tti"][ue] = cell, NEVER if cell in self._channel.off_cells else 0
        self.rule.start_filter(seat, self._channel.measured_gains)
        self.monitor.restart(seat)
        self.events.add(tti, ue, "launch", cell)

    def detach(self, tti: int, ue: int) -> None:
        self._under_way.pop(self._fleet.seat[ue], None)
        self.events.add(tti, ue, "landing", self._ues["cell"][ue])

    def measure(self, tti: int) -> None:
        """Start to prepare a handover for each UE that reports a better cell."""
        occupants = self._fleet.occupants
        targets = self.rule.targets(self._ues, self._channel.measured_gains)
        for seat in (targets != NOBODY).nonzero()[0].tolist():
            step = Step(tti + self.rule.preparation_ttis, int(self._ues["cell"][occupants[seat]]), int(targets[seat]))
            self._under_way.setdefault(seat, step)

    def ttis_to_next_step(self, tti: int) -> int:
        next_measurement_tti = tti + self.rule.period_ttis - tti % self.rule.period_ttis
        return min([next_measurement_tti, *(step.due_tti for step in self._under_way.values())]) - tti

    def take_steps(self, tti: int) -> bool:
        """Whether any was due. An execution that takes no time leaves another due."""
        due = [(seat, step) for seat, step in self._under_way.items() if step.due_tti <= tti]
        for seat, step in due:
            del self._under_way[seat]
            if step.event is None:
                self._command(tti, seat, step)
            elif not self.monitor.can_hear(step.target, self._channel.mean_gains[:, seat]):
                self.events.withdraw(step.event)
                self._reconnect(tti, seat, step.source, "handover failure")
        return bool(due)

    def watch_links(self, tti: int) -> bool:
        """Whether any has failed. One that fails once a handover has been set off counts as a failure of both."""
        seats = self.monitor.failed_seats(tti, self._ues, self._channel.mean_gains)
        for seat in seats:
            if self._ues["ready_tti"][self._fleet.occupants[seat]] == NEVER:
                continue
            too_late = self._under_way.pop(seat, None) is not None or self.rule.has_entered(seat)
            source = self._ues["cell"][self._fleet.occupants[seat]]
            self._reconnect(tti, seat, source, "link failure", *["handover failure"] * too_late)
        return bool(seats)

    def cell_switched(self, tti: int, cell: int, on: bool) -> None:
        """Cells that switch in one instant, as a site's do, move each UE once, whatever their order."""
        self.rule.forget_cell(cell, self._channel.measured_gains)
        self._under_way = {seat: step for seat, step in self._under_way.items() if step.target != cell}
        for ue in self._fleet.present:
            seat, row = self._fleet.seat[ue], self._ues[ue]
            source, failed, stranded = int(row["cell"]), not on and row["cell"] == cell, row["ready_tti"] == NEVER
            if (last := self._displaced.get(ue)) and last.due_tti == tti:
                source, failed = last.source, last.event is not None
                if last.event is not None:
                    self.events.withdraw(last.event)
            elif not failed and not (on and stranded):
                continue
            if stranded:  # it has had no cell at all
                row["ready_tti"] = 0
            self._under_way.pop(seat, None)
            self._reconnect(tti, seat, source)
            event = self.events.add(tti, ue, "link failure", row["cell"], source) if failed else None
            self._displaced[ue] = Step(tti, source, int(row["cell"]), event)

    def _command(self, tti: int, seat: int, step: Step) -> None:
        if self.monitor.is_out_of_sync(seat):  # the UE does not hear it
            self._reconnect(tti, seat, step.source, "handover failure")
            return
        event = self.events.add(tti, self._fleet.occupants[seat], "handover", step.target, step.source)
        self._change_cell(seat, step.target, tti + self.rule.interruption_ttis)
        if self._can_fail:
            self._under_way[seat] = step._replace(due_tti=tti + self.rule.interruption_ttis, event=event)

    def _reconnect(self, tti: int, seat: int, source: int, *events: str) -> None:
        cell = self._strongest_cell(seat)
        for event in events:
            self.events.add(tti, self._fleet.occupants[seat], event, cell, source)
        self._change_cell(seat, cell, NEVER if cell in self._channel.off_cells else tti + self._reconnect_ttis)
        self.rule.start_filter(seat, self._channel.measured_gains)

    def _change_cell(self, seat: int, cell: int, ready_tti: int) -> None:
        ue = self._fleet.occupants[seat]
        row = self._ues[ue]
        row["cell"], row["closed_loop_factor"], row["ready_tti"] = cell, 1.0, max(row["ready_tti"], ready_tti)
        self._on_change(ue)
        self.rule.restart_timers(seat)
        self.monitor.restart(seat)

    def _strongest_cell(self, seat: int) -> int:
        gains = self._channel.measured_gains[:, seat].copy()
        gains[self._channel.off_cells] = 0  # behind even a cell to which there is no path
        return int(gains.argmax())
