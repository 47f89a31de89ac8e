"""Random draws for compiled code. A draw is a hash of a key and a count (SplitMix64), and keeps no state.

So a UE's draws depend neither on which other UEs exist nor on the order of the work.
"""

import math
from typing import Any

import numpy as np

from netsim.numerics.vector_math import Real, log2, sine_of_turns, single
from powerctl.kernels import inlined

_MINUS_2_LN_2 = single(-2 * math.log(2))


@inlined
def random_bits(key: Any, count: Any) -> Any:
    bits = np.uint64(key) + np.uint64(count) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(bits: Any) -> Real:
    """Strictly between 0 and 1, from the lowest 23 bits."""
    return (single(np.int32(bits & np.uint64(2**23 - 1))) + single(0.5)) * single(2.0**-23)


@inlined
def normals_of(share: Real, turns: Real) -> tuple[Real, Real]:
    """Two independent standard normal draws from two uniform ones (Box and Muller)."""
    radius = np.sqrt(_MINUS_2_LN_2 * log2(share))
    return radius * sine_of_turns(turns), radius * sine_of_turns(turns + single(0.25))
