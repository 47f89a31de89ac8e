"""Simulated time, in whole TTIs, and the order of events within one."""

import enum
from collections.abc import Callable, Generator
from typing import Any, TypeAlias

import simpy

Process: TypeAlias = Generator[simpy.Event, None, None]


class Phase(enum.IntEnum):
    """What happens at one instant happens in this order. SimPy keeps 0 and 1 for itself."""

    MOVE = 2
    CHANNEL = enum.auto()
    HANDOVER = enum.auto()
    LINKS = enum.auto()
    FEEDBACK = enum.auto()  # link failures and TPC commands
    RECORD = enum.auto()
    ARRIVALS = enum.auto()
    CONTROL = enum.auto()
    ADOPT = enum.auto()
    TRANSMIT = enum.auto()


class Clock:
    """SimPy's event queue. Time is an integer, because multiples of float periods drift apart."""

    def __init__(self, end_tti: int) -> None:
        self.end_tti = end_tti
        self._environment = simpy.Environment()

    @property
    def now(self) -> int:
        return int(self._environment.now)

    @property
    def next_event_tti(self) -> int:
        """The next instant at which anything happens, or else the end."""
        return int(min(self._environment.peek(), self.end_tti))

    def start(self, process: Process) -> None:
        self._environment.process(process)

    def wait(self, ttis: int, phase: Phase) -> simpy.Event:
        """A timeout with a priority, which simpy.Timeout does not offer."""
        event = simpy.Event(self._environment)
        event._ok, event._value = True, None
        self._environment.schedule(event, phase, ttis)  # type: ignore[arg-type]
        return event

    def after(self, ttis: int, phase: Phase, action: Callable[..., None], *arguments: Any) -> None:
        self.wait(ttis, phase).callbacks.append(lambda _: action(*arguments))

    def run(self) -> None:
        self._environment.run(until=self.end_tti)
