"""The LTE link: a rate from the CQI table, block errors, HARQ with chase combining, and an outer loop.

Bits stay in their queue until they, and all before them, have been received.
"""

import math
from typing import NamedTuple

import numpy as np

from netsim.config.radio import Radio
from netsim.mobility.roster import Member
from netsim.numerics.arrays import Ints, Row, Table
from netsim.numerics.draws import random_bits, uniform
from netsim.numerics.streams import stream_key
from netsim.state.rows import NEVER, Ue
from netsim.traffic.queues import Queues, put_back, release_bits, take_bits
from powerctl.kernels import inlined, kernel

# TS 36.213, Table 7.2.3-1. The SINRs for 10% block errors are a convention among simulators, and no standard.
_BITS_PER_ELEMENT = np.repeat([2, 4, 6], [6, 3, 6]) * (
    np.array([78, 120, 193, 308, 449, 602, 378, 490, 616, 466, 567, 666, 772, 873, 948]) / 1024
)
_NEEDED_SINR = 10 ** (
    np.array([-6.7, -4.7, -2.3, 0.2, 2.4, 4.3, 5.9, 8.1, 10.3, 11.7, 14.1, 16.3, 18.7, 21.0, 22.7]) / 10
)
LEAST_USEFUL_SINR = _NEEDED_SINR[0] / 2  # below it, even the smallest block takes more than two attempts
_DATA_ELEMENTS_PER_BLOCK_MS = 144
# The uplink's largest transport block, by resource blocks (Table 7.1.7.2.1-1, index 26). Wider bands scale the last.
_LARGEST_BITS = {0: 0, 25: 18_336, 50: 36_696, 75: 55_056, 100: 75_376, 2500: 25 * 75_376}
_STEEPNESS = 10  # the odds of an error fall tenfold with each dB
_ROUND_TRIP_TTIS = 8  # and so a UE never has more failed blocks than this
_STEP_DB = 0.5
_LEAST_TRUST, _MOST_TRUST = 0.01, 10.0


class Link(Row):
    """A UE's outer loop, and its counts."""

    key: int
    trust: float = 1.0  # multiplies the expected SINR
    blocks: int
    block_errors: int  # on the first attempt


class Block(Row):
    """A block that failed, and waits to be sent again."""

    due_tti: int = NEVER
    attempts: int
    needed_sinr: float
    combined_sinr: float


class Part(Row):
    """What a block carries of one queue."""

    start_bit: int  # counted like the queue's delivered bits
    bits: int


class Lte(NamedTuple):
    links: Table  # by UE
    blocks: Table  # [seat, process]
    parts: Table  # [seat, process, the UE's queue]
    block_bits: Ints  # by CQI − 1
    max_attempts: int
    trust_up: float
    trust_down: float


def make_lte(radio: Radio, seed: int, roster: list[Member], seats: int, sources: int) -> Lte:
    elements = _DATA_ELEMENTS_PER_BLOCK_MS * radio.resource_blocks * radio.tti_ms
    largest_bits = np.interp(radio.resource_blocks, list(_LARGEST_BITS), list(_LARGEST_BITS.values())) * radio.tti_ms
    keys = [stream_key(seed, "block errors", member.group, member.number) for member in roster]
    # The loop rests where the steps up and down cancel, which is at the target.
    up_db = _STEP_DB * radio.block_error_target / (1 - radio.block_error_target)
    return Lte(
        links=Link.table(len(roster), key=keys),
        blocks=Block.table((seats, _ROUND_TRIP_TTIS)),
        parts=Part.table((seats, _ROUND_TRIP_TTIS, sources)),
        block_bits=np.maximum(np.minimum(_BITS_PER_ELEMENT * elements, largest_bits), 1).astype(np.int64),
        max_attempts=radio.max_transmissions,
        trust_up=10 ** (up_db / 10),
        trust_down=10 ** (-_STEP_DB / 10),
    )


