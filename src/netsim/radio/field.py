"""Normal fields that belong to the place: sums of plane waves, which correlate as exp(−distance / decorrelation)."""

import math
from typing import NamedTuple

import numpy as np

from netsim.geometry.wrap import Lattice
from netsim.mobility.motion import Positions
from netsim.numerics.arrays import Floats, Singles
from netsim.numerics.vector_math import sine_of_turns, single
from powerctl.kernels import kernel

_WAVES = 64
_PLASTIC = 1.324717957244746  # its powers spread points evenly over a square


class Waves(NamedTuple):
    turns_per_m: Floats  # [wave, axis]
    weights: Singles  # [wave, field, (of the sine, of the cosine)]
    swings: Singles  # scratch: [4 waves × (sine, cosine), seat]


def make_waves(
    rng: np.random.Generator, fields: int, seats: int, decorrelation_m: float, lattice: Lattice | None
) -> Waves:
    """The fields share their waves, and differ in the phases. With a `lattice` they repeat as the network does."""
    # Wave numbers by equal steps of their distribution in three dimensions, (2/π)·(atan k − k / (1 + k²)).
    angle = np.linspace(0, math.pi / 2, 4001)
    number = np.tan(np.interp((np.arange(_WAVES) + 0.5) / _WAVES, (2 * angle - np.sin(2 * angle)) / math.pi, angle))
    up, around = (rng.random((2, 1)) + np.outer([1 / _PLASTIC, 1 / _PLASTIC**2], np.arange(_WAVES))) % 1
    level = np.sqrt(1 - up**2)
    direction = np.column_stack([level * np.cos(math.tau * around), level * np.sin(math.tau * around), up])
    turns_per_m = direction * number[:, None] / (math.tau * decorrelation_m)
    if lattice is not None:
        turns_per_m[:, :2] = np.rint(turns_per_m[:, :2] @ lattice.repeats_m.T) @ np.linalg.inv(lattice.repeats_m.T)
    phase = math.tau * rng.random((fields, _WAVES)).T
    weights = math.sqrt(2 / _WAVES) * np.stack([np.cos(phase), np.sin(phase)], axis=2)
    return Waves(turns_per_m, np.ascontiguousarray(weights, np.float32), np.zeros((8, seats), np.float32))


@kernel
def evaluate(values: Singles, waves: Waves, positions: Positions) -> None:
    """Fill `values[field, seat]`. Four waves at a time, so that the sums are stored less often."""
    values[:] = 0
    swings, x_m, y_m, height_m = waves.swings, positions.x_m, positions.y_m, positions.height_m
    for first in range(0, len(waves.turns_per_m), 4):
        for wave in range(4):
            east, north, up = waves.turns_per_m[first + wave]
            sines, cosines = swings[2 * wave], swings[2 * wave + 1]
            for seat in range(len(x_m)):
                turns = east * x_m[seat] + north * y_m[seat] + up * height_m[seat]
                sines[seat] = turns - np.floor(turns)
            for seat in range(len(x_m)):
                cosines[seat] = sine_of_turns(sines[seat] + single(0.25))
            for seat in range(len(x_m)):
                sines[seat] = sine_of_turns(sines[seat])
        for field in range(len(values)):
            row, weights = values[field], waves.weights[first : first + 4, field]
            a, b, c, d = weights[0, 0], weights[0, 1], weights[1, 0], weights[1, 1]
            e, f, g, h = weights[2, 0], weights[2, 1], weights[3, 0], weights[3, 1]
            for seat in range(len(x_m)):
                near = a * swings[0, seat] + b * swings[1, seat] + c * swings[2, seat] + d * swings[3, seat]
                row[seat] += (
                    near + e * swings[4, seat] + f * swings[5, seat] + g * swings[6, seat] + h * swings[7, seat]
                )
