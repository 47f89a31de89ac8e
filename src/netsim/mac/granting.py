"""A cell's grants: which of its UEs get which sub-bands, and at what power."""

import math

from netsim.mac.air import MAX_RATE, ROUND_ROBIN, Air, Bid, Rules
from netsim.mac.coded import Coded, largest_block_bits
from netsim.numerics.vector_math import log2
from netsim.state.rows import MIN_POWER_MW, NEVER, Cell, Slot, Ue
from powerctl.kernels import inlined, kernel

# Whom sub-bands are open to. UEs with urgent data may always bid, and come first.
ANYONE, URGENT, STRANGERS, STAND_INS, OFFERS = range(5)

_URGENT_SINR = 0.45  # enough for the second CQI. More would hasten commands a little, at a high cost to all else
_LOG2_E = math.log2(math.e)
_FIRST, _A_ROUND = 1e15, 1e12  # above any metric that a rate gives, and any number of TTIs


@inlined
def share_out(
    tti: int, index: int, open_to: int, first: int, end: int, air: Air, coded: Coded | None, rules: Rules
) -> int:
    """Give each sub-band in turn to the UE that gains most by it. Returns how many were taken."""
    cell, bids, subbands = air.cells[index], air.scratch.bids, len(air.band.shares)
    count = _offered_bids(index, air) if open_to == OFFERS else _own_bids(index, open_to, first, end, air, rules)
    for number in range(count):
        bids[number].held, bids[number].nats = 0, 0.0
        _weigh(bids[number], air.ues[bids[number].ue], subbands, count + subbands > 2, rules)
    taken = 0
    while taken < end - first:
        best, best_metric = 0, -math.inf
        for number in range(count):
            best, best_metric = (
                number if bids[number].metric > best_metric else best,
                max(bids[number].metric, best_metric),
            )
        if best_metric == -math.inf:
            break
        bid, taken = bids[best], taken + 1
        bid.held += 1
        if taken < end - first:
            _bid_again(tti, bid, open_to == ANYONE, air, coded, rules)
        elif taken == 1:  # all there is to lay out
            _grant(index, first, bid, air)
            return 1
    # Adjacent, in an order that turns. Where no plan has a use for the rest, they lie anywhere in it.
    spare = end - first - taken
    place = first + (int(cell.chance * (spare + 1)) if open_to == ANYONE else spare)
    for number in range(count):
        bid = bids[(number + int(cell.chance * 7919)) % count]
        if bid.held:
            _grant(index, place, bid, air)
            place += bid.held
    return taken


@inlined
def take_best_offer(index: int, air: Air, rules: Rules) -> int:
    """What `share_out` does with offers on one sub-band, in a third of its time."""
    cell, offers, bid = air.cells[index], air.plan.offers[air.cells[index].slot], air.scratch.bids[0]
    best, best_metric = 0, 0.0
    for offer in range(cell.first_offer, cell.end_offer):
        ue = air.ues[air.plan.offered_ue[offer]]
        sinr = rules.sinr_efficiency * offers[offer, 0] * offers[offer, 1] * ue.serving_gain
        rate = log2(1 + sinr) if sinr > 0.01 else sinr * (1 - sinr / 2) * _LOG2_E  # single precision would lose it
        metric = rate / ue.fair_bits * (ue.waiting & (ue.cell == index))
        best, best_metric = offer if metric > best_metric else best, max(metric, best_metric)
    if best_metric == 0:
        return 0
    ue = air.ues[air.plan.offered_ue[best]]
    bid.ue, bid.density_mw, bid.most_mw, bid.held = air.plan.offered_ue[best], offers[best, 0], ue.max_power_mw, 1
    bid.sinr_per_mw = ue.serving_gain * offers[best, 1]
    _grant(index, 0, bid, air)
    return 1


