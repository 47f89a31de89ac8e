"""An area to fly in: random places inside it, and the shortest ways between them that stay inside."""

import functools

import numpy as np
import shapely

from netsim.geometry.slabs import Slabs
from netsim.numerics.arrays import Bools, Floats


class Airspace:
    """One or more polygons, which may have holes."""

    def __init__(self, area: shapely.Geometry) -> None:
        self._area = area
        self._slabs = Slabs(area)

    def random_place(self, rng: np.random.Generator) -> Floats:
        """(x, y), uniform over the area."""
        return np.array(self._slabs.place(rng.random(), rng.random()))

    def part_around(self, place: Floats) -> "Airspace":
        """The piece that can be reached from a place."""
        if len(self._parts) == 1:
            return self
        point = shapely.Point(place)
        return min(self._parts, key=lambda part: part._area.distance(point))

    def join(self, waypoints: Floats) -> Floats:
        """The corners of a way through the waypoints."""
        corners = waypoints
        for leg in np.flatnonzero(~self._clear(waypoints[:-1], waypoints[1:]))[::-1]:
            detour = self._detour(waypoints[leg], waypoints[leg + 1])
            corners = np.insert(corners, leg + 1, detour, axis=0)
        return corners

    def _clear(self, starts: Floats, ends: Floats) -> Bools:
        legs = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=-2))
        return np.asarray(shapely.covers(self._tolerant, legs))

    def _detour(self, start: Floats, end: Floats) -> Floats:
        """A shortest way bends only at corners that jut into the area (Dijkstra's search over them)."""
        corners, between_m = self._jutting_corners, self._between_corners_m
        from_start_m, to_end_m = self._sight_m(np.array([start, end]), corners)
        from_start_m = from_start_m + self._tolls_m
        previous = np.full(len(corners), -1)
        settled = np.zeros(len(corners), dtype=bool)
        while True:
            open_m = np.where(settled, np.inf, from_start_m)
            nearest = open_m.argmin()
            if open_m[nearest] >= (from_start_m + to_end_m).min():
                break
            settled[nearest] = True
            through_m = from_start_m[nearest] + between_m[nearest]
            previous[through_m < from_start_m] = nearest
            from_start_m = np.minimum(from_start_m, through_m)
        way = [int((from_start_m + to_end_m).argmin())]
        while previous[way[-1]] >= 0:
            way.append(previous[way[-1]])
        return corners[way[::-1]]

    def _sight_m(self, places: Floats, corners: Floats) -> Floats:
        """From a place, or from each of several, to each corner."""
        starts = places[..., None, :]
        return np.where(self._clear(starts, corners), np.linalg.norm(corners - starts, axis=-1), np.inf)

    @functools.cached_property
    def _tolerant(self) -> shapely.Geometry:
        """Ways run along edges, which rounding must not put outside."""
        tolerant = self._area.buffer(1e-4, join_style="mitre")
        shapely.prepare(tolerant)
        return tolerant

    @functools.cached_property
    def _tolls_m(self) -> Floats:
        """Micrometres for each corner, by its place. They settle ties, which rounding or the corners' order would."""
        x_m, y_m = self._jutting_corners.T
        return np.asarray(1e-6 * (2 + np.sin(x_m + np.sqrt(2) * y_m)))

    @functools.cached_property
    def _between_corners_m(self) -> Floats:
        corners = self._jutting_corners
        return np.array([self._sight_m(corner, corners) + self._tolls_m for corner in corners])

    @functools.cached_property
    def _jutting_corners(self) -> Floats:
        found = []
        oriented = shapely.orient_polygons(shapely.remove_repeated_points(self._area))
        for ring in shapely.get_rings(shapely.get_parts(oriented)):
            corners = shapely.get_coordinates(ring)[:-1]
            before, after = corners - np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0) - corners
            found.append(corners[before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0]])
        return np.concatenate(found)

    @functools.cached_property
    def _parts(self) -> list["Airspace"]:
        parts = shapely.get_parts(self._area)
        return [self] if len(parts) == 1 else [Airspace(part) for part in parts]
