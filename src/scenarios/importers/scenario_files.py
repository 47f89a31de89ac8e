"""Reads all the files that a scenario names, and puts them on one map."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import shapely

from netsim.config.groups import Group
from netsim.config.inputs import GainMap, Inputs, Pattern, RateTrace, SiteList, Track
from netsim.config.mobility import Flight
from netsim.config.scenario import Scenario
from netsim.config.traffic import Replay
from netsim.config.values import ends_of
from netsim.geometry.layout import lay_out
from netsim.support.errors import InputError
from scenarios.importers.areas.placement import place_limit, zones_for
from scenarios.importers.files.source import ColumnNames, Source, counted
from scenarios.importers.fleet import read_fleet
from scenarios.importers.flights.flights import FlightSettings
from scenarios.importers.flights.placement import Ground, check_reach, check_spread, place, point_out_cuts
from scenarios.importers.formats import read_pattern, read_sites, read_zones
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.geo.zones import Zone, middle_of
from scenarios.importers.network.gain_map import check_cells, read_gain_map
from scenarios.importers.network.sites import SiteFilter
from scenarios.importers.opening import open_source
from scenarios.importers.traffic.rates import read_rate_trace

_PATTERN_FILE = re.compile(r"(?i)\.(msi|pln|txt|ant|prn)$")


class ScenarioFiles:
    def __init__(self, scenario: Scenario, locate: Callable[[str], Path]) -> None:
        self._scenario = scenario
        self._locate = locate
        self._hashes: dict[str, str] = {}
        self._assumptions: list[str] = []
        self._warnings: list[str] = []
        self._patterns: dict[str, Pattern] = {}  # by path as the scenario would spell it
        self._starts: dict[str, Origin] = {}  # by group: where its flights start in their file
        self._areas: dict[str, shapely.Geometry] = {}  # by group, for those from a file

    def read(self) -> Inputs:
        groups = self._scenario.groups
        sites, cell_patterns, ground = self._network()
        flights = {
            name: self._flights(name, group.mobility, ends_of(group.height_m)[0], ground)
            for name, group in groups.items()
            if isinstance(group.mobility, Flight)
        }
        limits = {
            (name, kind, file): self._limit(name, group, kind, file, ground)
            for name, group in groups.items()
            for kind, file in group.limits
            if isinstance(file, str)
        }
        traces = {
            source.file: self._rate_trace(name, source)
            for name, group in groups.items()
            for source in group.sources
            if isinstance(source, Replay)
        }
        gain_map = self._gain_map(sites)
        assumptions = tuple(dict.fromkeys(self._assumptions))
        return Inputs(
            sites,
            flights,
            self._hashes,
            assumptions,
            rate_traces=traces,
            limits=limits,
            patterns=cell_patterns,
            gain_map=gain_map,
            warnings=tuple(dict.fromkeys(self._warnings)),
        )

    def _network(self) -> tuple[SiteList | None, tuple[Pattern | None, ...], Ground]:
        network = self._scenario.network
        common = self._pattern("network.antenna.file", network.antenna.file) if network.antenna.file else None
        if network.sites is None:
            grid = lay_out(self._scenario.network, Inputs())
            return None, (common,) * len(grid) if common else (), Ground(grid.x_m, grid.y_m, (0.0, 0.0), None)
        keep = SiteFilter(network.sites_where, self._region(network.sites_within))
        with self._opened("network.sites", network.sites, network.sites_columns, "network.sites_columns") as source:
            sites = read_sites(source, keep)
            own = {
                file: self._cells_pattern(source, network.sites, file) for file in dict.fromkeys(sites.pattern_files)
            }
            patterns = tuple(own[file] or common for file in sites.pattern_files)
            cells = sites.cells(source, np.array([pattern.downtilt_deg if pattern else np.nan for pattern in patterns]))
            if sites.origin:
                check_spread(source, cells)
                source.assume(f"x_m and y_m count from the middle of the sites, {sites.origin}")
            if unnamed := sum(bool(file) and not own[file] for file in sites.pattern_files):
                source.assume(
                    f"the antenna of {counted(unnamed, 'row')} names no .msi, .pln or .txt, so it is the network's"
                )
        centre_m = (float(np.median(cells.x_m)), float(np.median(cells.y_m)))
        return (
            cells,
            tuple(patterns[row] for row in sites.row) if any(patterns) else (),
            Ground(cells.x_m, cells.y_m, centre_m, sites.origin),
        )

    def _gain_map(self, sites: SiteList | None) -> GainMap | None:
        if (file := self._scenario.channel.map_file) is None:
            return None
        with _under("channel.file"):
            source, found = read_gain_map(self._locate(file))
            check_cells(source, found, lay_out(self._scenario.network, Inputs(sites)).name)
        self._record(file, source)
        return found

    def _region(self, within: str | tuple[float, float, float, float] | None) -> list[Zone] | tuple[float, ...] | None:
        if not isinstance(within, str):
            return within
        with self._opened("network.sites_within", within) as source:
            return read_zones(source)

    def _cells_pattern(self, source: Source, sites_file: str, file: str) -> Pattern | None:
        """A list names its patterns from its own folder."""
        if not _PATTERN_FILE.search(file):
            return None
        spelling = (Path(sites_file.replace("\\", "/")).parent / file.replace("\\", "/")).as_posix()
        return self._pattern(f"{source.name}, column antenna_file", spelling)

    def _pattern(self, key: str, spelling: str) -> Pattern:
        if spelling not in self._patterns:
            with self._opened(key, spelling) as source:
                self._patterns[spelling] = read_pattern(source)._replace(name=spelling)
        return self._patterns[spelling]

    def _flights(self, group: str, mobility: Flight, height_m: float, ground: Ground) -> tuple[Track, ...]:
        duration_s = self._scenario.duration_s
        settings = FlightSettings.of(mobility, height_m, duration_s)
        with _under(f"groups.{group}.mobility.file"):
            together = ground.origin is None or mobility.home is not None
            source, flights = read_fleet(self._locate(mobility.file), settings, mobility.columns, together)
            self._starts |= {group: flights.origin} if flights.origin else {}
            flights = place(source, flights, ground, mobility.home)
            check_reach(source, flights, ground)
            point_out_cuts(source, flights, duration_s)
        self._record(mobility.file, source)
        return flights.tracks()

    def _limit(self, name: str, group: Group, kind: str, file: str, ground: Ground) -> shapely.Geometry:
        with self._opened(f"groups.{name}.{kind.replace('-', '_')}", file) as source:
            zones = read_zones(source)
            origin, shift_m = ground.origin, (0.0, 0.0)
            mobility = group.mobility if isinstance(group.mobility, Flight) else None
            if origin is None:
                # With the flights that are there, or else with the first area, so that files keep their places.
                origin = self._starts.setdefault(name, next(iter(self._starts.values()), middle_of(zones)))
                shift_m = ground.centre_m
                source.assume(f"the network is nowhere on Earth, so {origin} is put at its centre")
            elif mobility and mobility.home and mobility.file == file and name in self._starts:
                origin, shift_m = self._starts[name], origin.locate(*mobility.home)
                source.assume("the fence is moved to home with its mission")
            zones = zones_for(source, zones, kind, group.area == file)
            limit = place_limit(source, zones, kind, origin, shift_m, ground, self._reach(name, group, ground))
        self._areas |= {name: limit} if kind == "area" else {}
        return limit

    def _reach(self, name: str, group: Group, ground: Ground) -> shapely.Geometry:
        """Its envelope holds the group's routes."""
        if group.area:
            return (
                self._areas.get(name, shapely.Polygon())
                if isinstance(group.area, str)
                else shapely.multipoints(group.area)
            )
        network = self._scenario.network
        return ground.points.envelope.buffer(network.margin_m if network.sites else network.site_distance_m)

    def _rate_trace(self, group: str, settings: Replay) -> RateTrace:
        with self._opened(f"groups.{group}.traffic.file", settings.file, settings.columns) as source:
            trace = read_rate_trace(source)
            if not settings.repeat and trace.time_s[-1] < self._scenario.duration_s and trace.rate_mbps[-1] > 0:
                source.assume(
                    f"its last rate, {trace.rate_mbps[-1]:g} Mbit/s, holds from {trace.time_s[-1]:g} s on; "
                    "to play it again, set repeat = true"
                )
        return trace

    @contextmanager
    def _opened(
        self, key: str, spelling: str, columns: ColumnNames | None = None, columns_key: str = "columns"
    ) -> Iterator[Source]:
        with _under(key):
            source = open_source(self._locate(spelling), columns, columns_key)
            yield source
        self._record(spelling, source)

    def _record(self, spelling: str, source: Source) -> None:
        self._hashes[spelling] = source.sha256
        self._assumptions += [f"{spelling}: {assumption}" for assumption in source.assumptions]
        self._warnings += [f"{spelling}: {warning}" for warning in source.warnings]


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
