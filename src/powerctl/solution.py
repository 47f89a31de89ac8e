"""What every method is asked, and what it answers."""

from dataclasses import dataclass
from typing import NamedTuple

from powerctl.links import Floats


class Request(NamedTuple):
    """The checked arguments of `solve`. `start` is a copy, which the method may change.

    It is within the limits. Where there are floors it meets them, and is never None.
    """

    start: Floats | None
    solver: str
    max_iterations: int
    tolerance: float
    stop: str
    time_limit_s: float
    seed: int


class Outcome(NamedTuple):
    power: Floats
    history: Floats
    converged: bool
    upper_bound: float | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    """Powers for a problem, what they achieve, and how they were reached."""

    power: Floats
    """In the problem's unit of power."""
    sinr: Floats
    """Linear."""
    rates: Floats
    """In bit/s/Hz."""
    objective: float
    """The weighted sum of the rates."""
    history: Floats
    """The objective at the start, then after each iteration."""
    iterations: int
    converged: bool
    """False where `max_iterations` or `time_limit_s` came before the stopping test was met."""
    upper_bound: float | None = None
    """A proven limit on the objective, from the exact methods."""
