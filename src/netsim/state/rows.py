"""What changes from TTI to TTI: a row a UE, a row a cell, and a row for each cell in each place of its frame."""

from netsim.numerics.arrays import Row

NOBODY = -1
MUTED = -2
UNCOMMANDED = -1.0
NEVER = 2**62
MIN_POWER_MW = 1e-4  # −40 dBm, the least that a UE can send (TS 36.101)


class Ue(Row):
    # What the scheduler reads of every UE in every TTI comes first, to share a cache line.
    cell: int = NOBODY
    planned_cell: int = NOBODY  # where the plan in force expects it; anywhere else it is a stranger
    ready_tti: int  # it cannot send before this
    retry_tti: int = NEVER  # when its next HARQ retransmission is due
    unsent_bits: int
    urgent_bits: int  # those of them that have priority
    average_bits: float  # a TTI, for proportional-fair
    fair_bits: float  # the same over the controller's memory
    full_buffer: bool
    controlled: bool = True
    urgent_retry: bool  # a failed block holds bits that have priority
    waiting: bool
    urgent: bool

    seat: int
    serving_gain: float  # as its cell knows it
    known_fade: float = 1.0
    max_power_mw: float
    unrejected: float = 1.0  # the share of the interference that its cell's combiner has lately let through
    open_loop_mw: float  # over the whole band
    open_loop_density_mw: float  # the same before its limit, which a narrower grant reaches later
    commanded_mw: float = UNCOMMANDED  # the most that a plan of powers allows it, while it is in the planned cell
    commanded_density_mw: float
    unit_loss_mw: float  # open-loop power at a loss of 0 dB
    alpha: float
    closed_loop_factor: float = 1.0

    first_queue: int
    end_queue: int
    spare_bits: float  # the fraction of a bit that the last grant could have carried
    retry_subbands: int  # those of the block that is due next
    last_turn_tti: int = -1
    last_share: float = 1.0  # of the band, in that turn

    # Running totals. The trace takes differences.
    offered_bits: int
    delivered_bits: int
    sent_ttis: int
    sent_blocks: int
    empty_ttis: int  # in which it had no data
    energy_mw_ttis: float
    # Sums over the current bin of the trace.
    bin_sinr: float
    bin_power_mw: float
    bin_signal_mw: float
    bin_interference_mw: float


class Cell(Row):
    frame_slots: int  # 0 while it has no plan
    frame_parts: int = 1  # places in a slot: 1, or one for each sub-band
    frame_start_tti: int
    first_member: int
    end_member: int
    first_offer: int  # its planned UEs, among the offers
    end_offer: int
    average_interference_mw: float  # with noise
    # Interference over thermal, multiplied up over the TTIs, as a logarithm for each would be slow.
    iot_product: float = 1.0
    iot_db: float  # what has been taken out of that product

    # The current TTI.
    waiting: int
    strangers: int
    urgent: int
    slot: int
    chance: float  # from 0 to 1
    grants: int
    sender: int  # its UE's place among all that send on the current sub-band
    interference_mw: float  # with noise, at one antenna, over the band


class Slot(Row):
    ue: int = NOBODY  # NOBODY leaves the slot to the cell's scheduler; MUTED keeps it silent
    offered: bool  # the cell chooses among its planned UEs, each at the power that it is offered
    strict: bool  # no UE stands in for the named one
    power_mw: float  # a density, like those below
    leak_mw: float  # what the planned transmission puts into all other cells together
    interference_mw: float  # as planned, with noise; 0 where there is no plan
    boost: float = 1.0  # how many times that exceeds what open loop would cause, or 1
