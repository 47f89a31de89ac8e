"""The bundles that the kernels of a TTI share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netsim.numerics.arrays import Floats, Ints, Singles, Table

SCHEDULERS = ("round-robin", "proportional-fair", "max-rate")
ROUND_ROBIN, PROPORTIONAL_FAIR, MAX_RATE = range(3)


class Air(NamedTuple):
    ues: Table
    cells: Table
    slots: Table  # [slot, cell]
    offers_mw: Singles  # [slot, offer]
    offered_ue: Ints  # by offer
    occupants: Ints  # the UE in each seat
    gains: Singles  # [cell, seat]: the true ones, which no scheduler may read
    mean_gains: Singles
    granting_cell: Ints  # scratch, by seat
    sender_seats: NDArray[np.uint32]  # scratch
    sender_mw: Floats  # scratch
    by_plan_age: Ints  # for each histogram bin of a plan's age: cell TTIs, and bits delivered


class Rules(NamedTuple):
    scheduler: int
    averaging_step: float  # a TTI's weight in the running averages
    fair_step: float  # the same for the controller's memory
    noise_mw: float
    bits_per_nat: float  # a·bandwidth·TTI / ln 2
    sinr_efficiency: float
    priorities: bool  # whether any source has priority
    deadlines: bool
    lte: bool
