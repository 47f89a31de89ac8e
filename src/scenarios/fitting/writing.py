"""A fit as a scenario, a site list and a summary."""

import hashlib
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netsim.storage.spreadsheet import frame_bytes
from netsim.support.errors import InputError
from scenarios.fitting.fit import Fit, rms_db
from scenarios.fitting.model import SHARED, rms_by_cell_db

_FILES = ("scenario.toml", "sites.csv")
_AIM = ("azimuth_deg", "downtilt_deg")


def summarise(fit: Fit) -> dict[str, Any]:
    readings, layout = fit.readings, fit.layout
    error_db, count = readings.rsrp_dbm - fit.unseen_dbm, np.bincount(readings.cell, minlength=len(layout))
    by_cell_db = rms_by_cell_db(error_db, readings.cell, len(layout))
    cells = [
        {
            "name": layout.name[cell],
            "readings": int(count[cell]),
            "rms_db": float(by_cell_db[cell]),
            "azimuth_deg": float(layout.azimuth_deg[cell]),
            "downtilt_deg": float(layout.downtilt_deg[cell]),
            "listed_azimuth_deg": float(readings.layout.azimuth_deg[cell]),
            "listed_downtilt_deg": float(readings.layout.downtilt_deg[cell]),
            "reference_power_dbm": float(fit.reference_power_dbm[cell]),
            "kept": _kept(fit, cell),
            "standard_error": _known(dict(zip(_AIM, fit.aim_error_deg[:, cell].tolist(), strict=True))),
        }
        for cell in np.flatnonzero(count).tolist()
    ]
    return {
        "rms_db": rms_db(error_db),
        "rms_before_db": rms_db(readings.rsrp_dbm - fit.before_dbm),
        "left_out": fit.left_out,
        "readings": len(error_db),
        **fit.shared,
        "kept": fit.kept,
        "standard_error": _known(fit.error),
        "cells": cells,
        "unheard": [layout.name[cell] for cell in np.flatnonzero(count == 0)],
        "unexplained": [layout.name[cell] for cell in np.flatnonzero(fit.unexplained)],
        "azimuth_at_edge": [layout.name[cell] for cell in np.flatnonzero(fit.at_edge)],
        "assumptions": readings.assumptions,
        "warnings": list(readings.warnings),
    }


def check_room(out: Path, inputs: list[Path]) -> None:
    """Only an earlier fit is replaced, and only while nobody has edited it."""
    scenario, sites = paths = [out / name for name in _FILES]
    if not (there := [path for path in paths if os.path.lexists(path)]):
        return
    if all(path.is_file() and path.resolve() not in map(Path.resolve, inputs) for path in paths):
        first, _, rest = scenario.read_bytes().partition(b"\n")
        if first == _mark(rest, sites.read_bytes()):
            return
    raise InputError(
        f"{out} holds {' and '.join(path.name for path in there)}, and only an unedited fit that is no input is "
        "replaced; name another folder"
    )


def files(fit: Fit, carrier_ghz: float, out: Path) -> dict[Path, bytes]:
    layout, origin = fit.layout, fit.readings.origin
    place = {"x_m": layout.x_m, "y_m": layout.y_m}
    if origin:
        place = dict(zip(("latitude", "longitude"), np.round(origin.to_degrees(*place.values()), 9), strict=True))
    columns = {
        "height_m": layout.height_m,
        "azimuth_deg": layout.azimuth_deg.round(2),
        "downtilt_deg": layout.downtilt_deg.round(2),
        "reference_power_dbm": fit.reference_power_dbm.round(2),
        "kept": [" ".join(_kept(fit, cell)) for cell in range(len(layout))],
    }
    sites = frame_bytes(pd.DataFrame({"name": layout.name, **place, **columns}))
    scenario = _scenario(fit, carrier_ghz).encode()
    return {out / _FILES[0]: _mark(scenario, sites) + b"\n" + scenario, out / _FILES[1]: sites}


def _kept(fit: Fit, cell: int) -> list[str]:
    return [name for row, name in enumerate(_AIM) if np.isnan(fit.aim_error_deg[row, cell])]


def _known(errors: dict[str, float]) -> dict[str, float]:
    return {name: error for name, error in errors.items() if not np.isnan(error)}


def _mark(scenario: bytes, sites: bytes) -> bytes:
    return b"# Written by netsim fit, checksum " + hashlib.sha256(scenario + sites).hexdigest()[:12].encode()


def _scenario(fit: Fit, carrier_ghz: float) -> str:
    def keys(*names: str) -> str:
        return "\n".join(f"{n} = {fit.shared[n]:.3f}  # {'kept' if n in fit.kept else 'fitted'}" for n in names)

    low_m, high_m = np.clip(np.percentile(fit.readings.place_m[:, 2], [5, 95]), 1.5, 1000).round(1)
    return f"""\
# Only what is marked as fitted comes from the log. sites.csv says the same of each cell's azimuth and tilt.

[radio]
carrier_ghz = {carrier_ghz}

[network]
sites = "sites.csv"

[network.antenna]
{keys(*(name for name in SHARED if name != "exponent"))}

[channel]
model = "amorim"
shadowing_follows = "place"
{keys("decorrelation_m")}

[channel.amorim]  # the same at all heights, and as in free space at the readings' mean distance
{keys("exponent", "intercept_db", "deviation_db")}
exponent_per_decade = 0
intercept_per_decade_db = 0
deviation_per_decade_db = 0

[groups.drones]  # an example, at the heights that were measured
count = {min(len(fit.layout), 48)}
height_m = {f"[{low_m}, {high_m}]" if low_m < high_m else low_m}
"""
