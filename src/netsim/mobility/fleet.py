"""Which UEs exist at the moment, and where they are."""

import bisect
from collections import defaultdict

import numpy as np

from netsim.config.scenario import Scenario
from netsim.geometry.wrap import lattice_of, torus_of
from netsim.mobility.motion import make_positions, make_routes, move_all
from netsim.mobility.roster import Member, assign_seats
from netsim.numerics.arrays import Ints
from netsim.numerics.streams import stream_key
from netsim.support.team import Team, Work
from powerctl.kernels import pinned

# Seats come in whole vector registers, so that every UE's gains take the same instructions.
_SEAT_MULTIPLE = 16


class Fleet:
    def __init__(self, scenario: Scenario, roster: list[Member], team: Team | None = None) -> None:
        self.roster, self.team = roster, team or Team()  # the threads for the work on all seats
        numbers = {name: number for number, name in enumerate(scenario.groups)}
        self.group = np.array([numbers[member.group] for member in roster], dtype=np.int64)  # by UE
        self.seat = assign_seats(roster)
        self.seats = (int(self.seat.max(initial=0)) // _SEAT_MULTIPLE + 1) * _SEAT_MULTIPLE
        self.occupants: Ints = np.full(self.seats, -1)
        self.seat_keys: Ints = np.zeros(self.seats, dtype=np.int64)  # the occupants' streams for the channel
        self.indoor_db = np.zeros(self.seats, dtype=np.float32)  # the occupants'
        self.lattice = lattice_of(torus_of(scenario.network)) if scenario.network.wrap_around else None
        self.routes = make_routes([member.track for member in roster])
        self.positions = make_positions(self.seats)
        self.launches: dict[int, list[int]] = defaultdict(list)  # UEs, by TTI
        self.landings: dict[int, list[int]] = defaultdict(list)
        for ue, member in enumerate(roster):
            self.launches[member.launch_tti].append(ue)
            self.landings[member.landing_tti].append(ue)
        self._changes_tti = sorted({*self.launches, *self.landings, 2**62})
        self._move_all = pinned(move_all)
        self.seed = scenario.seed
        self._tti_s = scenario.radio.tti_ms / 1000
        self._update_ttis = scenario.ttis(scenario.channel.update_ms)
        self._end_tti = scenario.ttis(scenario.duration_s * 1000)
        self.moved_tti, self.ttis_to_next_move = -1, 0

    @property
    def present(self) -> Ints:
        """The UEs that exist, in the roster's order."""
        return np.sort(self.occupants[self.occupants >= 0])

    def sharing_seats(self, kernel: Work, *arguments: object) -> Work:
        """For `kernel(first seat, end, occupants, *arguments, …)`. Each thread gets whole vectors."""
        return self.team.sharing(
            kernel,
            self.seats // _SEAT_MULTIPLE,
            lambda part: (part.start * _SEAT_MULTIPLE, part.stop * _SEAT_MULTIPLE, self.occupants, *arguments),
        )

    def only_moves_at(self, tti: int) -> bool:
        """Whether the next move is then, and no UE comes or goes with it."""
        is_next = tti == self.moved_tti + self.ttis_to_next_move < self._end_tti
        return is_next and tti not in self.launches and tti not in self.landings

    def move(self, tti: int) -> None:
        self.moved_tti = tti
        for ue in self.landings.get(tti, ()):
            self.occupants[self.seat[ue]] = -1
        for ue in self.launches.get(tti, ()):
            member, seat = self.roster[ue], self.seat[ue]
            self.occupants[seat], self.indoor_db[seat] = ue, member.indoor_db
            self.seat_keys[seat] = stream_key(self.seed, "channel", member.group, member.number)
            self.positions.flown_m[seat] = -np.inf
        self._move_all(tti * self._tti_s, self.routes, self.occupants, self.positions)
        next_change_tti = self._changes_tti[bisect.bisect(self._changes_tti, tti)]
        self.ttis_to_next_move = min(self._update_ttis - tti % self._update_ttis, next_change_tti - tti)
