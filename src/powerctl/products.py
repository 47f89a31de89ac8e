"""Products with chosen rows of the cross-gain matrix, where nearly all of the time goes.

Rows are taken four at a time, which shares the loads and stores of the vector between them.
"""

from powerctl.kernels import kernel
from powerctl.links import Floats, Indices


@kernel
def spread(cross: Floats, rows: Indices, sent: Floats, received: Floats) -> None:
    """received[i] += Σ sent[j]·cross[j, i], over the transmitters j in `rows`."""
    whole = len(rows) - len(rows) % 4
    for k in range(0, whole, 4):
        a, b, c, d = rows[k], rows[k + 1], rows[k + 2], rows[k + 3]
        from_a, from_b, from_c, from_d = sent[a], sent[b], sent[c], sent[d]
        for i in range(len(received)):
            received[i] += from_a * cross[a, i] + from_b * cross[b, i] + from_c * cross[c, i] + from_d * cross[d, i]
    for j in rows[whole:]:
        from_j = sent[j]
        for i in range(len(received)):
            received[i] += from_j * cross[j, i]


@kernel
def collect(cross: Floats, rows: Indices, charged: Floats, paid: Floats) -> None:
    """paid[j] = Σ cross[j, i]·charged[i], for the transmitters j in `rows`."""
    last = len(rows) - 1
    for k in range(0, len(rows), 4):
        a, b, c, d = rows[k], rows[min(k + 1, last)], rows[min(k + 2, last)], rows[min(k + 3, last)]
        by_a = by_b = by_c = by_d = 0.0
        for i in range(len(charged)):
            by_a += cross[a, i] * charged[i]
            by_b += cross[b, i] * charged[i]
            by_c += cross[c, i] * charged[i]
            by_d += cross[d, i] * charged[i]
        paid[a], paid[b], paid[c], paid[d] = by_a, by_b, by_c, by_d


@kernel
def copy(source: Floats, target: Floats) -> None:
    """target[:] = source, which Numba would take seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]
