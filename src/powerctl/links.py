"""A problem's numbers, in the form that compiled code takes."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]


class Links(NamedTuple):
    # The diagonal is kept apart: a total less the signal would lose weak interference to rounding.
    cross: Floats
    direct: Floats
    noise: Floats
    min_power: Floats
    max_power: Floats
    weights: Floats
    bandwidth_efficiency: float
    sinr_efficiency: float


def sinr_for(rates: Floats, links: Links) -> Floats:
    """The SINR at which a·log2(1 + b·SINR) reaches each rate. Rates past all reason give about 1e100."""
    nats = np.minimum(rates * (np.log(2) / links.bandwidth_efficiency), 230.0)
    return np.asarray(np.expm1(nats) / links.sinr_efficiency)
