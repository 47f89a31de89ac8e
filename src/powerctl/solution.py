"""What every method is asked, and what it answers."""

from dataclasses import dataclass
from typing import NamedTuple

from powerctl.links import Floats


class Request(NamedTuple):
    """The checked arguments of `solve`. `start` is a copy within the limits, which the method may change."""

    start: Floats | None
    solver: str
    max_iterations: int
    tolerance: float
    stop: str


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
    """False where `max_iterations` came before the stopping test was met."""
    upper_bound: float | None = None
    """A proven limit on the objective, from the exact methods."""
