"""Digests of what a run drew. Runs that agree in them met the same flights, shadowing and traffic."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from netsim.mac.network import Network
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Floats
from netsim.radio.shadowing import Shadowing

_FIX_STEP = 1e-3  # in metres and seconds
# Shadowing has single precision. Few values and a wide step keep its last bits from tipping one over.
_SHADOWING_STEP, _SHADOWING_VALUES = 0.5, 128
_OFF_ROUND = 0.381966  # so that no round number lies on the edge of a step


def flights_digest(fleet: Fleet) -> str:
    stays = [(member.launch_tti, member.landing_tti) for member in fleet.roster]
    return _digest(stays, *(_in_steps(fleet.routes.fixes[c], _FIX_STEP) for c in ("time_s", "x_m", "y_m", "height_m")))


def world_digests(network: Network, flights: str) -> dict[str, str]:
    """For the end of a run: every fix and packet as drawn, and a sample of the shadowing that the flights have led to.

    Shadowing is left out where a script has changed the `flights`.
    """
    fleet, traffic = network.fleet, network.traffic
    seats = int(fleet.seat.max(initial=0)) + 1
    fields = [
        part.values[:, :seats] for part in vars(network.channel.path_loss).values() if isinstance(part, Shadowing)
    ]
    samples = [field.ravel()[:: field.size // _SHADOWING_VALUES + 1] for field in fields]
    queues = traffic.queues.rows
    shadowing = {"shadowing": _digest(*(_in_steps(sample, _SHADOWING_STEP) for sample in samples))}
    offered = _digest(queues["ue"], queues["full_buffer"], traffic.checksum)
    return {"flights": flights, **(shadowing if flights_digest(fleet) == flights else {}), "traffic": offered}


def _in_steps(values: ArrayLike, step: float) -> Floats:
    return np.asarray(np.floor(np.asarray(values, dtype=float) / step + _OFF_ROUND))


def _digest(*parts: ArrayLike) -> str:
    return hashlib.sha256(b"".join(np.asarray(part).astype("<i8").tobytes() for part in parts)).hexdigest()[:16]
