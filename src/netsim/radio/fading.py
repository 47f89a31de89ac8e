"""Rician fast fading, flat over the band, and independent for each cell and UE."""

import math

from netsim.arrays import Singles
from netsim.mobility.fleet import Fleet
from netsim.radio.pathloss.free_space import SPEED_OF_LIGHT_MPS
from netsim.radio.shadowing import Shadowing
from netsim.vector_math import single
from powerctl._compiler import kernel

_COHERENCE_WAVELENGTHS = 0.28  # where Clarke's correlation, J0(2π·distance / wavelength), has fallen to 1/e


class Fading:
    """A steady ray plus a complex normal one, of mean power 1 together. The latter follows the distance flown."""

    def __init__(self, k_db: float, carrier_ghz: float, cells: int, fleet: Fleet) -> None:
        coherence_m = _COHERENCE_WAVELENGTHS * SPEED_OF_LIGHT_MPS / (carrier_ghz * 1e9)
        # The same process as shadowing, over a far shorter distance.
        self._scatter = Shadowing("fading", 2 * cells, fleet, coherence_m, enabled=True)
        k = 10 ** (k_db / 10)
        self._steady, self._spread = math.sqrt(k / (k + 1)), math.sqrt(0.5 / (k + 1))

    def advance(self, tti: int) -> None:
        self._scatter.advance(tti)

    def apply(self, mean_gains: Singles, gains: Singles) -> None:
        _fade(gains, mean_gains, self._scatter.values, self._steady, self._spread)


@kernel
def _fade(gains: Singles, mean_gains: Singles, scatter: Singles, steady: float, spread: float) -> None:
    cells = len(gains)
    for cell in range(cells):
        for seat in range(gains.shape[1]):
            in_phase = single(steady) + single(spread) * scatter[cell, seat]
            quadrature = single(spread) * scatter[cells + cell, seat]
            gains[cell, seat] = mean_gains[cell, seat] * (in_phase * in_phase + quadrature * quadrature)
