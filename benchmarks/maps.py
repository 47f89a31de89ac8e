"""A run on a large map of gains, in each form that it may be saved in."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.processes import Cost
from benchmarks.simulator import command_cost

FORMS = {
    "float32": (np.float32, np.savez),
    "float64": (np.float64, np.savez),
    "float64, compressed": (np.float64, np.savez_compressed),
}


def map_costs() -> Iterator[tuple[str, Cost]]:
    cells = [f"site{site}{sector}" for site in range(19) for sector in "abc"]
    axis_m, height_m = np.linspace(-6000, 6000, 500), np.linspace(0, 300, 8)
    # Whole decibels compress quickly, and the values do not bear on the memory.
    plane_db = np.rint(-70 - np.hypot(*np.meshgrid(axis_m, axis_m)) / 200) - np.arange(len(cells))[:, None, None, None]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "gains.npz")
        for label, (dtype, save) in FORMS.items():
            gains_db = np.broadcast_to(plane_db.astype(dtype), (57, 8, 500, 500))
            save(file, gains_db=gains_db, cells=cells, x_m=axis_m, y_m=axis_m, height_m=height_m)
            settings = {"network.rings": 2, "channel.model": "map", "channel.file": str(file), "duration_s": 5}
            yield label, command_cost("fleet", settings)
