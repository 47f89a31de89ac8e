"""Data that a script sends, and the events that tell it what became of them."""

from collections import deque
from dataclasses import dataclass, field

import simpy

from netsim.clock import Clock
from netsim.mac.network import Network
from netsim.support.errors import InputError


@dataclass
class _Waiting:
    """The events of a queue's packets, in order, and how many of its packets are known to have been dropped."""

    events: deque[simpy.Event] = field(default_factory=deque)
    dropped: int = 0


class Sends:
    def __init__(self, network: Network, clock: Clock) -> None:
        self._network, self._clock = network, clock
        self._waiting: dict[int, _Waiting] = {}  # by queue

    def send(self, ue: int, bits: int) -> simpy.Event:
        traffic, row = self._network.traffic, self._network.ues[ue]
        queues = [queue for queue in range(row["first_queue"], row["end_queue"]) if traffic.models[queue] == "scripted"]
        if not queues:
            member = self._network.fleet.roster[ue]
            raise InputError(
                f"UE {member.name!r} has no source that a script can send through; "
                f'add {{ model = "scripted" }} to groups.{member.group}.traffic'
            )
        dropped = int(traffic.queues.rows[queues[0]]["dropped_packets"])
        waiting, event = self._waiting.setdefault(queues[0], _Waiting(dropped=dropped)), self._clock.event()
        if traffic.send(self._clock.now, queues[0], bits, self._network.ues):
            waiting.events.append(event)
        else:
            waiting.dropped += 1
            event.succeed(False)
        return event

    def settle(self) -> None:
        """Fire the events of the packets that have left their queues in the last TTI, where drops come first."""
        rows = self._network.traffic.queues.rows
        for queue in rows["to_settle"].nonzero()[0].tolist():
            waiting, row = self._waiting[queue], rows[queue]
            for _ in range(row["to_settle"]):
                dropped = bool(waiting.dropped < row["dropped_packets"])
                waiting.dropped += dropped
                waiting.events.popleft().succeed(not dropped)
            row["to_settle"] = 0
