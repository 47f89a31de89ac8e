"""Traffic sources, a file each."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from netsim.arrays import Floats
from netsim.traffic.sources.constant import ConstantSource


class Source(Protocol):
    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """The times, in order, and the sizes in bits of what arrives in a span. Spans follow one another."""


SOURCES: dict[str, Callable[[Any, np.random.Generator], Source]] = {
    "constant": ConstantSource,
}
