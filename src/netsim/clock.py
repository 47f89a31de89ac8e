"""Simulated time, in whole TTIs, and the order of events within one."""

import enum
import math
from collections.abc import Callable, Generator
from typing import Any, TypeAlias

import simpy

from netsim.support.errors import InputError

Process: TypeAlias = Generator[simpy.Event, Any, Any]


class Phase(enum.IntEnum):
    """What happens at one instant happens in this order."""

    SENT = enum.auto()  # what became of a script's packets in the TTI before
    MOVE = enum.auto()  # and with it the channel
    HANDOVER = enum.auto()
    LINKS = enum.auto()
    FEEDBACK = enum.auto()  # link failures and TPC commands
    RECORD = enum.auto()
    ARRIVALS = enum.auto()
    SCRIPT_URGENT = enum.auto()  # SimPy's own two priorities
    SCRIPT = enum.auto()
    CONTROL = enum.auto()
    ADOPT = enum.auto()
    TRANSMIT = enum.auto()


class Clock(simpy.Environment):
    """SimPy's event queue. Time is an integer, because multiples of float periods drift apart."""

    now: int

    def __init__(self, end_tti: int) -> None:
        super().__init__()
        self.end_tti = self._stop_tti = end_tti
        self._starting = False

    @property
    def next_event_tti(self) -> int:
        """The next instant at which anything happens, or else at which the run pauses."""
        return int(min(self.peek(), self._stop_tti))

    def schedule(self, event: simpy.Event, priority: int = 1, delay: float = 0) -> None:
        """For the user's events: they come once the world has moved, and a part of a TTI counts as a whole one."""
        phase = 0 if self._starting else Phase.SCRIPT if priority > 0 else Phase.SCRIPT_URGENT
        super().schedule(event, phase, math.ceil(min(round(delay, 6), 2**62)))  # type: ignore[arg-type]

    def start(self, process: Process) -> None:
        """One of the run's own, which names a phase at each wait."""
        self._starting = True
        self.process(process)
        self._starting = False

    def wait(self, ttis: int, phase: Phase) -> simpy.Event:
        """A timeout with a priority, which simpy.Timeout does not offer."""
        event = simpy.Event(self)
        event._ok, event._value = True, None
        simpy.Environment.schedule(self, event, phase, ttis)  # type: ignore[arg-type]
        return event

    def after(self, ttis: int, phase: Phase, action: Callable[..., None], *arguments: Any) -> None:
        self.wait(ttis, phase).callbacks.append(lambda _: action(*arguments))

    def run(self, until: Any = None) -> None:
        raise InputError("the environment does not know where the run ends; call sim.run(until_s) in place of env.run")

    def advance(self, tti: int, event: simpy.Event | None = None) -> None:
        """Run until the world has moved to this instant, and nobody has acted in it. The end is not entered.

        It stops sooner when `event` has fired.
        """
        stop, queue = (tti, Phase.SCRIPT_URGENT if tti < self.end_tti else 0), self._queue
        self._stop_tti = tti
        while queue and queue[0] < stop:
            if event is not None and event.processed:
                return
            due, failure = queue[0][3], None
            try:
                self.step()
            except Exception:
                if due.ok:
                    raise
                failure = due.value
            if failure is not None:
                raise failure  # SimPy raises a copy, without the traceback
        self._now = tti
