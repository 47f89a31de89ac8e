"""Array types, and tables whose rows compiled code reads by field name."""

from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Complexes: TypeAlias = NDArray[np.complex128]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Table: TypeAlias = NDArray[Any]

_FIELD_TYPES = {bool: np.bool_, int: np.int64, float: np.float64}


class Row:
    """Declares a table's columns: annotate each as bool, int or float, with a default where it is not 0.

    Kernels read `table[i].column`; Python reads `table["column"]`.
    """

    _row_type: ClassVar[np.dtype[Any]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls._row_type = np.dtype([(name, _FIELD_TYPES[kind]) for name, kind in cls.__annotations__.items()], align=True)
        cls._defaults = {name: getattr(cls, name) for name in cls.__annotations__ if hasattr(cls, name)}

    @classmethod
    def table(cls, shape: int | tuple[int, ...], **columns: Any) -> Table:
        rows = np.zeros(shape, cls._row_type)
        for name, values in (cls._defaults | columns).items():
            rows[name] = values
        return rows
