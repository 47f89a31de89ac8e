"""What each file got: its size over the time from its arrival to its last bit."""

import numpy as np

from netsim.numerics.arrays import Floats, Ints, Table
from netsim.traffic.queues import END, Queues
from powerctl.kernels import compiled


class FileLog:
    """Of the files that arrive after the warm-up. A dropped one counts as 0."""

    def __init__(self, first_tti: int) -> None:
        self._first_tti = first_tti
        self._queue: list[Ints] = []
        self._bits_a_tti: list[Floats] = []

    def collect(self, queues: Queues) -> None:
        """Take over the files that have ended, and make room for more."""
        ended = queues.ended[: queues.pool["ended"][0]]
        self._add(ended["queue"], ended["arrival_tti"], ended["bits_a_tti"])
        queues.pool["ended"] = 0

    def finish(self, end_tti: int, queues: Queues) -> tuple[Ints, Floats]:
        """Each file's queue and rate. An unfinished one counts with its bits and time so far."""
        self.collect(queues)
        if queues.rows["file_bits"].any():
            waiting = queues.packets[_waiting_files(queues.rows, queues.packets)]
            sent_bits = queues.rows["file_bits"][waiting["queue"]] - waiting["bits"]
            self._add(waiting["queue"], waiting["arrival_tti"], sent_bits / (end_tti - waiting["arrival_tti"]))
        return np.concatenate([np.zeros(0, np.int64), *self._queue]), np.concatenate([[], *self._bits_a_tti])

    def _add(self, queue: Ints, arrival_tti: Ints, bits_a_tti: Floats) -> None:
        if (counted := arrival_tti >= self._first_tti).any():
            self._queue.append(queue[counted])
            self._bits_a_tti.append(bits_a_tti[counted])


@compiled
def _waiting_files(rows: Table, packets: Table) -> Ints:
    places, found = np.empty(len(packets), np.int64), 0
    for queue in rows:
        place = queue.head if queue.file_bits else END
        while place != END:
            places[found], place = place, packets[place].next
            found += 1
    return places[:found]