@inlined
def grant_named(tti: int, index: int, first: int, end: int, air: Air, coded: Coded | None, rules: Rules) -> None:
    """The UE that the plan names takes as many of its sub-bands as it needs, at their planned densities."""
    cell, bid = air.cells[index], air.scratch.bids[0]
    slot = air.plan.slots[place_of(cell, first), index]
    ue = air.ues[slot.ue]
    bid.ue, bid.density_mw, bid.most_mw = (
        slot.ue,
        slot.power_mw if ue.controlled else ue.open_loop_density_mw,
        ue.max_power_mw,
    )
    bid.sinr_per_mw, bid.needed_bits, bid.held = _sinr_per_mw(ue, cell, slot.interference_mw), _needed_bits(ue), 1
    while first + bid.held < end and not _is_content(tti, bid, air, coded, rules):
        bid.held += 1
    _grant(index, first, bid, air)
    if bid.held > 1:
        _follow_densities(index, first, first + bid.held, air)


@kernel
def _follow_densities(index: int, first: int, end: int, air: Air) -> None:
    """For the cell's last grant: each sub-band as planned, within the UE's limit."""
    cell, band, total_mw, nats = air.cells[index], air.band, 0.0, 0.0
    grant = band.grants[index, cell.grants - 1]
    ue = air.ues[grant.ue]
    for subband in range(first, end):
        if ue.controlled:
            band.density_mw[subband, index] = air.plan.slots[place_of(cell, subband), index].power_mw
        total_mw += band.density_mw[subband, index] * band.shares[subband]
    for subband in range(first, end):
        band.density_mw[subband, index] *= min(max(total_mw, MIN_POWER_MW), ue.max_power_mw) / total_mw
        planned_mw = air.plan.slots[place_of(cell, subband), index].interference_mw
        nats += math.log(1 + band.density_mw[subband, index] * _sinr_per_mw(ue, cell, planned_mw))
    grant.expected_sinr = math.expm1(nats / (end - first))


@inlined
def place_of(cell: Cell, subband: int) -> int:
    """In the cell's frame."""
    return cell.slot * cell.frame_parts + min(subband, cell.frame_parts - 1)


@inlined
def _own_bids(index: int, open_to: int, first: int, end: int, air: Air, rules: Rules) -> int:
    cell, count = air.cells[index], 0
    planned, planned_mw, boost = cell.frame_slots > 0, 0.0, 0.0
    slot = air.plan.slots[place_of(cell, end - 1), index]
    for subband in range(first, end if planned else first):
        planned_mw += air.plan.slots[place_of(cell, subband), index].interference_mw / (end - first)
        boost += air.plan.slots[place_of(cell, subband), index].boost / (end - first)
    for member in range(cell.first_member, cell.end_member):
        number = air.scratch.members[member]
        ue, bid = air.ues[number], air.scratch.bids[count]
        invited = open_to != URGENT and (open_to != STRANGERS or ue.planned_cell != index)
        if not ue.waiting or not (invited or ue.urgent):
            continue
        bid.ue, bid.density_mw, bid.most_mw, bid.urgent = number, ue.open_loop_density_mw, ue.max_power_mw, ue.urgent
        bid.sinr_per_mw = _sinr_per_mw(ue, cell, planned_mw)
        bid.needed_bits = ue.urgent_bits if ue.urgent else _needed_bits(ue)
        bid.average_bits = (
            0.0 if rules.scheduler == ROUND_ROBIN else 1.0 if rules.scheduler == MAX_RATE else ue.average_bits
        )
        if planned and ue.controlled:
            _set_power_under_plan(bid, ue, slot, boost, open_to, air)
        count += bid.most_mw > 0
    return count


@inlined
def _set_power_under_plan(bid: Bid, ue: Ue, slot: Slot, boost: float, open_to: int, air: Air) -> None:
    if ue.planned_cell == ue.cell and (ue.commanded_mw > 0 or (ue.commanded_mw == 0 and not ue.urgent)):
        bid.density_mw, bid.most_mw = ue.commanded_density_mw, ue.commanded_mw
    elif open_to == STAND_INS:
        bid.density_mw = max(slot.leak_mw / _leak(ue, air), MIN_POWER_MW)
    else:
        # On plain open loop, a UE that the plan does not know would drown in the plan's higher powers.
        bid.density_mw *= boost
        if ue.urgent and slot.interference_mw > 0:
            # Loud and short: it then upsets fewer of the plan's slots than if it took many TTIs.
            bid.density_mw = max(bid.density_mw, _URGENT_SINR / bid.sinr_per_mw, slot.power_mw * (slot.ue == bid.ue))


