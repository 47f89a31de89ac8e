"""Loading large files, against pandas reading the same file. Run as `python -m benchmarks.inputs`."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.processes import NETSIM, cost_of

SENSORS = 42  # as many further columns as an Airdata log has
FORMS = {
    "log": ("time_ms,latitude,longitude,height (ft)\n", "{n}00,{lat:.8f},{lon:.8f},{small}\n", ""),
    "log of 46 columns": (
        "time_ms,latitude,longitude,height (ft)" + "".join(f",sensor{k}" for k in range(SENSORS)) + "\r\n",
        "{n}00,{lat:.8f},{lon:.8f},{small}" + ",17.367977,0,4.232" * (SENSORS // 3) + "\r\n",
        "",
    ),
    "PX4 table": (
        "timestamp,time_utc_usec,lat,lon,alt,eph,epv,fix_type\n",
        "{n}00000,0,5{n:08},8000000{small},41{small}000,0.4,0.6,3\n",
        "",
    ),
    "ArduPilot text log": (
        "FMT, 75, 31, POS, QLLfff, TimeUS,Lat,Lng,Alt,RelHomeAlt,RelOriginAlt\n",
        "POS, {n}00000, {lat:.7f}, {lon:.7f}, 41{small}.25, {small}.25, {small}.5\nBAT, {n}00050, 16.1, 12.5\n",
        "\n",
    ),
    "log with both degrees in one column": ("time_ms,GPS,Alt(m)\n", "{n}00,{lat:.8f} {lon:.8f},{small}\n", ""),
    "GPX log": (
        "<gpx><trk><trkseg>\n",
        '<trkpt lat="{lat:.8f}" lon="{lon:.8f}"><ele>{small}</ele><time>{time}</time></trkpt>\n',
        "</trkseg></trk></gpx>",
    ),
    "cells": ("name,lat,lon,height,azimuth,tilt\n", "cell {n},{lat:.7f},{lon:.7f},3{small},{small},4\n", ""),
    "OpenCelliD rows": ("", "LTE,262,2,801,{n},,{lon:.6f},{lat:.6f},37,7,1,1282569574,1300175362,-91\n", ""),
}


def write(path: Path, form: tuple[str, str, str], rows: int) -> None:
    head, row, tail = form
    with path.open("w", newline="") as file:
        file.write(head)
        for n, time in enumerate(np.datetime_as_string(np.datetime64("2025-03-31T00:00:00") + np.arange(rows))):
            file.write(row.format(n=n, time=time, lat=50 + n / 1e6, lon=8 + n % 9 / 1e6, small=n % 9))
        file.write(tail)


if __name__ == "__main__":
    print("| File | 250,000 rows | 1,000,000 rows | Memory | Time over pandas.read_csv |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        for name, form in FORMS.items():
            costs = []
            for rows in (250_000, 1_000_000):
                write(path, form, rows)
                costs.append(cost_of(NETSIM, "inspect", path, "--json"))
            peer = None if form[2] else cost_of("import pandas, sys; pandas.read_csv(sys.argv[1])", path)
            ratio = f"{costs[1].wall_s / peer.wall_s:.1f}" if peer else ""
            print(
                f"| {name} | {costs[0].wall_s:.1f} s | {costs[1].wall_s:.1f} s | {costs[1].peak_mb:.0f} MB | {ratio} |"
            )
