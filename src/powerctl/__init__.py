"""Transmit powers from a gain matrix: the weighted sum rate of interfering links, maximised.

Everything is linear, in any one unit of power. `gains[i, j]` is from transmitter i to receiver j.
"""

from powerctl import learning
from powerctl.errors import InfeasibleError, SolverError
from powerctl.methods import solve
from powerctl.problem import Problem
from powerctl.solution import Solution

__all__ = ["InfeasibleError", "Problem", "Solution", "SolverError", "learning", "solve"]
