"""What the controller collects. It plans from this alone."""

from typing import NamedTuple

import numpy as np

from netsim.arrays import Floats, Ints, Singles
from netsim.network import Network
from netsim.state import NOBODY
from netsim.traffic.queues import admit


class Report(NamedTuple):
    """The UEs with something to send, sorted by cell. Only their cells take part, and are called receivers."""

    ue: Ints
    cell: Ints  # by receiver
    first_ue: Ints  # receiver r serves the rows from first_ue[r] up to first_ue[r + 1]
    gains: Singles  # [row, receiver]
    leak: Floats  # the gains to all other cells, summed
    noise_mw: Floats  # by receiver
    open_loop_mw: Floats
    max_power_mw: Floats


def collect(tti: int, network: Network) -> Report:
    admit(tti, network.traffic.queues, network.ues)
    ues, occupants = network.ues, network.fleet.occupants
    ue = occupants[occupants != NOBODY]
    ue = ue[ues["full_buffer"][ue] | (ues["unsent_bits"][ue] > 0)]
    ue = ue[np.argsort(ues["cell"][ue], kind="stable")]
    serving = ues["cell"][ue]
    counts = np.bincount(serving)
    cell = np.flatnonzero(counts)
    gains = network.channel.gains.T[ues["seat"][ue]]
    reported = gains.take(cell, axis=1)
    gains[np.arange(len(ue)), serving] = 0
    return Report(
        ue=ue,
        cell=cell,
        first_ue=np.concatenate([[0], np.cumsum(counts[cell])]),
        gains=reported,
        leak=gains.sum(axis=1, dtype=np.float64),
        noise_mw=np.full(len(cell), network.rules.noise_mw),
        open_loop_mw=ues["open_loop_mw"][ue],
        max_power_mw=ues["max_power_mw"][ue],
    )
