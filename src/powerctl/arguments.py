"""Arguments as arrays of floats, or one message that says what is wrong and how to mend it."""

import math
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from powerctl.links import Floats


def square_matrix(gains: ArrayLike) -> Floats:
    """A copy of the gains, in the one layout that the kernels are compiled for."""
    matrix = real_numbers("gains", gains)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(
            f"gains has shape {matrix.shape}; give a square matrix of at least one link, "
            "with a row for each transmitter and a column for each receiver"
        )
    return matrix.astype(np.float64, order="C")


def fill(row: Floats, name: str, value: ArrayLike) -> Floats:
    """Set a value for each link, from one for all or one each."""
    if not isinstance(value, float):
        value = real_numbers(name, value)
        if value.ndim and value.shape != row.shape:
            raise ValueError(
                f"{name} has shape {value.shape}; give one number, or one for each of the {len(row)} links"
            )
    row[...] = value
    return row


def number(name: str, value: float, *, zero_allowed: bool = False) -> float:
    is_real = isinstance(value, (float, int, np.floating, np.integer))
    if is_real and (0 < value < math.inf or (zero_allowed and value == 0)):
        return float(value)
    raise ValueError(f"{name} is {value!r}; give one finite number {'from' if zero_allowed else 'above'} 0")


def whole(name: str, value: int, least: int) -> int:
    if isinstance(value, (int, np.integer)) and value >= least:
        return int(value)
    raise ValueError(f"{name} is {value!r}; give an integer from {least}")


def choice(name: str, value: str, known: Collection[str]) -> str:
    if isinstance(value, str) and value in known:
        return value
    hint = "".join(f" (did you mean {near!r}?)" for near in get_close_matches(str(value).lower(), known, n=1))
    raise ValueError(f"{name} {value!r} is unknown{hint}; choose from {', '.join(known)}")


def require_sound(name: str, value: ArrayLike, *, zero_allowed: bool = True) -> None:
    """Refuse the first entry that is NaN, infinite or negative."""
    values = np.asarray(value, dtype=np.float64)
    sound = np.isfinite(values) & (values >= 0 if zero_allowed else values > 0)
    if sound.all():
        return
    index = np.unravel_index(np.argmin(sound), values.shape)
    place = f"{name}[{', '.join(map(str, index))}]" if index else name
    mend = f"give a finite number {'from' if zero_allowed else 'above'} 0"
    if values[index] < 0 and name not in {"weights", "min_rate"}:
        mend += ", linear and not in dB (x dB is 10 ** (x / 10))"
    raise ValueError(f"{place} is {values[index]:g}; {mend}")


def real_numbers(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        values = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; make them equal") from None
    if values.dtype.kind == "c":
        raise ValueError(f"{name} is complex; give real numbers (the power gain of a channel h is abs(h) ** 2)")
    if values.dtype.kind not in "fiu":
        raise ValueError(f"{name} holds something other than numbers ({value!r:.60}); give real numbers")
    if values is not value and hasattr(value, "filled") and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; give a number for each")
    return values
