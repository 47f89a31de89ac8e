"""Cholesky's method, in place on a lower triangle. LAPACK would cost more to load than these sizes take to solve."""

import math

from powerctl.kernels import kernel
from powerctl.links import Floats


@kernel
def factorise(matrix: Floats) -> None:
    """Leave L, with its diagonal inverted. A direction that rounding has made singular is left out of the solves."""
    for k in range(len(matrix)):
        pivot_row = matrix[k]
        pivot = pivot_row[k]
        for i in range(k):
            pivot -= pivot_row[i] * pivot_row[i]
        inverse = 1.0 / math.sqrt(pivot) if pivot > 1e-15 * pivot_row[k] else 0.0
        pivot_row[k] = inverse
        for j in range(k + 1, len(matrix)):
            row, total = matrix[j], 0.0
            for i in range(k):
                total += row[i] * pivot_row[i]
            row[k] = (row[k] - total) * inverse


@kernel
def substitute(factor: Floats, vector: Floats) -> None:
    """Replace the vector by the solution of L·Lᵀ·x = vector."""
    for j in range(len(vector)):
        total = 0.0
        for i in range(j):
            total += factor[j, i] * vector[i]
        vector[j] = (vector[j] - total) * factor[j, j]
    for j in range(len(vector) - 1, -1, -1):
        vector[j] = solved = vector[j] * factor[j, j]
        for i in range(j):
            vector[i] -= factor[j, i] * solved
