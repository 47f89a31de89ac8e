"""A matrix turned over, in tiles that stay in the cache."""

import numpy as np

from netsim.numerics.arrays import Singles
from powerctl.kernels import kernel

_TILE = 16


@kernel
def transpose(target: Singles, first: int, source: Singles) -> None:
    """Fill the rows of `target` with the columns of `source` from `first` on."""
    rows, columns, offset = np.uintp(len(target)), np.uintp(len(source)), np.uintp(first)
    for band in range(np.uintp(0), rows, np.uintp(16 * _TILE)):
        for left in range(np.uintp(0), columns, np.uintp(_TILE)):
            for row in range(band, min(band + np.uintp(16 * _TILE), rows)):
                for column in range(left, min(left + np.uintp(_TILE), columns)):
                    target[row, column] = source[column, offset + row]
