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
