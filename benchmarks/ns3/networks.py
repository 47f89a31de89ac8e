"""Saturated uplinks in free space, which both simulators can build, and our run of them."""

import time

import numpy as np
import pandas as pd

import netsim
from netsim.config.inputs import Inputs, SiteList

POWER_DBM, HEIGHT_M = 10, 60


def make(ues_a_cell: int) -> tuple[np.ndarray, np.ndarray]:
    """48 cells of (x_m, y_m, height_m, azimuth_deg), and UEs of (x_m, y_m, height_m, cell).

    UEs stay near their site: ns-3 grants nothing below −2.2 dB, and the two would then differ in who sends.
    """
    row, column, sector = np.indices((4, 4, 3)).reshape(3, -1)
    cells = np.column_stack([2000 * column + 1000 * (row % 2), 1732 * row, np.full(48, 35), 30 + 120 * sector])
    random, serving = np.random.default_rng(1), np.repeat(np.arange(48), ues_a_cell)
    bearing = np.radians(cells[serving, 3] + random.uniform(-35, 35, len(serving)))
    offsets_m = random.uniform(150, 450, len(serving)) * [np.sin(bearing), np.cos(bearing)]
    return cells.astype(float), np.column_stack(
        [cells[serving, :2] + offsets_m.T, np.full(len(serving), HEIGHT_M), serving]
    )


def scenario_of(cells: np.ndarray, ues: np.ndarray, duration_s: float, **tables: dict) -> netsim.Scenario:
    antenna = {"gain_dbi": 0, "horizontal_beamwidth_deg": 70, "max_attenuation_db": 20, "side_lobe_db": 0}
    sites = SiteList(tuple(map(str, range(len(cells)))), *cells.T, np.full(len(cells), np.nan))
    return netsim.Scenario(
        duration_s=duration_s,
        radio={"carrier_ghz": 1.93, "resource_blocks": 50, "subbands": len(ues) // len(cells), "link": "lte"},
        network={"sites": "given", "antenna": antenna},
        channel={"model": "free-space"},
        scheduler={"model": "round-robin"},
        open_loop={"p0_dbm": 40},  # so that every UE sends at its limit
        controller={"enabled": False},
        groups={
            "ue": {
                "max_power_dbm": POWER_DBM,
                "height_m": HEIGHT_M,
                "mobility": {"model": "hover", "positions_m": ues[:, :2].tolist()},
            }
        },
        **tables,
    ).with_inputs(Inputs(sites=sites))


def run(cells: np.ndarray, ues: np.ndarray) -> pd.DataFrame:
    """A row for each cell, over two seconds after the outer loop has settled."""
    trace = netsim.run(scenario_of(cells, ues, 2.5, trace={"bin_ms": 500})).trace.query("time_s >= 0.5")
    serving, ue = ues[:, 3].astype(int), pd.factorize(trace.ue)[0]
    trace = trace.assign(cell=trace.cell.astype(str).astype(int))
    assert (trace.cell == serving[ue]).all(), "a UE chose another cell"
    assert (trace.airtime == 1).all(), "a UE did not send in every TTI"
    linear = (10 ** (trace[["sinr_db", "interference_dbm"]].astype(float) / 10)).groupby(trace.cell).mean()
    linear["interference_dbm"] *= len(ues) / len(cells)  # from a UE's sub-band to the band
    by_bin = trace.groupby(["cell", "time_s"]).throughput_mbps.sum()
    return (10 * np.log10(linear)).assign(throughput_mbps=by_bin.groupby("cell").mean())


def tti_s(cells: np.ndarray, ues: np.ndarray) -> float:
    """CPU time. The difference between a long and a short run leaves start-up out."""

    def cpu_s(duration_s: float) -> float:
        scenario, began = scenario_of(cells, ues, duration_s), time.process_time()
        netsim.run(scenario)
        return time.process_time() - began

    short_s = min(cpu_s(0.1) for _ in range(2))
    return (cpu_s(10.1) - short_s) / 10_000
