"""A matrix turned over, in tiles that fit the vector registers. The compiler finds no such code by itself."""

from typing import Any

from llvmlite import ir
from numba import extending, types

from netsim.numerics.arrays import Singles
from powerctl.kernels import kernel

_SIDE = 8
_BAND = 512  # rows of the target, which stay in the cache until they are full


@kernel
def transpose(target: Singles, first: int, source: Singles) -> None:
    """Fill the rows of `target` with the columns of `source` from `first` on."""
    rows, columns = target.shape
    if min(rows, columns) < _SIDE:
        for row in range(rows):
            for column in range(columns):
                target[row, column] = source[column, first + row]
        return
    for band in range(0, rows, _BAND):
        for start in range(0, columns, _SIDE):
            left = min(start, columns - _SIDE)  # the last tile overlaps the one before
            for row in range(band, min(band + _BAND, rows), _SIDE):
                top = min(row, rows - _SIDE)
                to, origin = target[top, left:].ctypes.data, source[left, first + top :].ctypes.data
                _turn_tile(to, target.strides[0], origin, source.strides[0])


@extending.intrinsic  # type: ignore[untyped-decorator]
def _turn_tile(_: Any, *addresses_and_strides: Any) -> Any:
    vector = ir.VectorType(ir.FloatType(), _SIDE)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        to, to_stride, origin, origin_stride = (builder.extract_value(arguments[0], place) for place in range(4))

        def row_at(address: Any, stride: Any, row: int) -> Any:
            return builder.inttoptr(builder.add(address, builder.mul(stride, stride.type(row))), vector.as_pointer())

        def mixed(upper: Any, lower: Any, step: int, shift: int) -> Any:
            picks = [place + shift + (_SIDE - step) * bool(place & step) for place in range(_SIDE)]
            return builder.shuffle_vector(upper, lower, ir.VectorType(ir.IntType(32), _SIDE)(picks))

        rows = [builder.load(row_at(origin, origin_stride, row), align=4) for row in range(_SIDE)]
        for step in (1, 2, 4):  # swap the blocks off the diagonal, of one size after another
            rows = [mixed(rows[row & ~step], rows[row | step], step, row & step) for row in range(_SIDE)]
        for row, values in enumerate(rows):
            builder.store(values, row_at(to, to_stride, row), align=4)

    return types.void(types.StarArgTuple.from_types(addresses_and_strides)), generate
