"""The LTE and NR links: a rate from a table, block errors, HARQ with chase combining, and an outer loop.

Bits stay in their queue until they, and all before them, have been received.
"""

import math
from typing import NamedTuple

from netsim.config.radio import Radio
from netsim.mac.air import Grant
from netsim.mac.block_sizes import rates_of
from netsim.mobility.roster import Member
from netsim.numerics.arrays import Floats, Ints, Row, Table
from netsim.numerics.draws import random_bits, uniform
from netsim.numerics.streams import stream_key
from netsim.state.rows import NEVER, Ue
from netsim.traffic.queues import Queues, put_back, release_bits, take_bits
from powerctl.kernels import inlined, kernel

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
    subbands: int
    resource_blocks: int
    needed_sinr: float
    combined_sinr: float


class Part(Row):
    """What a block carries of one queue."""

    start_bit: int  # counted like the queue's delivered bits
    bits: int


class Coded(NamedTuple):
    links: Table  # by UE
    blocks: Table  # [seat, process]
    parts: Table  # [seat, process, the UE's queue]
    needed_sinr: Floats  # by rate
    block_bits: Ints  # [resource blocks, rate]
    max_attempts: int
    trust_up: float
    trust_down: float


def make_coded(radio: Radio, seed: int, roster: list[Member], seats: int, sources: int) -> Coded:
    keys = [stream_key(seed, "block errors", member.group, member.number) for member in roster]
    # The loop rests where the steps up and down cancel, which is at the target.
    up_db = _STEP_DB * radio.block_error_target / (1 - radio.block_error_target)
    return Coded(
        links=Link.table(len(roster), key=keys),
        blocks=Block.table((seats, _ROUND_TRIP_TTIS)),
        parts=Part.table((seats, _ROUND_TRIP_TTIS, sources)),
        **rates_of(radio)._asdict(),
        max_attempts=radio.max_transmissions,
        trust_up=10 ** (up_db / 10),
        trust_down=10 ** (-_STEP_DB / 10),
    )


@kernel
def send_block(tti: int, grant: Grant, resource_blocks: int, sinr: float, ue: Ue, queues: Queues, coded: Coded) -> int:
    """Send the block that is due again, or else a new one. Returns its bits if it was received."""
    blocks, link = coded.blocks[ue.seat], coded.links[grant.ue]
    first, free = 0, 0
    for process in range(len(blocks)):
        first = process if blocks[process].due_tti < blocks[first].due_tti else first
        free = process if blocks[process].due_tti == NEVER else free
    process = first if blocks[first].due_tti <= tti else free
    block, parts = blocks[process], coded.parts[ue.seat, process]
    adapted = False
    if block.due_tti == NEVER:
        block.subbands, block.resource_blocks = grant.end - grant.first, resource_blocks
        adapted = _fill(block, parts, _best_rate(grant.expected_sinr, link, coded), ue, queues, coded)
    block.attempts += 1
    block.combined_sinr += sinr * (resource_blocks / block.resource_blocks)  # its energy, on a grant of another width
    odds_of_success = 9 * math.pow(block.combined_sinr / block.needed_sinr, _STEEPNESS)
    failed = bool(uniform(random_bits(link.key, tti)) < 1 / (1 + odds_of_success))
    if block.attempts == 1:
        _steer(link, block, failed, adapted, coded)
    bits = 0
    for place in range(ue.end_queue - ue.first_queue):
        bits += parts[place].bits
    block.due_tti = tti + _ROUND_TRIP_TTIS if failed and block.attempts < coded.max_attempts else NEVER
    if failed and block.due_tti == NEVER:
        _give_up(parts, ue, queues, coded)
    _release_in_order(tti, ue, queues, coded)
    return 0 if failed else bits


@kernel
def abandon_blocks(ue_index: int, ues: Table, queues: Queues, coded: Coded) -> None:
    """The UE leaves its cell, so all from the first missing bit on has to be sent anew."""
    ue = ues[ue_index]
    for block in coded.blocks[ue.seat]:
        block.due_tti = NEVER
    for index in range(ue.first_queue, ue.end_queue):
        put_back(queues.rows[index].in_flight_bits, queues.rows[index], ue)
    ue.retry_tti, ue.urgent_retry = NEVER, False


@inlined
def largest_block_bits(expected_sinr: float, resource_blocks: int, link: Link, coded: Coded) -> int:
    return int(coded.block_bits[resource_blocks, _best_rate(expected_sinr, link, coded)])


@inlined
def _best_rate(expected_sinr: float, link: Link, coded: Coded) -> int:
    best = 0
    while best + 1 < len(coded.needed_sinr) and coded.needed_sinr[best + 1] <= expected_sinr * link.trust:
        best += 1
    return best


@inlined
def _fill(block: Block, parts: Table, best: int, ue: Ue, queues: Queues, coded: Coded) -> bool:
    """Take the best rate, or a safer one that carries all there is. True for the first."""
    chosen, block_bits = best, coded.block_bits[block.resource_blocks]
    while chosen > 0 and not ue.full_buffer and block_bits[chosen - 1] >= ue.unsent_bits:
        chosen -= 1
    block.attempts, block.needed_sinr, block.combined_sinr = 0, coded.needed_sinr[chosen], 0.0
    room_bits = block_bits[chosen]
    for index in range(ue.first_queue, ue.end_queue):
        queue, part = queues.rows[index], parts[index - ue.first_queue]
        part.start_bit = queue.delivered_bits + queue.in_flight_bits
        part.bits = take_bits(room_bits, queue, ue)
        room_bits -= part.bits
    return chosen == best


@inlined
def _steer(link: Link, block: Block, failed: bool, adapted: bool, coded: Coded) -> None:
    """The outer loop. It stands still where no other rate could follow from a step."""
    link.blocks += 1
    link.block_errors += failed
    if failed and block.needed_sinr > coded.needed_sinr[0]:
        link.trust = max(link.trust * coded.trust_down, _LEAST_TRUST)
    elif not failed and adapted and block.needed_sinr < coded.needed_sinr[-1]:
        link.trust = min(link.trust * coded.trust_up, _MOST_TRUST)


@inlined
def _give_up(parts: Table, ue: Ue, queues: Queues, coded: Coded) -> None:
    """The block's bits go back to their queues, and later blocks close the gap."""
    for place in range(ue.end_queue - ue.first_queue):
        start_bit, bits = parts[place].start_bit, parts[place].bits
        put_back(bits, queues.rows[ue.first_queue + place], ue)
        for process in range(_ROUND_TRIP_TTIS):
            if coded.parts[ue.seat, process, place].start_bit > start_bit:
                coded.parts[ue.seat, process, place].start_bit -= bits


@inlined
def _release_in_order(tti: int, ue: Ue, queues: Queues, coded: Coded) -> None:
    """Deliver each queue's bits up to the first that a failed block holds."""
    ue.retry_tti, ue.urgent_retry = NEVER, False
    for index in range(ue.first_queue, ue.end_queue):
        queue = queues.rows[index]
        bits = queue.in_flight_bits
        for process in range(_ROUND_TRIP_TTIS):
            due_tti, part = (
                coded.blocks[ue.seat, process].due_tti,
                coded.parts[ue.seat, process, index - ue.first_queue],
            )
            if due_tti != NEVER and part.bits > 0:
                bits = min(bits, part.start_bit - queue.delivered_bits)
                if due_tti < ue.retry_tti:
                    ue.retry_tti, ue.retry_subbands = due_tti, coded.blocks[ue.seat, process].subbands
                ue.urgent_retry |= queue.priority
        release_bits(tti, bits, index, queues, ue)
