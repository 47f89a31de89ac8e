"""A first-in, first-out queue for each source of each UE. All their packets share one pool."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netsim.numerics.arrays import Ints, Row, Table
from netsim.numerics.histogram import bin_of
from netsim.state.rows import NOBODY, Ue
from powerctl.kernels import inlined, kernel

END = -1


class Packet(Row):
    """A packet, a video frame or a file."""

    arrival_tti: int
    bits: int  # those still to deliver
    queue: int
    next: int = END


class Queue(Row):
    ue: int
    full_buffer: bool
    scripted: bool
    priority: bool
    capacity_bits: int
    deadline_ttis: int  # 0 for none
    file_bits: int  # the size of each, where it holds files
    head: int = END
    tail: int = END
    queued_bits: int
    in_flight_bits: int  # those of them that have been sent, but not yet received in order
    offered_bits: int
    delivered_bits: int
    dropped_bits: int
    offered_packets: int
    dropped_packets: int
    to_settle: int  # packets that have left, of which a script has not been told
    missed_packets: int  # with a deadline: late, expired, or without room in the buffer


class Ending(Row):
    """A file that has been delivered or dropped."""

    queue: int
    arrival_tti: int
    bits_a_tti: float


class Pool(Row):
    first_free: int = END
    in_use: int
    next_arrival: int
    ended: int
    to_settle: bool


class Queues(NamedTuple):
    rows: Table
    packets: Table
    pool: Table  # one row
    arrivals: Table  # packets still to come, in order of time
    ended: Table  # with room for every file that can end before the next arrivals are drawn
    delays: NDArray[np.uint32]  # [queue, histogram bin]


@kernel
def admit(tti: int, queues: Queues, ues: Table) -> None:
    """Queue all that has arrived by this TTI."""
    pool = queues.pool[0]
    while pool.next_arrival < len(queues.arrivals) and queues.arrivals[pool.next_arrival].arrival_tti <= tti:
        enqueue(queues.arrivals[pool.next_arrival], queues, ues)
        pool.next_arrival += 1


@inlined
def enqueue(packet: Packet, queues: Queues, ues: Table) -> bool:
    """Whether it fits. One that does not is dropped whole."""
    queue = queues.rows[packet.queue]
    queue.offered_bits += packet.bits
    queue.offered_packets += 1
    ues[queue.ue].offered_bits += packet.bits
    if queue.queued_bits + packet.bits > queue.capacity_bits:
        queue.dropped_bits += packet.bits
        queue.dropped_packets += 1
        queue.missed_packets += queue.deadline_ttis > 0
        _log_file(packet, 0.0, queues)
        return False
    _append(packet, queue, queues.packets, queues.pool[0])
    _count_unsent(packet.bits, queue, ues[queue.ue])
    return True


@kernel
def expire(tti: int, queues: Queues, ues: Table, occupants: Ints) -> None:
    """Drop what can no longer meet its deadline. A packet that is on the air is left to arrive late."""
    for ue_index in occupants:
        if ue_index != NOBODY and ues[ue_index].unsent_bits > 0:
            ue = ues[ue_index]
            for index in range(ue.first_queue, ue.end_queue):
                queue = queues.rows[index]
                while queue.head != END and queue.in_flight_bits == 0 and _is_late(tti, queue, queues):
                    queue.missed_packets += 1
                    _drop_head(queue, queues, ue)


@inlined
def take_bits(room_bits: int, queue: Queue, ue: Ue) -> int:
    """Put as many unsent bits on the air as there is room for."""
    bits = room_bits if queue.full_buffer else min(room_bits, queue.queued_bits - queue.in_flight_bits)
    put_back(-bits, queue, ue)
    return bits


@inlined
def put_back(bits: int, queue: Queue, ue: Ue) -> None:
    queue.in_flight_bits -= bits
    if not queue.full_buffer:
        _count_unsent(bits, queue, ue)


@inlined
def release_bits(tti: int, bits: int, index: int, queues: Queues, ue: Ue) -> None:
    """Take bits that the cell has received off the front of a queue."""
    queue = queues.rows[index]
    queue.in_flight_bits -= bits
    queue.delivered_bits += bits
    ue.delivered_bits += bits
    if queue.full_buffer:
        queue.offered_bits += bits
        ue.offered_bits += bits
        return
    queue.queued_bits -= bits
    while bits > 0:
        packet = queues.packets[queue.head]
        part = min(bits, packet.bits)
        packet.bits -= part
        bits -= part
        if packet.bits == 0:
            queues.delays[index, bin_of(tti + 1 - packet.arrival_tti)] += 1
            queue.missed_packets += _is_late(tti, queue, queues)
            _log_file(packet, queue.file_bits / (tti + 1 - packet.arrival_tti), queues)
            _remove_head(queue, queues)


@kernel
def drop_all(ue_index: int, queues: Queues, ues: Table) -> None:
    ue = ues[ue_index]
    for index in range(ue.first_queue, ue.end_queue):
        while queues.rows[index].head != END:
            _drop_head(queues.rows[index], queues, ue)


@inlined
def _drop_head(queue: Queue, queues: Queues, ue: Ue) -> None:
    bits = queues.packets[queue.head].bits
    queue.queued_bits -= bits
    queue.dropped_bits += bits
    queue.dropped_packets += 1
    _count_unsent(-bits, queue, ue)
    _log_file(queues.packets[queue.head], 0.0, queues)
    _remove_head(queue, queues)


@inlined
def _log_file(packet: Packet, bits_a_tti: float, queues: Queues) -> None:
    if queues.rows[packet.queue].file_bits:
        ending = queues.ended[queues.pool[0].ended]
        ending.queue, ending.arrival_tti, ending.bits_a_tti = packet.queue, packet.arrival_tti, bits_a_tti
        queues.pool[0].ended += 1


@inlined
def _is_late(tti: int, queue: Queue, queues: Queues) -> bool:
    """Whether the first packet misses its deadline if this TTI carries its last bit."""
    return bool(0 < queue.deadline_ttis < tti + 1 - queues.packets[queue.head].arrival_tti)


@inlined
def _count_unsent(bits: int, queue: Queue, ue: Ue) -> None:
    ue.unsent_bits += bits
    ue.urgent_bits += bits if queue.priority else 0


@inlined
def _append(packet: Packet, queue: Queue, packets: Table, pool: Pool) -> None:
    place = pool.first_free
    stored = packets[place]
    pool.first_free = stored.next
    pool.in_use += 1
    stored.arrival_tti, stored.bits, stored.queue, stored.next = packet.arrival_tti, packet.bits, packet.queue, END
    if queue.head == END:
        queue.head = place
    else:
        packets[queue.tail].next = place
    queue.tail = place
    queue.queued_bits += packet.bits


@inlined
def _remove_head(queue: Queue, queues: Queues) -> None:
    pool, place = queues.pool[0], queue.head
    queue.head = queues.packets[place].next
    queues.packets[place].next = pool.first_free
    pool.first_free = place
    pool.in_use -= 1
    queue.to_settle += queue.scripted
    pool.to_settle |= queue.scripted
