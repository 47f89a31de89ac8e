"""Between WGS-84 degrees and a flat map in metres."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from netsim.numerics.arrays import Floats

if TYPE_CHECKING:
    import pyproj


@dataclass(frozen=True)
class Origin:
    """The centre of an azimuthal equidistant map: distances and bearings from it are true."""

    latitude: float
    longitude: float

    @classmethod
    def amid(cls, latitude: Floats, longitude: Floats) -> Self:
        """The median place, also across the 180th meridian."""
        east = _wrapped(longitude - longitude[0])
        return cls(float(np.median(latitude)), float(_wrapped(longitude[0] + np.median(east))))

    @classmethod
    def between(cls, latitude: Floats, longitude: Floats) -> Self:
        """The middle of the places' extent."""
        east = _wrapped(longitude - longitude[0])
        return cls(
            float(latitude.min() + latitude.max()) / 2, float(_wrapped(longitude[0] + (east.min() + east.max()) / 2))
        )

    def to_equal_area(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        """Metres on a map that keeps areas."""
        x_m, y_m = self._equal_area_map(_plain(longitude), _plain(latitude))
        return np.asarray(x_m), np.asarray(y_m)

    def to_metres(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        x_m, y_m = self._map(_plain(longitude), _plain(latitude))
        return np.asarray(x_m), np.asarray(y_m)

    def to_degrees(self, x_m: Floats, y_m: Floats) -> tuple[Floats, Floats]:
        longitude, latitude = self._map(_plain(x_m), _plain(y_m), inverse=True)
        return np.asarray(latitude), np.asarray(longitude)

    def locate(self, latitude: float, longitude: float) -> tuple[float, float]:
        x_m, y_m = self._map(longitude, latitude)
        return x_m, y_m

    @functools.cached_property
    def _map(self) -> "pyproj.Proj":
        return self._projection("aeqd")

    @functools.cached_property
    def _equal_area_map(self) -> "pyproj.Proj":
        return self._projection("laea")

    def _projection(self, name: str) -> "pyproj.Proj":
        import pyproj

        return pyproj.Proj(proj=name, lat_0=self.latitude, lon_0=self.longitude, ellps="WGS84")

    def __str__(self) -> str:
        return f"[{self.latitude:.6f}, {self.longitude:.6f}]"


def to_equal_area_world(longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
    """Metres on a map of the whole Earth that keeps areas, and on which parallels and meridians are straight."""
    import pyproj

    x_m, y_m = pyproj.Proj(proj="cea", ellps="WGS84")(longitude, latitude)
    return np.asarray(x_m), np.asarray(y_m)


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _plain(values: Floats) -> Floats | list[float]:
    """pyproj takes an array of one value for a scalar, at which NumPy warns."""
    return [float(values[0])] if len(values) == 1 else values
