"""Array types, and tables whose rows compiled code reads by field name."""

import functools
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Table: TypeAlias = NDArray[Any]

_FIELD_TYPES = {bool: np.bool_, int: np.int64, float: np.float64}


class Row:
    """Declares a table's columns: annotate each as bool, int or float, with a default where it is not 0.

    Kernels read `table[i].column`; Python reads `table["column"]`.
    """

    @classmethod
    def table(cls, shape: int | tuple[int, ...], **columns: Any) -> Table:
        rows = np.zeros(shape, _row_type(cls))
        defaults = {name: getattr(cls, name) for name in cls.__annotations__ if hasattr(cls, name)}
        for name, values in (defaults | columns).items():
            rows[name] = values
        return rows


@functools.cache
def _row_type(row: type[Row]) -> np.dtype[Any]:
    return np.dtype([(name, _FIELD_TYPES[kind]) for name, kind in row.__annotations__.items()], align=True)
