"""A script's names and numbers, checked."""

import difflib
import functools
import numbers
from collections.abc import Mapping

from netsim.clock import Clock
from netsim.mac.network import Network
from netsim.support.errors import InputError


class Names:
    def __init__(self, network: Network, clock: Clock) -> None:
        self._network, self._clock = network, clock

    def ue(self, name: str) -> int:
        """One that exists now."""
        fleet = self._network.fleet
        ue = _find("UE", name, self._ues, "sim.ues().index")
        if fleet.occupants[fleet.seat[ue]] != ue:
            member, tti_s = fleet.roster[ue], self._network.scenario.radio.tti_ms / 1000
            raise InputError(
                f"UE {name!r} exists from {member.launch_tti * tti_s:g} s until {member.landing_tti * tti_s:g} s, "
                f"and it is {self._clock.now * tti_s:g} s; sim.ues() has those that exist now"
            )
        return ue

    def cell(self, name: str) -> int:
        cells = {name: cell for cell, name in enumerate(self._network.layout.name)}
        return _find("cell", name, cells, "sim.gains_db().columns")

    @functools.cached_property
    def _ues(self) -> dict[str, int]:
        return {member.name: ue for ue, member in enumerate(self._network.fleet.roster)}


def number(what: str, value: float, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not least <= float(value) <= most:
        raise InputError(f"{what} is {value!r}; give a number from {least:g} to {most:g}")
    return float(value)


def _find(kind: str, name: str, known: Mapping[str, int], listing: str) -> int:
    if isinstance(name, str) and name in known:
        return known[name]
    near = difflib.get_close_matches(str(name), known, 1) or list(known)[:1]
    raise InputError(
        f"there is no {kind} {name!r}; use a name from {listing}" + "".join(f", such as {n!r}" for n in near)
    )
