"""The keys of a run's summary: their words, which way is better, and which scenarios have them."""

import difflib
import math
from collections.abc import Sequence
from typing import NamedTuple

from netsim.config.scenario import Scenario
from netsim.config.traffic import Files, FullBuffer, Queued, Source
from netsim.support.errors import InputError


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
GEOMEAN = "geomean_throughput_mbps"
STEADINESS = ("p5_second_mbps", "starved_share")


def measure(key: str) -> Measure:
    if key not in MEASURES:
        near = difflib.get_close_matches(key, MEASURES, 1, 0.5)
        mend = f"did you mean {near[0]}?" if near else f"use one of {', '.join(MEASURES)}"
        raise InputError(f"measure {key!r} is no key of a run's summary; {mend}")
    return MEASURES[key]


def check_measures(names: Sequence[str], scenario: Scenario | None = None) -> tuple[str, ...]:
    """Those to judge by. With a scenario, also refuses one of which its runs can have no value."""
    names = (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))
    for name in names:
        if not measure(name).better:
            raise InputError(f"measure {name!r} is neither good nor bad, so it has no gain; try {THROUGHPUT[0]}")
        if scenario and (lacking := _lacking(name, scenario)):
            raise InputError(
                f"measure {name!r} needs {lacking}, which this scenario lacks; try {default_measure(scenario)}"
            )
    return names


def default_measure(scenario: Scenario) -> str:
    """Where all traffic is queued, throughput is mostly just what was offered."""
    return GEOMEAN if has_full_buffers(scenario) else DELAY


def has_full_buffers(scenario: Scenario) -> bool:
    return any(isinstance(source, FullBuffer) for source in _sources(scenario))


def is_delay(name: str) -> bool:
    """These count only what arrived, so they improve when data is lost."""
    return name.endswith("_delay_ms")


def _sources(scenario: Scenario) -> list[Source]:
    return [source for group in scenario.groups.values() if group.count for source in group.sources]


def _lacking(name: str, scenario: Scenario) -> str | None:
    queued = [source for source in _sources(scenario) if isinstance(source, Queued)]
    if (is_delay(name) or name in ("dropped_share", "queued_share")) and not queued:
        return "traffic other than full buffers"
    if "perceived" in name and not any(isinstance(source, Files) for source in queued):
        return 'traffic with model = "files"'
    if name.startswith("deadline") and not any(source.deadline_ms for source in queued):
        return "traffic with a deadline_ms"
    if name == "under_required_share" and not any(group.required_mbps for group in scenario.groups.values()):
        return "a group with required_mbps"
    if name == "block_error_share" and scenario.radio.link == "shannon":
        return 'radio.link = "lte" or "nr"'
    if name in STEADINESS and math.ceil(scenario.warmup_s) + 1 > scenario.duration_s:
        return "a whole second between warmup_s and duration_s"
    return None
