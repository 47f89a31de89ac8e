"""The contents of the files that a scenario names, read beforehand: a run opens no user file.

Positions are metres east and north of the scenario's origin, which for a grid network is its centre.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from netsim.numerics.arrays import Floats, Singles

PATTERN_ANGLES_DEG = np.arange(720) / 2
NO_PATH_DB = -300.0
_MAP_SLACK_M = 0.01  # for axes that were saved in single precision


@dataclass(frozen=True, eq=False)
class Track:
    """One UE's fixes, in order of time, joined by straight lines. It exists from the first to the last."""

    time_s: Floats
    x_m: Floats
    y_m: Floats
    height_m: Floats
    name: str | None = None


@dataclass(frozen=True, eq=False)
class SiteList:
    """A row a cell, with unique names. A height or a downtilt that is NaN takes the scenario's."""

    name: tuple[str, ...]
    x_m: Floats
    y_m: Floats
    height_m: Floats
    azimuth_deg: Floats
    downtilt_deg: Floats


class Pattern(NamedTuple):
    """An antenna's loss below its gain, at `PATTERN_ANGLES_DEG`: clockwise from boresight, and down from level."""

    name: str
    gain_dbi: float
    downtilt_deg: float  # of its peak
    horizontal_db: Floats
    vertical_db: Floats


@dataclass(frozen=True, eq=False)
class RateTrace:
    """Two or more rates in order of time. Each holds until the next, and before the first there is silence."""

    time_s: Floats
    rate_mbps: Floats


@dataclass(frozen=True, eq=False)
class GainMap:
    """`gains_db[cell, height, y, x]`, antennas included, on rising axes. No path is `NO_PATH_DB`."""

    cells: tuple[str, ...]
    x_m: Floats
    y_m: Floats
    height_m: Floats
    gains_db: Singles

    def breach(self, places_m: Floats) -> str | None:
        """How rows of x, y and height leave the map, if they do."""
        for name, values in zip(("x_m", "y_m", "height_m"), places_m.T, strict=True):
            low, high = getattr(self, name)[[0, -1]]
            past_m = np.maximum(low - values, values - high)
            if past_m.max() > _MAP_SLACK_M:
                span = f"{low:g} to {high:g}" if high > low else f"only {low:g}"
                return f"{name} = {values[past_m.argmax()]:g}, where the map covers {span}"
        return None


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that was read for one scenario, and where the scenario came from."""

    sites: SiteList | None = None
    flights: dict[str, tuple[Track, ...]] = field(default_factory=dict)  # by group
    hashes: dict[str, str] = field(default_factory=dict)  # SHA-256, by path as the scenario spells it
    assumptions: tuple[str, ...] = ()
    source: str | None = None  # the preset or file, as the user named it
    overrides: dict[str, Any] = field(default_factory=dict)  # dotted keys, applied to the source in order
    folder: str | None = None  # what the scenario's paths are relative to
    rate_traces: dict[str, RateTrace] = field(default_factory=dict)  # by path as the scenario spells it
    limits: dict[tuple[str, str, str], Any] = field(default_factory=dict)  # Shapely ground, by group, kind and path
    patterns: tuple[Pattern | None, ...] = ()  # by cell, if any has one
    gain_map: GainMap | None = None
    warnings: tuple[str, ...] = ()  # those of the assumptions that may make a result wrong
