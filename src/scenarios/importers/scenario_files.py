"""Reads a scenario's site list and flights onto one map, and its rate traces."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from netsim.config.mobility import Flight
from netsim.config.scenario import Scenario
from netsim.config.traffic import Replay
from netsim.config.values import ends_of
from netsim.errors import InputError
from netsim.geometry.layout import lay_out
from netsim.inputs import Inputs, RateTrace, SiteList, Track
from scenarios.importers.flights import FlightSettings
from scenarios.importers.formats import read_flights, read_sites
from scenarios.importers.placement import Ground, check_reach, place, point_out_cuts
from scenarios.importers.rates import read_rate_trace
from scenarios.importers.source import Source, open_source, quoted

WIDEST_M = 500_000.0  # here the flat map stretches distances by 0.1%


class ScenarioFiles:
    def __init__(self, scenario: Scenario, locate: Callable[[str], Path]) -> None:
        self._scenario = scenario
        self._locate = locate
        self._hashes: dict[str, str] = {}
        self._assumptions: list[str] = []

    def read(self) -> Inputs:
        sites, ground = self._network()
        flights = {
            name: self._flights(name, group.mobility, ends_of(group.height_m)[0], ground)
            for name, group in self._scenario.groups.items()
            if isinstance(group.mobility, Flight)
        }
        traces = {
            source.file: self._rate_trace(name, source)
            for name, group in self._scenario.groups.items()
            for source in group.sources
            if isinstance(source, Replay)
        }
        return Inputs(sites, flights, self._hashes, tuple(dict.fromkeys(self._assumptions)), rate_traces=traces)

    def _network(self) -> tuple[SiteList | None, Ground]:
        network = self._scenario.network
        if network.sites is None:
            grid = lay_out(self._scenario.with_inputs(Inputs()))
            return None, Ground(grid.x_m, grid.y_m, (0.0, 0.0), None)
        with self._opened("network.sites", network.sites) as source:
            sites = read_sites(source, network.sites_where)
            cells = sites.cells
            if sites.origin:
                reach_m = np.hypot(cells.x_m, cells.y_m)
                if reach_m.max() > WIDEST_M:
                    raise source.error(
                        f"{quoted(cells.name[reach_m.argmax()])} lies {reach_m.max() / 1000:,.0f} km from the middle "
                        f"of the sites, over the limit of {WIDEST_M / 1000:g} km; correct its position, or keep one "
                        "region with network.sites_where"
                    )
                source.assume(f"x_m and y_m count from the middle of the sites, {sites.origin}")
        centre_m = (float(np.median(cells.x_m)), float(np.median(cells.y_m)))
        return cells, Ground(cells.x_m, cells.y_m, centre_m, sites.origin)

    def _flights(self, group: str, mobility: Flight, height_m: float, ground: Ground) -> tuple[Track, ...]:
        duration_s = self._scenario.duration_s
        with self._opened(f"groups.{group}.mobility.file", mobility.file) as source:
            flights = read_flights(source, FlightSettings(height_m, duration_s, mobility.speed_mps))
            flights = place(source, flights, ground, mobility.home)
            check_reach(source, flights, ground)
            point_out_cuts(source, flights, duration_s)
        return flights.tracks()

    def _rate_trace(self, group: str, settings: Replay) -> RateTrace:
        with self._opened(f"groups.{group}.traffic.file", settings.file) as source:
            trace = read_rate_trace(source)
            if not settings.repeat and trace.time_s[-1] < self._scenario.duration_s and trace.rate_mbps[-1] > 0:
                source.assume(
                    f"its last rate, {trace.rate_mbps[-1]:g} Mbit/s, holds from {trace.time_s[-1]:g} s on; "
                    "to play it again, set repeat = true"
                )
        return trace

    @contextmanager
    def _opened(self, key: str, spelling: str) -> Iterator[Source]:
        try:
            source = open_source(self._locate(spelling))
            yield source
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        self._hashes[spelling] = source.sha256
        self._assumptions += [f"{spelling}: {assumption}" for assumption in source.assumptions]
