"""Bins for spans of time, so that percentiles need no list of every packet.

Each span below 256 TTIs has a bin of its own. Longer ones share 64 bins an octave, which is within 0.8%.
"""

import numpy as np

from netsim.numerics.arrays import Floats
from powerctl.kernels import inlined

_EXACT_TTIS = 256
_BINS_PER_OCTAVE = 64
BINS = _EXACT_TTIS + 24 * _BINS_PER_OCTAVE


@inlined
def bin_of(ttis: int) -> int:
    if ttis < _EXACT_TTIS:
        return ttis
    octave = 0
    while ttis >> octave >= 2 * _EXACT_TTIS:
        octave += 1
    step = ((ttis >> octave) - _EXACT_TTIS) * _BINS_PER_OCTAVE // _EXACT_TTIS
    return min(_EXACT_TTIS + octave * _BINS_PER_OCTAVE + step, BINS - 1)


def bin_centres_ttis() -> Floats:
    octave, step = np.divmod(np.arange(BINS - _EXACT_TTIS), _BINS_PER_OCTAVE)
    width = _EXACT_TTIS / _BINS_PER_OCTAVE * 2.0**octave
    return np.concatenate([np.arange(_EXACT_TTIS), (_BINS_PER_OCTAVE + step + 0.5) * width - 0.5])
