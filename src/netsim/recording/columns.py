"""Arrow columns from NumPy arrays. They are built from buffers, as `pyarrow.array` imports all of pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from netsim.numerics.arrays import Floats


def seconds(ttis: ArrayLike, tti_ms: float) -> Floats:
    """Rounded to a nanosecond, so that times print and compare as people write them."""
    return np.round(np.multiply(ttis, tti_ms) / 1000, 9)


def numbers(values: ArrayLike, missing: NDArray[np.bool_] | None = None) -> pa.Array:
    """NaN becomes null."""
    data = np.ascontiguousarray(values)
    missing = np.isnan(data) if missing is None else missing
    valid = pa.py_buffer(np.packbits(~missing, bitorder="little")) if missing.any() else None
    return pa.Array.from_buffers(pa.from_numpy_dtype(data.dtype), len(data), [valid, pa.py_buffer(data)])


def texts(values: Sequence[str]) -> pa.Array:
    encoded = [value.encode() for value in values]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.Array.from_buffers(pa.string(), len(encoded), [None, *map(pa.py_buffer, (offsets, b"".join(encoded)))])


def coded(indices: NDArray[Any], names: pa.Array) -> pa.DictionaryArray:
    """Names, stored once. A negative index becomes null."""
    return pa.DictionaryArray.from_arrays(numbers(indices.astype(np.int32), indices < 0), names, safe=False)


def labels(indices: NDArray[Any], names: Sequence[str]) -> pa.Array:
    return coded(indices, texts(names)).dictionary_decode()


def table(columns: dict[str, Any]) -> pa.Table:
    """A list holds texts, and a NumPy array numbers."""
    return pa.table(
        {name: texts(values) if isinstance(values, list) else numbers(values) for name, values in columns.items()}
    )
