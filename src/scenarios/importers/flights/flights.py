"""What every reader of flights is given, and what it gives back."""

from dataclasses import dataclass, fields
from typing import Literal, Self

import numpy as np

from netsim.config.inputs import Track
from netsim.config.mobility import Flight
from netsim.numerics.arrays import Floats, Ints
from scenarios.importers.geo.geodesy import Origin

CLIMB_MPS = 3.0
DESCENT_MPS = 1.5
DEFAULT_SPEED_MPS = 10.0

Firmware = Literal["ardupilot", "px4"]


@dataclass(frozen=True)
class FlightSettings:
    """What a scenario adds to a file."""

    height_m: float  # for a path with no heights
    until_s: float  # where an endless mission stops
    speed_mps: float | None = None  # in place of the file's
    ground_elevation_m: float | None = None
    heights_above: Literal["ground", "sea"] | None = None
    firmware: Firmware | None = None  # in place of the file's

    @classmethod
    def of(cls, mobility: Flight, height_m: float, until_s: float) -> Self:
        """The further fields are the keys of the same names."""
        return cls(height_m, until_s, *(getattr(mobility, field.name) for field in fields(cls)[2:]))

    def above_sea(self, by_the_file: bool) -> bool:
        return by_the_file if self.heights_above is None else self.heights_above == "sea"


@dataclass(frozen=True, eq=False)
class Flights:
    """The fixes of all UEs of a file, one UE after another, in metres from `origin`.

    `origin` is where the flights start. A file that was written in metres has none.
    """

    names: tuple[str | None, ...]
    starts: Ints  # each UE's first fix
    time_s: Floats
    x_m: Floats
    y_m: Floats
    height_m: Floats
    origin: Origin | None
    places: Ints | None = None  # of a log's fixes in its file, for messages

    @property
    def ends(self) -> Ints:
        return np.append(self.starts[1:], len(self.time_s))

    def tracks(self) -> tuple[Track, ...]:
        return tuple(
            Track(self.time_s[start:end], self.x_m[start:end], self.y_m[start:end], self.height_m[start:end], name)
            for name, start, end in zip(self.names, self.starts.tolist(), self.ends.tolist(), strict=True)
        )
