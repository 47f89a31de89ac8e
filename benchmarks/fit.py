"""`netsim fit` on logs that the simulator made, against the truth. Run as `python -m benchmarks.fit`."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import netsim
import scenarios
from benchmarks.processes import NETSIM, Cost, cost_of

ANTENNA = {"horizontal_beamwidth_deg": 70, "vertical_beamwidth_deg": 10, "side_lobe_db": 18, "max_attenuation_db": 28}
LOSS = {"exponent": 2.3, "deviation_db": 4, "intercept_db": 30}
FLAT = {"exponent_per_decade": 0, "intercept_per_decade_db": 0, "deviation_per_decade_db": 0}
DECORRELATION_M = 80


def survey(folder: Path, sites: int, uavs: int, seconds: int, seed: int = 1, follows: str = "place") -> pd.DataFrame:
    """Write log.csv, and a sites.csv that is up to 40° and 3° off. Gives the true list."""
    rng, site = np.random.default_rng(seed), np.repeat(np.arange(sites), 3)
    truth = pd.DataFrame({"name": [f"c{n}" for n in range(3 * sites)], "x_m": site % 3 * 800, "y_m": site // 3 * 800})
    listed = truth.assign(height_m=40, azimuth_deg=np.tile([30, 150, 270], sites), downtilt_deg=5)
    truth = listed.assign(
        azimuth_deg=(listed.azimuth_deg + rng.uniform(-40, 40, len(site))) % 360,
        downtilt_deg=rng.uniform(2, 8, len(site)),
    )
    listed.to_csv(folder / "sites.csv", index=False)
    truth.to_csv(folder / "truth.csv", index=False)
    channel = {"amorim": LOSS | FLAT, "decorrelation_m": DECORRELATION_M, "update_ms": 100}
    scenario = {
        "seed": seed,
        "duration_s": seconds + 1,
        "radio": {"tti_ms": 100},
        "network": {"sites": str(folder / "truth.csv"), "antenna": ANTENNA, "margin_m": 900},
        "channel": channel | {"shadowing_follows": follows},
        "controller": {"enabled": False},
        "groups": {"drones": {"count": uavs, "height_m": [5, 120]}},
    }
    rows = []
    with netsim.Simulation(scenarios.load(scenario)) as sim:
        for second in range(1, seconds + 1):
            sim.run(until_s=second)
            rsrp_dbm = (sim.gains_db() + 15).round().stack().rename("rsrp_dbm").reset_index("cell")
            rows.append(rsrp_dbm.join(sim.ues()[["x_m", "y_m", "height_m"]].round(1)).assign(time_s=second))
    pd.concat(rows).to_csv(folder / "log.csv")
    return truth


def misses(found: dict, truth: pd.DataFrame) -> dict[str, float]:
    """Of what `fit --json` printed: the worst cell's in degrees, and the shadowing's in percent."""
    cells = pd.DataFrame(found["cells"])
    return {
        **{key: ((cells[key] - truth[key] + 180) % 360 - 180).abs().max() for key in ("azimuth_deg", "downtilt_deg")},
        "deviation_%": abs(100 * found["deviation_db"] / LOSS["deviation_db"] - 100),
        "decorrelation_%": abs(100 * found["decorrelation_m"] / DECORRELATION_M - 100),
    }


def _fit(folder: Path, log: pd.DataFrame) -> Cost:
    log.to_csv(folder / "part.csv", index=False)
    return cost_of(
        NETSIM, "fit", folder / "part.csv", "--sites", folder / "sites.csv", "--out", folder / "fit", "--json"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        for seed in range(1, 7):
            truth = survey(folder, sites=2, uavs=20, seconds=280, seed=seed, follows=("flight", "place")[seed % 2])
            log = pd.read_csv(folder / "log.csv")
            logs = {"all cells": log, "strongest cell": log.loc[log.groupby(["ue", "time_s"]).rsrp_dbm.idxmax()]}
            rows += [{"log": kind, **misses(json.loads(_fit(folder, logs[kind]).output), truth)} for kind in logs]
        print(pd.DataFrame(rows).groupby("log").agg(["median", "max"]).round(2).to_string())
        survey(folder, sites=6, uavs=20, seconds=280)
        cost = _fit(folder, log := pd.read_csv(folder / "log.csv"))
        print(f"{len(log):,} rows took {cost.wall_s:.0f} s and {cost.peak_mb:.0f} MB.")
