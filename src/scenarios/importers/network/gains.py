"""A gain matrix from CSV, NumPy's .npy or MATLAB's .mat."""

import dataclasses
import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netsim.numerics.arrays import Floats
from netsim.support.errors import InputError
from scenarios.importers.files.source import quoted
from scenarios.importers.files.text import read_bytes
from scenarios.importers.opening import open_source
from scenarios.importers.tables.headers import Column
from scenarios.importers.tables.layout import MAX_COLUMNS, Heading, find_heading
from scenarios.importers.tables.numbers import read_numbers
from scenarios.importers.tables.table import Field, read_table

_NUMPY, _MATLAB = b"\x93NUMPY", b"MATLAB"
_GAIN = Column("gain", "gain", limits=(-1e100, 1e100), mend="give a power gain, linear or in dB")
# No link amplifies by this much, so such a matrix holds losses.
_LOSS_DB = 30


def read_gains(path: Path, in_db: bool, transposed: bool, variable: str | None = None) -> tuple[Floats, list[str]]:
    """Linear gains, transmitter by receiver, and what was assumed."""
    matrix, assumptions = read_matrix(path, variable)
    if in_db:
        if matrix.min() > _LOSS_DB:
            raise InputError(f"{path}: every value is above {_LOSS_DB} dB, so these are losses; negate them")
        _refuse_first(path, matrix, matrix > 1000, "is too large for dB; leave out --db if the gains are linear")
        matrix = 10 ** (matrix / 10)
    _refuse_first(path, matrix, matrix < 0, "is negative; add --db if the gains are in dB")
    return matrix.T if transposed else matrix, assumptions


def is_array_file(path: Path) -> bool:
    return read_bytes(path).startswith((_NUMPY, _MATLAB))


def read_matrix(path: Path, variable: str | None = None) -> tuple[Floats, list[str]]:
    """The numbers as stored."""
    data = read_bytes(path)
    if data.startswith(_MATLAB):
        array, assumptions = _from_matlab(path, data, variable)
    elif variable is not None:
        raise InputError(f"{path}: this is no .mat file, and has no variables; leave out --variable")
    elif data.startswith(_NUMPY):
        array, assumptions = _from_numpy(path, data), []
    else:
        array, assumptions = _from_table(path)
    if array.dtype.kind == "c":
        raise InputError(f"{path}: the values are complex amplitudes; save their power gains, abs(h) ** 2")
    if array.dtype.kind not in "fiu":
        raise InputError(f"{path}: it holds something other than numbers; save a plain matrix")
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        shape = " × ".join(map(str, array.shape)) or "a single number"
        raise InputError(f"{path}: the matrix is {shape}; give a square one, with a row and a column for each link")
    matrix = array.astype(np.float64)
    _refuse_first(path, matrix, ~(matrix < np.inf), "is no gain; give a number")
    return matrix, assumptions


def _refuse_first(path: Path, matrix: Floats, wrong: NDArray[np.bool_], problem: str) -> None:
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(f"{path}, row {row + 1}, column {column + 1}: {matrix[row, column]:g} {problem}")


def _from_numpy(path: Path, data: bytes) -> NDArray[Any]:
    try:
        return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
    except Exception as error:  # a damaged header raises whatever Python's parser does
        raise InputError(f"{path}: this .npy file cannot be read ({error}); save a plain matrix again") from None


def _from_matlab(path: Path, data: bytes, variable: str | None) -> tuple[NDArray[Any], list[str]]:
    import scipy.io

    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{path}: version 7.3 files cannot be read; save it with save(name, '-v7')")
    try:
        listed = {name: (shape, kind) for name, shape, kind in scipy.io.whosmat(io.BytesIO(data))}
        square = [
            name
            for name, (shape, kind) in listed.items()
            if len(shape) == 2 and 1 < shape[0] == shape[1] and kind not in ("char", "cell", "struct")
        ]
        name = variable or (square[0] if len(square) == 1 else "")
        if name not in listed:
            found = f"it has no variable {quoted(name)}" if name else f"it holds {len(square)} square matrices"
            raise InputError(f"{path}: {found}; choose one of {quoted(*listed)} with --variable")
        if max(listed[name][0]) > MAX_COLUMNS:
            raise InputError(f"{path}: {quoted(name)} has over {MAX_COLUMNS:,} links, which is the limit")
        array = scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]
    except InputError:
        raise
    except Exception as error:  # SciPy raises many kinds
        raise InputError(f"{path}: this .mat file cannot be read ({error}); save it again") from None
    array = array.toarray() if hasattr(array, "toarray") else array
    return array, [] if variable else [f"the gains are the variable {quoted(name)}"]


def _from_table(path: Path) -> tuple[Floats, list[str]]:
    """Rows and columns may have labels, as spreadsheets and pandas write them."""
    source = open_source(path)
    source = dataclasses.replace(source, text=re.sub(r"(?m)^[#%] .*", "", source.text))  # NumPy's and MATLAB's comments
    heading = find_heading(source)
    if heading.named and any(re.fullmatch(r"-?\d*[.,]\d+(e-?\d+)?", cell) for cell in heading.headers):
        # No header, but a first row with a bad cell, which is named below.
        numbered = tuple(str(column + 1) for column in range(len(heading.headers)))
        heading = Heading(heading.separator, numbered, source.text.rfind("\n", 0, heading.start - 1) + 1, named=False)
    if source.text[: heading.start].strip():
        source.assume("what stands above the first row of numbers is taken as a title or as labels")
    table = read_table(source, heading)
    columns = [index for index in range(len(table.headers)) if any(table.texts(index).to_pylist())]
    labels = table.texts(columns[0]).to_pylist()
    named_rows = not any(label.lstrip("+-.,")[:1].isdigit() for label in labels)
    if len(columns) == len(table) + 1 and (named_rows or (heading.named and _counts(labels))):
        source.assume("the first column labels the rows")
        columns = columns[1:]
    matrix = np.column_stack([read_numbers(table, Field(_GAIN, index, "")) for index in columns])
    if len(matrix) == len(columns) and np.isnan(matrix[0, 0]) and _counts(matrix[0, 1:]) and _counts(matrix[1:, 0]):
        source.assume("the first row and column number the links")
        table.keep(slice(1, None))
        matrix, columns = matrix[1:, 1:], columns[1:]
    elif len(matrix) == len(columns) + 1 and _counts(matrix[0]):
        source.assume("the first row numbers the columns")
        table.keep(slice(1, None))
        matrix = matrix[1:]
    for row, column in np.argwhere(np.isnan(matrix))[:1]:
        raise table.error(row, columns[column], "is no gain; give a number, 0 for no coupling if they are linear")
    return matrix, source.assumptions


def _counts(values: Any) -> bool:
    """Whether the values are 0, 1, 2, … or 1, 2, 3, …"""
    written = [value if isinstance(value, str) else f"{value:g}" for value in values]
    return len(written) > 1 and any(written == [str(first + n) for n in range(len(written))] for first in (0, 1))
