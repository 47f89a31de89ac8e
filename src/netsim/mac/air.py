"""The bundles that the kernels of a TTI share.

A *density* is a power as it would be over the whole band: a UE that holds a tenth of the band sends a tenth of it.
Interference and noise are counted the same way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netsim.numerics.arrays import Bools, Floats, Ints, Row, Singles, Table

SCHEDULERS = ("round-robin", "proportional-fair", "max-rate")
ROUND_ROBIN, PROPORTIONAL_FAIR, MAX_RATE = range(3)


class Bid(Row):
    """A UE that competes for sub-bands."""

    ue: int
    density_mw: float
    most_mw: float  # in all
    sinr_per_mw: float  # of density, as the cell expects it
    average_bits: float  # 0 where UEs take turns
    needed_bits: int
    urgent: bool
    held: int
    nats: float  # that those sub-bands would carry, for each element of the whole band
    next_nats: float  # with one more
    metric: float


class Grant(Row):
    ue: int
    first: int  # sub-band
    end: int
    expected_sinr: float


class Plan(NamedTuple):
    """The frames in force."""

    slots: Table  # [place, cell]
    offers: Singles  # [slot, offer, (density in mW, 1 / the interference that it would meet)]
    offered_ue: Ints  # by offer
    by_age: Ints  # for each histogram bin of a plan's age: cell TTIs, and bits delivered


class Band(NamedTuple):
    """The sub-bands, and their use in the current TTI."""

    edges: Ints  # in resource blocks
    shares: Floats
    uplink: Bools  # the TDD pattern
    grants: Table  # [cell, number]
    holder: Ints  # [sub-band, cell]: the UE that sends
    density_mw: Floats  # likewise
    gain: Floats  # that UE's, after combining
    interference_mw: Floats  # with noise, after combining


class Scratch(NamedTuple):
    members: Ints  # UEs, by cell
    bids: Table
    total_mw: Floats  # by cell
    sender_seats: NDArray[np.uint32]
    sender_mw: Floats


class Air(NamedTuple):
    ues: Table
    cells: Table
    occupants: Ints  # the UE in each seat
    gains: Singles  # [seat, cell]: the true ones, which no scheduler may read
    mean_gains: Singles  # [cell, seat]
    plan: Plan
    band: Band
    scratch: Scratch


class Rules(NamedTuple):
    scheduler: int
    averaging_step: float  # an uplink TTI's weight in the running averages
    fair_step: float  # the same for the controller's memory
    noise_mw: float
    bits_per_nat: float  # a·bandwidth·TTI / ln 2
    sinr_efficiency: float
    priorities: bool  # whether any source has priority
    deadlines: bool
