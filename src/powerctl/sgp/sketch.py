"""The cross gains in single precision and by receiver, for the Hessian products of a large problem.

There the time goes into fetching the matrix. In this form a product fetches it once and not twice, at half the size.
Only Newton's direction becomes rough: gradients and objectives still come from the true gains.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from powerctl.kernels import compiled, kernel
from powerctl.links import Floats, Indices, Links
from powerctl.rates import interfere
from powerctl.sgp.ascent import Program

FEWEST_LINKS = 400
_TILE = 32
_FAINT = 1e-4  # of the mean exponent: such a receiver adds nothing to the curvature


class Sketch(NamedTuple):
    shares: NDArray[np.float32]
    """[receiver, transmitter]: of what the receiver hears with all at full power, so never out of range."""
    loudest: Floats
    sent: NDArray[np.float32]
    paid: NDArray[np.float32]


@compiled
def sketch_of(links: Links, rows: Indices, size: int) -> Sketch:
    """`size` is the number of links, or 0 for no sketch."""
    vectors = np.empty((2, size), np.float32)
    sketch = Sketch(np.empty((size, size), np.float32), np.empty(len(rows)), vectors[0], vectors[1])
    if size:
        interfere(links, rows, links.max_power, sketch.loudest)
    for first in range(0, size, _TILE):
        for i in range(size):
            scale = 1.0 / sketch.loudest[i]
            for j in range(first, min(first + _TILE, size)):
                sketch.shares[i, j] = links.cross[j, i] * links.max_power[j] * scale
    return sketch


@kernel
def couple(sketch: Sketch, links: Links, program: Program, free: Indices, change: Floats, paid: Floats) -> None:
    """paid[j] = Σ_i G_ji·v_i / I_i²·Σ_k G_ki·change[k], over the free links j and k."""
    total = 0.0
    for j in range(len(change)):
        sketch.sent[j] = sketch.paid[j] = 0.0
        total += program.exponents[j]
    for j in free:
        sketch.sent[j] = change[j] / links.max_power[j]
    for i in range(len(change)):
        if program.exponents[i] * len(change) > _FAINT * total:
            shares, heard = sketch.shares[i], np.float32(0)
            for j in range(len(shares)):
                heard += shares[j] * sketch.sent[j]
            quiet = sketch.loudest[i] / program.interference[i]
            charge = np.float32(heard * program.exponents[i] / total * quiet * quiet)
            for j in range(len(shares)):
                sketch.paid[j] += charge * shares[j]
    for j in free:
        paid[j] = sketch.paid[j] * total / links.max_power[j]
