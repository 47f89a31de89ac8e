"""The figure of docs/validation.md. Run as `python -m benchmarks.validation`, with ns-3 and ../shared at hand."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import netsim
import scenarios
from benchmarks.curves import SIONNA_MCS, SIONNA_NEEDED_DB
from benchmarks.ns3 import networks, programs
from netsim.config.radio import Radio
from netsim.mac.block_sizes import rates_of

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT.parent / "shared/reference"
BLUE, ORANGE = "#0072B2", "#D55E00"
QUOTED = [5, 50, 95]
MEDIAN_OF_COMPANIES_DB = {
    "UMa": {"coupling_loss_db": [86.0, 120.3, 150.4], "geometry_db": [-1.0, 8.6, 25.6]},
    "UMi": {"coupling_loss_db": [74.8, 112.2, 142.3], "geometry_db": [-1.7, 7.3, 24.9]},
}


def calibration(loss: Axes, geometry: Axes) -> None:
    curves = pd.read_csv(REFERENCE / "calibration/tr38901_large_scale.csv").replace("geometry_sir_db", "geometry_db")
    for (name, quoted), colour in zip(MEDIAN_OF_COMPANIES_DB.items(), (BLUE, ORANGE), strict=True):
        ues = netsim.run(scenarios.load(f"calibration-{name.lower()}")).ues
        for axes, (metric, theirs_db) in zip((loss, geometry), quoted.items(), strict=True):
            sionna = curves[(curves.origin == "sionna") & (curves.scenario == name) & (curves.metric == metric)]
            axes.plot(np.percentile(ues[metric], range(1, 100)), range(1, 100), color=colour, label=f"{name}, ours")
            axes.plot(sionna.value_db, sionna.percentile, ".", color=colour, label=f"{name}, Sionna")
            axes.plot(theirs_db, QUOTED, "s", color=colour, fillstyle="none", markersize=8, label=f"{name}, 3GPP")
            from_3gpp = np.percentile(ues[metric], QUOTED) - theirs_db
            from_sionna = np.percentile(ues[metric], sionna.percentile) - sionna.value_db
            print(f"{name} {metric}: less 3GPP's {from_3gpp.round(2)}, less Sionna's {_span(from_sionna)}")
    loss.set(title="TR 38.901 calibration: coupling loss", xlabel="Coupling loss (dB)", ylabel="Percentile of UEs")
    geometry.set(title="TR 38.901 calibration: geometry", xlabel="Geometry (dB)", ylabel="Percentile of UEs")


def against_ns3(interference: Axes, throughput: Axes) -> None:
    for count, colour, label in ((5, ORANGE, "Five UEs a cell, on sub-bands"), (1, BLUE, "One UE a cell")):
        network = networks.make(count)
        theirs, ours = programs.run(*network), networks.run(*network)
        apart_db = ours.interference_dbm - theirs.interference_dbm
        interference.plot(theirs.interference_dbm, apart_db, ".", color=colour, label=label)
    interference.set(title="Mean interference and noise of 48 cells", xlabel="ns-3 (dBm)", ylabel="Ours less ns-3 (dB)")
    interference.set_ylim(-0.05, 0.05)
    interference.locator_params("x", nbins=5)
    sinr_db = np.linspace(ours.sinr_db.min(), ours.sinr_db.max(), 500)
    throughput.plot(ours.sinr_db, ours.throughput_mbps, ".", color=BLUE, label="Ours")
    throughput.plot(theirs.sinr_db, theirs.throughput_mbps, ".", color=ORANGE, label="ns-3")
    ruled = programs.by_rate_rule_mbps(sinr_db, programs.link(50))
    throughput.plot(sinr_db, ruled, color="grey", zorder=1, label="ns-3's rule: Shannon less 7.4 dB")
    throughput.set(title="Throughput, one UE a cell", xlabel="SINR (dB)", ylabel="Mbit/s")


def against_stored_ns3() -> None:
    folder = REFERENCE / "ns3_uplink"
    ours = networks.run(np.loadtxt(folder / "cells.txt"), np.loadtxt(folder / "ues.txt"))
    apart_db = ours.sinr_db - pd.read_csv(folder / "expected.csv").sinr_db
    print(f"SINR of the stored network: {apart_db.abs().max():.3f} dB from ns-3's at most")


def thresholds(lte: Axes, nr: Axes) -> None:
    lte_db, nr_db = (10 * np.log10(rates_of(Radio(link=link)).needed_sinr) for link in ("lte", "nr"))
    lte.plot(range(1, 16), lte_db, color=BLUE, label="Ours")
    for blocks, mark in ((1, "x"), (50, ".")):
        lte.plot(
            range(1, 16), programs.link(blocks).needed_db, mark, color=ORANGE, label=f"ns-3, {blocks} of 50 blocks"
        )
    nr.plot(nr_db, color=BLUE, label="Ours")
    nr.plot(SIONNA_MCS, SIONNA_NEEDED_DB, ".", color=ORANGE, label="Sionna, 2,000 bits")
    print(f"NR thresholds less Sionna's: {_span(nr_db[SIONNA_MCS] - SIONNA_NEEDED_DB)}")
    lte.set(title="LTE: SINR for 10% block errors", xlabel="CQI", ylabel="SINR (dB)")
    nr.set(title="NR: SINR for 10% block errors", xlabel="MCS", ylabel="SINR (dB)")


def _span(apart_db: pd.Series | np.ndarray) -> str:
    return f"{apart_db.min():+.2f} to {apart_db.max():+.2f} dB"


if __name__ == "__main__":
    if not REFERENCE.is_dir():
        raise SystemExit(f"The curves of 3GPP and Sionna are not in {REFERENCE}.")
    against_stored_ns3()
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    for draw, column in zip((calibration, against_ns3, thresholds), figure.subplots(2, 3).T, strict=True):
        draw(*column)
    for axes in figure.axes:
        axes.legend(frameon=False, fontsize=9)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs/validation.png", dpi=90)
