"""The keys of a run's summary in words, and figures as people read them."""

import difflib
from typing import NamedTuple

from netsim.errors import InputError


class Measure(NamedTuple):
    words: str
    unit: str = ""
    better: int = -1  # 1 where more is better, −1 where less is, and 0 where neither is

    @property
    def scale(self) -> int:
        return 100 if self.unit == "%" else 1

    @property
    def name(self) -> str:
        return self.words[0].upper() + self.words[1:]

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


MEASURES = {
    "ues": Measure("UEs", better=0),
    "mean_throughput_mbps": Measure("mean throughput", "Mbit/s", 1),
    "median_throughput_mbps": Measure("median throughput", "Mbit/s", 1),
    "p5_throughput_mbps": Measure("5th-percentile throughput", "Mbit/s", 1),
    "geomean_throughput_mbps": Measure("geometric mean of throughput", "Mbit/s", 1),
    "p5_second_mbps": Measure("5th percentile of UE-seconds", "Mbit/s", 1),
    "starved_share": Measure("starved seconds", "%"),
    "mean_perceived_mbps": Measure("mean perceived throughput", "Mbit/s", 1),
    "p5_perceived_mbps": Measure("5th-percentile perceived throughput", "Mbit/s", 1),
    "jain_fairness": Measure("Jain's fairness", better=1),
    "offered_mbps": Measure("offered load", "Mbit/s", 0),
    "carried_mbps": Measure("carried load", "Mbit/s", 1),
    "dropped_share": Measure("dropped data", "%"),
    "queued_share": Measure("data left waiting", "%"),
    "mean_delay_ms": Measure("mean delay", "ms"),
    "p50_delay_ms": Measure("median delay", "ms"),
    "p95_delay_ms": Measure("95th-percentile delay", "ms"),
    "p99_delay_ms": Measure("99th-percentile delay", "ms"),
    "mean_power_dbm": Measure("mean transmit power", "dBm"),
    "energy_j": Measure("transmit energy", "J"),
    "mean_iot_db": Measure("interference over thermal", "dB"),
    "resource_use": Measure("resources used", "%"),
    "handovers": Measure("handovers"),
    "ping_pongs": Measure("ping-pongs"),
    "handover_failures": Measure("handover failures"),
    "link_failures": Measure("link failures"),
    "deadline_misses": Measure("deadline misses"),
    "deadline_miss_share": Measure("deadlines missed", "%"),
    "under_required_share": Measure("time under the required rate", "%"),
    "block_error_share": Measure("block errors", "%"),
    "cells": Measure("cells", better=0),
    "spectral_efficiency": Measure("spectral efficiency", "bit/s/Hz a cell", 1),
    "controller_updates": Measure("controller updates", better=0),
    "controller_failures": Measure("controller failures"),
    "relaxed_floors": Measure("relaxed floors"),
    "signalling_kbps": Measure("signalling", "kbit/s"),
}
THROUGHPUT = ("mean_throughput_mbps", "p5_throughput_mbps")
DELAY = "p95_delay_ms"


def measure(key: str) -> Measure:
    if key not in MEASURES:
        near = difflib.get_close_matches(key, MEASURES, 1, 0.5)
        mend = f"did you mean {near[0]}?" if near else f"use one of {', '.join(MEASURES)}"
        raise InputError(f"measure {key!r} is no key of a run's summary; {mend}")
    return MEASURES[key]


def figure(value: float | None, unit: str = "") -> str:
    """Three significant digits or all the whole ones, and a dash for no value."""
    if value is None or value != value:
        return "-"
    digits = f"{value:,.0f}" if abs(value) >= 99.95 or value == 0 or isinstance(value, int) else f"{value:#.3g}"
    if abs(value) < 0.001 and value != 0:
        digits = "<0.001" if value > 0 else ">-0.001"
    return f"{digits} {unit}".rstrip()


def percent(share: float | None) -> str:
    return "-" if share is None or share != share else f"{figure(100.0 * share)}%"


def with_margin(mean: float, high: float) -> str:
    """A mean and half the width of its interval, to the same decimal."""
    text = figure(mean)
    if high != high or not text[-1].isdigit() or text[0] in "<>":
        return text
    return f"{text} ± {high - mean:,.{len(text.partition('.')[2])}f}"


def as_change(ratio: float, low: float, high: float) -> str:
    """A ratio as a change in percent, with its interval."""
    if ratio != ratio:
        return "-"
    decimals = int(abs(ratio - 1) < 0.1)
    change, least, most = (f"{100 * (value - 1):+,.{decimals}f}" for value in (ratio, low, high))
    return f"{change}%" if low != low else f"{change}% ({least} to {most})"
