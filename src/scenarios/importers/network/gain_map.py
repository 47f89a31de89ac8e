"""A map of gains from NumPy's .npz. It is streamed into single precision, and nothing in it is unpickled."""

import hashlib
import math
import weakref
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netsim.config.inputs import NO_PATH_DB, GainMap
from netsim.numerics.arrays import Floats, Singles
from netsim.preflight.size import memory_bytes
from netsim.support.errors import InputError
from scenarios.importers.files.source import Source, counted, quoted

_AXES = ("height_m", "y_m", "x_m")
_ARRAYS = ("gains_db", "cells", *_AXES)
_MOST_AXIS_BYTES = 10_000_000
_MOST_GAIN_DB = 60  # more than any antenna gives at arm's length
# By SHA-256. A scenario and its variations share one copy.
_HELD: weakref.WeakValueDictionary[str, GainMap] = weakref.WeakValueDictionary()


class _Header(NamedTuple):
    shape: tuple[int, ...]
    fortran_order: bool
    dtype: np.dtype[Any]


def is_npz(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    except Exception:  # whichever reader comes next names the fault
        return False


def read_gain_map(path: Path) -> tuple[Source, GainMap]:
    source = Source(str(path), "", "")
    if not path.is_file():
        raise source.error("this is no file; name one that numpy.savez wrote")
    try:
        with path.open("rb") as file:
            source.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            if (found := _HELD.get(source.sha256)) is None:
                with zipfile.ZipFile(file) as archive:
                    found = _HELD[source.sha256] = _read(source, archive)
    except InputError:
        raise
    except Exception as error:  # a damaged header raises whatever Python's parser does
        raise source.error(f"it cannot be read as a .npz file ({error}); save it again with numpy.savez") from None
    _check_values(source, found)
    return source, found


def check_cells(source: Source, found: GainMap, names: Sequence[str]) -> None:
    """In any order."""
    missing, extra = sorted(set(names) - set(found.cells)), sorted(set(found.cells) - set(names))
    faults = [f"it lacks the network's {quoted(*missing)}"] * bool(missing)
    faults += [f"the network has no {quoted(*extra)}"] * bool(extra)
    if faults:
        raise source.error(f"its cells are not the network's: {', and '.join(faults)}; give both the same names")


def _read(source: Source, archive: zipfile.ZipFile) -> GainMap:
    held = [name.removesuffix(".npy") for name in archive.namelist()]
    if missing := [name for name in _ARRAYS if name not in held]:
        raise source.error(f"it lacks {quoted(*missing)}, and holds {quoted(*held) or 'nothing'}; save those too")
    cells = _names(source, _vector(source, archive, "cells", "USiu"))
    axes = [_axis(source, name, _vector(source, archive, name, "fiu")) for name in _AXES]
    shape = (len(cells), *map(len, axes))
    with _opened(source, archive, "gains_db", "fiu") as (file, header):
        if header.shape != shape:
            raise source.error(
                f"gains_db has the shape {header.shape}, but cells, height_m, y_m and x_m ask for {shape}; "
                "save it as [cell, height, y, x]"
            )
        if (size_bytes := 4 * math.prod(shape)) > memory_bytes():
            raise source.error(f"its {size_bytes / 1e9:,.1f} GB are more than the machine's memory; use a coarser grid")
        gains_db: Singles = np.empty(shape, np.float32)
        as_stored = np.flip(gains_db, tuple(number for number, axis in enumerate(axes, 1) if axis[0] > axis[-1]))
        for block in as_stored.T if header.fortran_order else as_stored:
            for plane in block:
                values = np.frombuffer(file.read(plane.size * header.dtype.itemsize), header.dtype)
                with np.errstate(over="ignore"):
                    plane[:] = np.fmax(values.astype(np.float32), NO_PATH_DB).reshape(plane.shape)
    height_m, y_m, x_m = map(np.sort, axes)
    return GainMap(cells, x_m, y_m, height_m, gains_db)


@contextmanager
def _opened(source: Source, archive: zipfile.ZipFile, name: str, kinds: str) -> Iterator[tuple[IO[bytes], _Header]]:
    with archive.open(f"{name}.npy") as file:
        npy = np.lib.format
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        header = _Header(*read_header(file))
        wanted = "str" if name == "cells" else "float"
        if header.dtype.hasobject:
            raise source.error(
                f"{name} holds pickled Python objects, which could run code and are not read; "
                f"save numpy.array({name}, dtype={wanted})"
            )
        if header.dtype.kind not in kinds:
            raise source.error(f"{name} holds values of type {header.dtype.name}; save them as {wanted}")
        yield file, header


def _vector(source: Source, archive: zipfile.ZipFile, name: str, kinds: str) -> NDArray[Any]:
    with _opened(source, archive, name, kinds) as (file, header):
        count = math.prod(header.shape)
        if count != max(header.shape, default=1) or not 0 < count * header.dtype.itemsize <= _MOST_AXIS_BYTES:
            raise source.error(f"{name} has the shape {header.shape}; give a plain list, one value for each step")
        return np.frombuffer(file.read(count * header.dtype.itemsize), header.dtype, count)


def _names(source: Source, values: NDArray[Any]) -> tuple[str, ...]:
    names = tuple(value.decode() if isinstance(value, bytes) else str(value) for value in values.tolist())
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise source.error(f"cells names {quoted(*twice)} more than once; give each cell one map")
    return names


def _axis(source: Source, name: str, values: NDArray[Any]) -> Floats:
    axis = values.astype(float)
    if not np.isfinite(axis).all() or not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
        raise source.error(f"{name} must be numbers that only rise or only fall; sort it, and gains_db with it")
    return axis


def _check_values(source: Source, found: GainMap) -> None:
    most_db = found.gains_db.max(axis=(1, 2, 3))
    if most_db.max() >= 0 and not any(((row < 0) & (row > NO_PATH_DB)).any() for row in found.gains_db):
        raise source.error("no value of gains_db is below 0, so these are losses or linear gains; give gains in dB")
    for cell in np.flatnonzero(most_db > _MOST_GAIN_DB)[:1]:
        raise source.error(
            f"gains_db reaches {most_db[cell]:g} dB for {quoted(found.cells[cell])}, which is no gain; "
            "mark a place without a path by NaN"
        )
    if silent := [found.cells[cell] for cell in np.flatnonzero(most_db <= NO_PATH_DB)]:
        source.assume(f"no place has a path to {counted(len(silent), 'cell')}: {quoted(*silent)}")
