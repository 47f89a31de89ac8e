"""Compiled passes that tell quickly whether input is sound. `arguments` says what is wrong with it."""

import math

from powerctl.kernels import kernel
from powerctl.links import Floats

# A start that was computed in dB may pass a limit by this share of it.
ROUNDING = 1e-9


@kernel
def all_sound(values: Floats) -> bool:
    """Whether a matrix holds only finite numbers, none of them negative."""
    sound = 0
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            sound += (values[i, j] >= 0.0) & (values[i, j] < math.inf)
    return sound == values.size


@kernel
def split_and_screen(gains: Floats, table: Floats) -> bool:
    """Move the diagonal of `gains` to the first row of `table`, and tell whether all is sound.

    The next rows are the noise, the least and the most power, and others that must not be negative.
    """
    direct, noise, min_power, max_power = table[0], table[1], table[2], table[3]
    ordered = True
    for i in range(len(direct)):
        direct[i] = gains[i, i]
        gains[i, i] = 0.0
        ordered &= (noise[i] > 0.0) & (min_power[i] <= max_power[i])
    return ordered and all_sound(gains) and all_sound(table)


@kernel
def clip_to_limits(power: Floats, min_power: Floats, max_power: Floats) -> int:
    """Undo rounding past the limits. Returns the first link that is truly outside them, or -1."""
    for i in range(len(power)):
        if not min_power[i] * (1 - ROUNDING) <= power[i] <= max_power[i] * (1 + ROUNDING):
            return i
        power[i] = min(max(power[i], min_power[i]), max_power[i])
    return -1
