"""What every source is given, and what it does."""

from typing import NamedTuple, Protocol

import numpy as np

from netsim.config.inputs import Inputs
from netsim.numerics.arrays import Floats
from netsim.numerics.profile import Profile


class Context(NamedTuple):
    rng: np.random.Generator
    load: Profile
    launch_s: float
    inputs: Inputs


class Source(Protocol):
    def emit(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """The times, in order, and the sizes in bits of what arrives in a span.

        Spans follow one another from the launch. How they are cut must not change what arrives.
        """