@inlined
def _offered_bids(index: int, air: Air) -> int:
    cell, count = air.cells[index], 0
    for offer in range(cell.first_offer, cell.end_offer):
        ue, bid = air.ues[air.plan.offered_ue[offer]], air.scratch.bids[count]
        bid.ue, bid.density_mw, bid.most_mw = (
            air.plan.offered_ue[offer],
            air.plan.offers[cell.slot, offer, 0],
            ue.max_power_mw,
        )
        bid.sinr_per_mw, bid.average_bits = ue.serving_gain * air.plan.offers[cell.slot, offer, 1], ue.fair_bits
        bid.needed_bits, bid.urgent = _needed_bits(ue), False
        count += ue.waiting & (ue.cell == index) & (bid.density_mw > 0)
    return count


@inlined
def _weigh(bid: Bid, ue: Ue, subbands: int, contested: bool, rules: Rules) -> None:
    """What one more sub-band is worth. A UE at its limit spreads the same power thinner."""
    share = (bid.held + 1) / subbands
    if contested:
        bid.next_nats = share * math.log(1 + rules.sinr_efficiency * _density_mw(bid, share) * bid.sinr_per_mw)
    if bid.urgent or bid.average_bits == 0 or not contested:
        bid.metric = _FIRST * bid.urgent - ue.last_turn_tti - _A_ROUND * bid.held * (not bid.urgent)
    else:
        bid.metric = (bid.next_nats - bid.nats) / bid.average_bits


@inlined
def _bid_again(tti: int, bid: Bid, other_data_too: bool, air: Air, coded: Coded | None, rules: Rules) -> None:
    ue, bid.nats = air.ues[bid.ue], bid.next_nats
    if bid.urgent and other_data_too and _is_content(tti, bid, air, coded, rules):
        bid.urgent, bid.needed_bits = False, _needed_bits(ue)
    if _is_content(tti, bid, air, coded, rules):
        bid.metric = -math.inf
    else:
        _weigh(bid, ue, len(air.band.shares), True, rules)


@kernel
def _is_content(tti: int, bid: Bid, air: Air, coded: Coded | None, rules: Rules) -> bool:
    """Whether the sub-bands that it holds should carry what it needs."""
    ue, edges = air.ues[bid.ue], air.band.edges
    if ue.retry_tti <= tti:
        return bool(bid.held >= ue.retry_subbands)
    if bid.needed_bits == NEVER:
        return False
    blocks = bid.held * edges[-1] // len(air.band.shares)
    sinr = _density_mw(bid, blocks / edges[-1]) * bid.sinr_per_mw
    if coded is not None:
        return largest_block_bits(sinr, blocks, coded.links[bid.ue], coded) >= bid.needed_bits
    return bool(rules.bits_per_nat * blocks / edges[-1] * math.log(1 + rules.sinr_efficiency * sinr) >= bid.needed_bits)


@inlined
def _grant(index: int, first: int, bid: Bid, air: Air) -> None:
    cell, band, end = air.cells[index], air.band, first + bid.held
    grant, density_mw = (
        band.grants[index, cell.grants],
        _density_mw(bid, (band.edges[end] - band.edges[first]) / band.edges[-1]),
    )
    grant.ue, grant.first, grant.end, grant.expected_sinr = bid.ue, first, end, density_mw * bid.sinr_per_mw
    for subband in range(first, end):
        band.holder[subband, index], band.density_mw[subband, index] = bid.ue, density_mw
    cell.grants += 1
    air.ues[bid.ue].waiting = False


@inlined
def _density_mw(bid: Bid, share: float) -> float:
    return min(max(bid.density_mw, MIN_POWER_MW / share), bid.most_mw / share)


@inlined
def _sinr_per_mw(ue: Ue, cell: Cell, planned_mw: float) -> float:
    """What the cell knows beforehand: the planned interference, or else the average."""
    return ue.serving_gain / ((planned_mw if planned_mw > 0 else cell.average_interference_mw) * ue.unrejected)


@inlined
def _needed_bits(ue: Ue) -> int:
    return NEVER if ue.full_buffer else ue.unsent_bits


@inlined
def _leak(ue: Ue, air: Air) -> float:
    """The gains to all other cells together."""
    leak = 0.0
    for other in range(len(air.cells)):
        leak += air.mean_gains[other, ue.seat] if other != ue.cell else 0.0
    return leak + 1e-300
