"""Rate floors in a plan: the turns that they reserve, and how they give way when they cannot be met."""

from typing import NamedTuple

import numpy as np

import powerctl
from netsim.control.collector import Report
from netsim.numerics.arrays import Bools, Floats, Ints, Table
from netsim.state.rows import MIN_POWER_MW
from powerctl.feasibility import can_meet
from powerctl.kernels import compiled

_HALVINGS = 6


class Turns(NamedTuple):
    allowed: Bools  # [place, entry]
    reserved: Ints  # by entry
    slot_min_rate: Floats  # by entry: what each of its turns must give, for the frame to give its group's floor


class Floored(NamedTuple):
    problem: powerctl.Problem
    start_mw: Floats | None
    relaxed: int  # links whose floor was lowered


def reserve_turns(report: Report, slots: int, slots_before: int, everyone: bool) -> Turns:
    """A UE with a floor keeps its equal share of the cell's slots, which turns round from frame to frame.

    These slots come first in every cell, a UE's side by side, so that the rest of the frame is free of floors.
    """
    entries = report.entries
    floored = everyone | ~entries["controlled"] | (entries["min_rate"] > 0)
    allowed, turns = _reserve(report.first_ue, floored, slots, slots_before)
    return Turns(allowed, turns, entries["min_rate"] * slots / np.maximum(turns, 1))


def with_floors(plain: powerctl.Problem, links: Table, min_rate: Floats, everyone: bool) -> Floored:
    """The problem with its floors.

    Open loop meets the floors that are taken from it. If the others cannot be met, all are cut to the largest
    common fraction that can, in steps of 1/64, but none to less than open loop gives.
    """
    open_loop_mw, fixed = links["open_loop_mw"], ~links["controlled"]
    open_loop = plain.rates(open_loop_mw)
    safe = np.where(everyone | fixed, open_loop, np.minimum(min_rate, open_loop))
    if not safe.any():
        return Floored(plain, open_loop_mw, 0)
    min_power_mw = np.where(fixed, open_loop_mw, np.maximum(MIN_POWER_MW * (safe > 0), plain.min_power))
    min_power_mw = np.minimum(min_power_mw, plain.max_power)

    def floored_at(fraction: float) -> powerctl.Problem:
        return powerctl.Problem(
            plain.gains,
            noise=plain.noise,
            max_power=plain.max_power,
            min_power=min_power_mw,
            weights=plain.weights,
            min_rate=np.maximum(safe, fraction * min_rate),
            bandwidth_efficiency=plain.bandwidth_efficiency,
            sinr_efficiency=plain.sinr_efficiency,
        )

    problem = floored_at(1.0)
    if (min_rate <= open_loop).all():
        return Floored(problem, open_loop_mw, 0)
    if can_meet(problem):
        return Floored(problem, None, 0)
    met = 0.0
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        met += step if can_meet(floored_at(met + step)) else 0
    start_mw = open_loop_mw if (met * min_rate <= open_loop).all() else None
    return Floored(floored_at(met), start_mw, int((min_rate > safe).sum()))


@compiled
def _reserve(first_ue: Ints, floored: Bools, slots: int, slots_before: int) -> tuple[Bools, Ints]:
    allowed = np.zeros((slots, len(floored)), np.bool_)
    turns = np.zeros(len(floored), np.int64)
    for receiver in range(len(first_ue) - 1):
        first, end = first_ue[receiver], first_ue[receiver + 1]
        reserved = 0
        for slot in range(slots):
            row = first + (slots_before + slot) % (end - first)
            turns[row] += floored[row]
        for step in range(end - first):
            row = first + (slots_before + step) % (end - first)
            for _ in range(turns[row]):
                allowed[reserved, row] = True
                reserved += 1
        for slot in range(reserved, slots):
            for row in range(first, end):
                allowed[slot, row] = not floored[row]
    return allowed, turns
