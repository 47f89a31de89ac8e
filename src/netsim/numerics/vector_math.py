"""Elementary functions in single precision, as short series that vectorise. The C library's do not.

Each is good to about 1e-6, which leaves gains within 0.001 dB of the exact formulas.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from powerctl.kernels import inlined

Real: TypeAlias = Any  # a single or a double

single = np.float32

_LOG2_SERIES = tuple(single(2 / math.log(2) / power) for power in (7, 5, 3, 1))
_EXP2_SERIES = tuple(single(math.log(2) ** power / math.factorial(power)) for power in range(6, -1, -1))
_ATAN_SERIES = tuple(single(math.degrees((-1) ** term / (2 * term + 1))) for term in range(6, -1, -1))
_SINE_SERIES = tuple(
    single((-1) ** term * math.tau ** (2 * term + 1) / math.factorial(2 * term + 1)) for term in range(5, -1, -1)
)
_SQRT_HALF_BITS = int(single(math.sqrt(0.5)).view(np.int32))
_LG_2, _LOG2_E, _LOG2_PER_DB = single(math.log10(2)), single(math.log2(math.e)), single(math.log2(10) / 10)
_TAN_22_5 = single(math.tan(math.pi / 8))


@inlined
def _polynomial(x: Real, coefficients: tuple[Real, ...]) -> Real:
    total = coefficients[0]
    for index in range(1, len(coefficients)):
        total = total * x + coefficients[index]
    return total


@inlined
def log2(x: Real) -> Real:
    """For x > 0. Splits off the exponent, which leaves a mantissa between √½ and √2."""
    bits = single(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _SQRT_HALF_BITS) >> 23)
    mantissa = np.int32(bits - (exponent << 23)).view(single)
    ratio = (mantissa - single(1)) / (mantissa + single(1))
    return single(exponent) + ratio * _polynomial(ratio * ratio, _LOG2_SERIES)


@inlined
def exp2(x: Real) -> Real:
    """Saturates at 2^±120."""
    bounded = min(max(single(x), single(-120)), single(120))
    whole = np.floor(bounded + single(0.5))
    return _polynomial(bounded - whole, _EXP2_SERIES) * np.int32((np.int32(whole) + 127) << 23).view(single)


@inlined
def lg(x: Real) -> Real:
    return _LG_2 * log2(x)


@inlined
def exp(x: Real) -> Real:
    return exp2(_LOG2_E * single(x))


@inlined
def from_db(db: Real) -> Real:
    return exp2(_LOG2_PER_DB * single(db))


@inlined
def atan2_deg(y: Real, x: Real) -> Real:
    """As math.atan2, in degrees. Folds the angle to within 22.5° of zero."""
    across, along = abs(single(y)), abs(single(x))
    small, large = min(across, along), max(max(across, along), single(1e-20))
    steep = small > _TAN_22_5 * large
    ratio = (small - large if steep else small) / (small + large if steep else large)
    angle = ratio * _polynomial(ratio * ratio, _ATAN_SERIES) + (single(45) if steep else single(0))
    angle = single(90) - angle if across > along else angle
    angle = single(180) - angle if x < 0 else angle
    return -angle if y < 0 else angle


@inlined
def sine_of_turns(turns: Real) -> Real:
    """sin(2π·turns)."""
    near = single(turns) - np.floor(single(turns) + single(0.5))
    folded = min(abs(near), single(0.5) - abs(near))
    sine = folded * _polynomial(folded * folded, _SINE_SERIES)
    return -sine if near < 0 else sine