@kernel
def send_block(tti: int, expected_sinr: float, sinr: float, link: Link, ue: Ue, queues: Queues, lte: Lte) -> int:
    """Send the block that is due again, or else a new one. Returns its bits if it was received."""
    blocks = lte.blocks[ue.seat]
    first, free = 0, 0
    for process in range(len(blocks)):
        first = process if blocks[process].due_tti < blocks[first].due_tti else first
        free = process if blocks[process].due_tti == NEVER else free
    process = first if blocks[first].due_tti <= tti else free
    block, parts = blocks[process], lte.parts[ue.seat, process]
    adapted = _fill(block, parts, expected_sinr * link.trust, ue, queues, lte) if block.due_tti == NEVER else False
    block.attempts += 1
    block.combined_sinr += sinr
    odds_of_success = 9 * math.pow(block.combined_sinr / block.needed_sinr, _STEEPNESS)
    failed = bool(uniform(random_bits(link.key, tti)) < 1 / (1 + odds_of_success))
    if block.attempts == 1:
        _steer(link, block, failed, adapted, lte)
    bits = 0
    for place in range(ue.end_queue - ue.first_queue):
        bits += parts[place].bits
    block.due_tti = tti + _ROUND_TRIP_TTIS if failed and block.attempts < lte.max_attempts else NEVER
    if failed and block.due_tti == NEVER:
        _give_up(parts, ue, queues, lte)
    _release_in_order(tti, ue, queues, lte)
    return 0 if failed else bits


@kernel
def abandon_blocks(ue_index: int, ues: Table, queues: Queues, lte: Lte) -> None:
    """The UE leaves its cell, so all from the first missing bit on has to be sent anew."""
    ue = ues[ue_index]
    for block in lte.blocks[ue.seat]:
        block.due_tti = NEVER
    for index in range(ue.first_queue, ue.end_queue):
        put_back(queues.rows[index].in_flight_bits, queues.rows[index], ue)
    ue.retry_tti, ue.urgent_retry = NEVER, False


@inlined
def _fill(block: Block, parts: Table, expected_sinr: float, ue: Ue, queues: Queues, lte: Lte) -> bool:
    """Take the best CQI that the SINR allows, or a safer one that carries all there is. True for the first."""
    best = 0
    while best + 1 < len(_NEEDED_SINR) and _NEEDED_SINR[best + 1] <= expected_sinr:
        best += 1
    chosen = best
    while chosen > 0 and not ue.full_buffer and lte.block_bits[chosen - 1] >= ue.unsent_bits:
        chosen -= 1
    block.attempts, block.needed_sinr, block.combined_sinr = 0, _NEEDED_SINR[chosen], 0.0
    room_bits = lte.block_bits[chosen]
    for index in range(ue.first_queue, ue.end_queue):
        queue, part = queues.rows[index], parts[index - ue.first_queue]
        part.start_bit = queue.delivered_bits + queue.in_flight_bits
        part.bits = take_bits(room_bits, queue, ue)
        room_bits -= part.bits
    return chosen == best


@inlined
def _steer(link: Link, block: Block, failed: bool, adapted: bool, lte: Lte) -> None:
    """The outer loop. It stands still where no other CQI could follow from a step."""
    link.blocks += 1
    link.block_errors += failed
    if failed and block.needed_sinr > _NEEDED_SINR[0]:
        link.trust = max(link.trust * lte.trust_down, _LEAST_TRUST)
    elif not failed and adapted and block.needed_sinr < _NEEDED_SINR[-1]:
        link.trust = min(link.trust * lte.trust_up, _MOST_TRUST)


@inlined
def _give_up(parts: Table, ue: Ue, queues: Queues, lte: Lte) -> None:
    """The block's bits go back to their queues, and later blocks close the gap."""
    for place in range(ue.end_queue - ue.first_queue):
        start_bit, bits = parts[place].start_bit, parts[place].bits
        put_back(bits, queues.rows[ue.first_queue + place], ue)
        for process in range(_ROUND_TRIP_TTIS):
            if lte.parts[ue.seat, process, place].start_bit > start_bit:
                lte.parts[ue.seat, process, place].start_bit -= bits


@inlined
def _release_in_order(tti: int, ue: Ue, queues: Queues, lte: Lte) -> None:
    """Deliver each queue's bits up to the first that a failed block holds."""
    ue.retry_tti, ue.urgent_retry = NEVER, False
    for index in range(ue.first_queue, ue.end_queue):
        queue = queues.rows[index]
        bits = queue.in_flight_bits
        for process in range(_ROUND_TRIP_TTIS):
            due_tti, part = lte.blocks[ue.seat, process].due_tti, lte.parts[ue.seat, process, index - ue.first_queue]
            if due_tti != NEVER and part.bits > 0:
                bits = min(bits, part.start_bit - queue.delivered_bits)
                ue.retry_tti = min(ue.retry_tti, due_tti)
                ue.urgent_retry |= queue.priority
        release_bits(tti, bits, index, queues, ue)
