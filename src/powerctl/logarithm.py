"""ln(1 + x) as a series that vectorises, good to a few units in the last place. The C library's does not."""

import math

import numpy as np

from powerctl.kernels import inlined

_SERIES = tuple(2 / power for power in range(21, 0, -2))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inlined
def log1p(x: float) -> float:
    """For x ≥ 0. Splits off the exponent, which leaves a mantissa between √½ and √2."""
    bits = np.float64(1.0 + x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    excess = x if exponent == 0 else np.int64(bits - (exponent << 52)).view(np.float64) - 1.0
    ratio = excess / (excess + 2.0)
    total = _SERIES[0]
    for index in range(1, len(_SERIES)):
        total = total * (ratio * ratio) + _SERIES[index]
    return np.int32(exponent) * math.log(2.0) + ratio * total if x < math.inf else x
