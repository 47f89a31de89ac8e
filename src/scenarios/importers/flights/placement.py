"""Puts flights on the network's map."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from netsim.config.inputs import SiteList
from netsim.numerics.arrays import Floats
from scenarios.importers.files.source import Source, counted, quoted
from scenarios.importers.flights.flights import Flights
from scenarios.importers.geo.geodesy import Origin

FARTHEST_M = 20_000.0
WIDEST_M = 500_000.0  # here the flat map stretches distances by 0.1%


@dataclass(frozen=True, eq=False)
class Ground:
    """The network's cells. A grid, or a list in metres, has no origin."""

    x_m: Floats
    y_m: Floats
    centre_m: tuple[float, float]
    origin: Origin | None

    @property
    def points(self) -> shapely.Geometry:
        return shapely.multipoints(np.column_stack([self.x_m, self.y_m]))


def place(source: Source, flights: Flights, ground: Ground, home: tuple[float, float] | None) -> Flights:
    if ground.origin is None:
        return _over_plane(source, flights, ground, home)
    if home:
        source.assume(f"the start is moved to home, {Origin(*home)}")
        first = flights.time_s.argmin()
        x_m, y_m = flights.x_m - flights.x_m[first], flights.y_m - flights.y_m[first]
        flights = replace(flights, x_m=x_m, y_m=y_m, origin=Origin(*home))
    if flights.origin is None:
        source.assume(f"x and y are taken from the middle of the sites, {ground.origin}; home would move the start")
        return flights
    x_m, y_m = ground.origin.to_metres(*flights.origin.to_degrees(flights.x_m, flights.y_m))
    return replace(flights, x_m=x_m, y_m=y_m, origin=ground.origin)


def _over_plane(source: Source, flights: Flights, ground: Ground, home: tuple[float, float] | None) -> Flights:
    if home:
        source.assume("home is not used, as the network has no latitude and longitude")
    if flights.origin is None:
        return flights
    east_m, north_m = ground.centre_m
    source.assume(f"the start, {flights.origin}, is moved to the network's centre, ({east_m:g} m, {north_m:g} m)")
    return replace(flights, x_m=flights.x_m + east_m, y_m=flights.y_m + north_m, origin=None)


def check_spread(source: Source, cells: SiteList) -> None:
    reach_m = np.hypot(cells.x_m, cells.y_m)
    if reach_m.max() > WIDEST_M:
        raise source.error(
            f"{quoted(cells.name[reach_m.argmax()])} lies {reach_m.max() / 1000:,.0f} km from the middle of the sites, "
            f"over the limit of {WIDEST_M / 1000:g} km; correct its position, or keep one region with "
            "network.sites_within or network.sites_where"
        )


def check_reach(source: Source, flights: Flights, ground: Ground) -> None:
    """Refuse a flight that never comes near a site, and point out one that strays."""
    import shapely
    from scipy.spatial import KDTree

    sites = np.column_stack([ground.x_m, ground.y_m])
    fixes = np.column_stack([flights.x_m, flights.y_m])
    distance_m = KDTree(sites).query(fixes)[0]
    for ue in np.flatnonzero(np.minimum.reduceat(distance_m, flights.starts) > FARTHEST_M):
        # A long leg may pass the sites between its fixes.
        path = shapely.linestrings(fixes[flights.starts[ue] : flights.ends[ue]])
        nearest_m = shapely.distance(path, shapely.multipoints(sites))
        if nearest_m > FARTHEST_M:
            name = flights.names[ue]
            mend = (
                f"move it with home = [latitude, longitude], such as {ground.origin}, or use sites along its way"
                if ground.origin
                else f"give positions near the network's centre, ({ground.centre_m[0]:g} m, {ground.centre_m[1]:g} m)"
            )
            raise source.error(
                f"the flight{f' of {quoted(name)}' if name else ''} stays {nearest_m / 1000:,.1f} km from the "
                f"nearest site, over the limit of {FARTHEST_M / 1000:g} km; {mend}"
            )
    if distance_m.max() > FARTHEST_M:
        source.assume(f"flown as written, though it strays {distance_m.max() / 1000:,.1f} km from the nearest site")


def point_out_cuts(source: Source, flights: Flights, duration_s: float) -> None:
    launch_s, landing_s = flights.time_s[flights.starts], flights.time_s[flights.ends - 1]
    late = launch_s >= duration_s
    if late.any():
        (source.warn if late.all() else source.assume)(
            f"left out: {counted(int(late.sum()), 'flight')} starting after the run's end, "
            f"the first at {launch_s[late].min():g} s; raise duration_s"
        )
    if (cut := ~late & (landing_s > duration_s)).any():
        source.assume(
            f"the run ends at {duration_s:g} s, during {counted(int(cut.sum()), 'flight')} lasting until "
            f"{landing_s[cut].max():.1f} s"
        )
