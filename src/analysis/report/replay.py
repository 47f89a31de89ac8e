"""The data that replay.js plays."""

import base64
import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from analysis.figures.style import SCALE
from analysis.frames import digest
from analysis.ground import Ground, top_of_scale
from analysis.report.page import MOST_ROWS
from netsim.numerics.arrays import Floats
from netsim.storage.result import Result

_COLUMNS = ("x_m", "y_m", "height_m", "cell", "throughput_mbps", "sinr_db", "power_dbm", "airtime", "queue_bits")


def replay_data(result: Result) -> dict[str, Any]:
    """Each column holds the UEs' frames one UE after another, as little-endian 32-bit floats in Base64."""
    frames, ground, step = digest(result).frames, Ground(result), math.ceil(len(result.ues) / MOST_ROWS)
    points = frames.points[frames.sums["ue"] % step == 0]
    lives = points.groupby("ue")["frame"].agg(["first", "size"])
    ues, sources = result.ues.loc[lives.index], result.sources
    full_buffer = ues["ue"].isin(sources["ue"][sources["source"] == "full-buffer"])
    thinned = [f"each frame is the mean of {frames.bins:,} bins of the trace"] * (frames.bins > 1)
    thinned += [f"one UE in {step} is shown"] * (step > 1)
    return {
        "frame_s": frames.frame_s,
        "frames": frames.count_in(result.scenario.duration_s),
        "thinned": " and ".join(thinned),
        "ues": [
            {"name": name, "group": group, "first": first, "frames": size, "full_buffer": full}
            for name, group, first, size, full in zip(
                ues["ue"], ues["group"], lives["first"], lives["size"], full_buffer, strict=True
            )
        ],
        "columns": {name: base64.b64encode(points[name].to_numpy("<f4").tobytes()).decode() for name in _COLUMNS},
        "cells": result.cells[["cell", "x_m", "y_m"]].to_dict("records"),
        "bounds_m": ground.bounds_m,
        "longest_step_m": min(ground.longest_step_m, 2 * ground.size_m),
        "outlines": {
            "cell": _path(ground.cells),
            **{kind: _path(ground.areas.get(kind, [])) for kind in ("area", "no-fly")},
            "sector": _path(list(ground.spokes_m)),
        },
        "top_mbps": float(f"{top_of_scale(points['throughput_mbps']):.2g}"),
        "colours": [to_hex(colour) for colour in colormaps[SCALE](np.linspace(0, 1, 32))],
    }


def _path(lines_m: list[Floats]) -> str:
    """In SVG, y runs down."""
    return "".join("M" + "L".join(f"{x_m:.0f} {-y_m:.0f}" for x_m, y_m in line_m) for line_m in lines_m)
