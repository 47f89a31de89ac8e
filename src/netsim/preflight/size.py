"""The limits on a run's size, and what it needs of the machine. All is estimated, so a refusal comes at once."""

import math
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from netsim.config.mobility import InCell, RandomWaypoint
from netsim.config.radio import MOST_CELLS
from netsim.config.scenario import Scenario
from netsim.config.traffic import Files
from netsim.config.values import LEAST_AREA_M2, ends_of
from netsim.geometry.layout import lay_out
from netsim.mobility.launches import expected_in_group, expected_ues
from netsim.support.errors import InputError
from netsim.support.team import usable_cores

_MOST_THREADS = 256
MOST_UES_AT_ONCE = 100_000
MOST_UES = 1_000_000
MOST_DURATION_S = 30 * 86_400
MOST_TRACE_ROWS = 2_000_000_000

# Measured, and rounded up.
_LINKS_A_THREAD = 250_000  # with fewer, handing work over takes longer than doing it
_BASE_BYTES = 300e6
_BYTES_A_GAIN, _BYTES_A_RICH_GAIN = 36, 70
_BYTES_A_RAY, _BYTES_AN_ANTENNA, _BYTES_A_BLURRED_ANTENNA = 24, 8, 22  # for each pair of UE and cell
_BYTES_A_SOURCE = 16_000
_BYTES_A_TRACE_ROW = 50
_BYTES_AN_UPDATE = 400
_BYTES_A_SLOT = 40
_BYTES_A_LEG = 200
_BYTES_A_SECOND, _BYTES_A_FILE = 24, 48
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Need(NamedTuple):
    size_bytes: float
    what: str
    mend: str


def check_size(scenario: Scenario) -> None:
    """The limits that hold on any machine."""
    _within(scenario.duration_s, MOST_DURATION_S, "duration_s: {} s", "split it over seeds")
    _within(scenario.cells, MOST_CELLS, "network.sites: {} cells", "keep a region with network.sites_within")
    ues = expected_ues(scenario)
    _within(ues.at_once, MOST_UES_AT_ONCE, "groups: {} UEs at once", "lower a count or a rate of launches")
    _within(ues.total, MOST_UES, "groups: {} UEs in all", "launch fewer, or shorten the run")
    _within(trace_rows(scenario), MOST_TRACE_ROWS, "trace.bin_ms: about {} rows of trace", "use a longer bin")


def check_machine(scenario: Scenario, out: Path | None) -> None:
    needs, have_bytes = memory_needs(scenario, trace_in_memory=out is None), memory_bytes()
    if (total_bytes := _BASE_BYTES + sum(need.size_bytes for need in needs)) > have_bytes:
        most = max(needs)
        raise InputError(
            f"this run needs about {_amount(total_bytes)} of memory, and the machine has {_amount(have_bytes)}. "
            f"Most of it, {_amount(most.size_bytes)}, is for {most.what}; {most.mend}"
        )
    if out is not None:
        trace_bytes = _BYTES_A_TRACE_ROW * trace_rows(scenario)
        disk = next(folder for folder in out.expanduser().absolute().parents if folder.exists())
        if trace_bytes > (free_bytes := shutil.disk_usage(disk).free):
            raise InputError(
                f"the trace needs about {_amount(trace_bytes)}, and the disk of {out} has {_amount(free_bytes)} free; "
                "free some space, or use another disk or a longer trace.bin_ms"
            )


def choose_threads(scenario: Scenario, threads: int | None) -> int:
    if threads is None:
        return max(min(usable_cores(), scenario.cells * expected_ues(scenario).at_once // _LINKS_A_THREAD), 1)
    if isinstance(threads, bool) or threads not in range(1, _MOST_THREADS + 1):
        raise InputError(f"threads: {threads!r} is out of range; use a whole number from 1 to {_MOST_THREADS}")
    return int(threads)


def trace_rows(scenario: Scenario) -> float:
    return sum(_ue_seconds(scenario, name) for name in scenario.groups) * 1000 / scenario.trace.bin_ms


def memory_needs(scenario: Scenario, trace_in_memory: bool) -> list[Need]:
    cells, ues, groups, controller = scenario.cells, expected_ues(scenario), scenario.groups, scenario.controller
    beams = any(group.antenna.beamwidth_deg for group in groups.values())
    rich = beams or scenario.channel.rician_k_db is not None or scenario.channel.model.endswith("-av")
    gains_bytes = cells * ues.at_once * (_BYTES_A_RICH_GAIN if rich else _BYTES_A_GAIN)
    sources = sum(expected_in_group(scenario, name).total * len(group.sources) for name, group in groups.items())
    updates = controller.enabled * scenario.duration_s * 1000 / controller.period_ms
    slot_bytes = _BYTES_A_SLOT * cells * scenario.radio.subbands
    plans_bytes = 2 * (slot_bytes + 4 * ues.at_once) * controller.max_slots + (
        40 * ues.at_once**2 if controller.scope == "powers" else 16 * min(cells, ues.at_once) ** 2
    )
    trace_bytes = trace_in_memory * _BYTES_A_TRACE_ROW * trace_rows(scenario)
    gain_map = scenario.inputs.gain_map
    return [
        Need(gain_map.gains_db.nbytes if gain_map else 0, "the map in channel.file", "use a coarser grid"),
        Need(gains_bytes, f"the gains of {ues.at_once:,} UEs to {cells:,} cells", "use fewer of either"),
        Need(_vector_bytes(scenario) * cells * ues.at_once, "the links to each antenna", "use fewer antennas or UEs"),
        Need(_BYTES_A_SOURCE * sources, f"the accounts of {ues.total:,} UEs", "launch fewer, or shorten the run"),
        Need(
            plans_bytes + _BYTES_AN_UPDATE * updates,
            "the controller",
            "use fewer cells or sub-bands, or a longer period_ms",
        ),
        Need(_BYTES_A_LEG * _legs(scenario), "the flights", "shorten the run, or give slower UEs or a wider area"),
        Need(_records_bytes(scenario), "the rates of all seconds and files", "shorten the run, or use fewer UEs"),
        Need(trace_bytes, "the trace", "write it to a folder with --out, or use a longer trace.bin_ms"),
    ]


def memory_bytes() -> float:
    limits = [float(psutil.virtual_memory().total)]
    for path in map(Path, _CONTAINER_LIMITS):
        if path.is_file() and (text := path.read_text().strip()).isdecimal():
            limits.append(float(text))
    return min(limits)


def _vector_bytes(scenario: Scenario) -> int:
    """For each pair of UE and cell. The controller's report holds all antennas that a cell decodes with."""
    receiver, controller = scenario.network.receiver, scenario.controller
    partners = int(np.bincount(lay_out(scenario.network, scenario.inputs).site).max()) if receiver.joint else 1
    reported = _BYTES_A_BLURRED_ANTENNA if controller.measurement_error_db else _BYTES_AN_ANTENNA
    report_bytes = controller.enabled * (_BYTES_A_RAY + reported * receiver.antennas * partners)
    return receiver.combines * (_BYTES_A_RAY + _BYTES_AN_ANTENNA * receiver.antennas + report_bytes)


def _ue_seconds(scenario: Scenario, name: str) -> float:
    """It errs high."""
    ues, launch = expected_in_group(scenario, name), scenario.groups[name].launch
    stay_s = ends_of(launch.flight_s)[1] if launch and launch.flight_s else math.inf
    return min(ues.at_once * scenario.duration_s, ues.total * min(stay_s, scenario.duration_s))


def _records_bytes(scenario: Scenario) -> float:
    """Percentiles are exact, so each UE-second and each file is kept."""
    size_bytes = 0.0
    for name, group in scenario.groups.items():
        files_per_s = sum(source.files_per_s for source in group.sources if isinstance(source, Files))
        size_bytes += _ue_seconds(scenario, name) * (_BYTES_A_SECOND + _BYTES_A_FILE * files_per_s)
    return size_bytes


def _legs(scenario: Scenario) -> float:
    """Of random flights, whose mean leg is about half as long as their area is wide."""
    legs, network = 0.0, scenario.network
    for name, group in scenario.groups.items():
        if isinstance(group.mobility, RandomWaypoint | InCell):
            width_m = network.site_distance_m * (0.6 if isinstance(group.mobility, InCell) else scenario.cells**0.5 / 2)
            if isinstance(group.area, tuple):
                width_m = max(max(axis) - min(axis) for axis in zip(*group.area, strict=True))
            flown_m = _ue_seconds(scenario, name) * ends_of(group.mobility.speed_mps)[1]
            legs += 2 * flown_m / max(width_m, LEAST_AREA_M2**0.5)
    return legs


def _within(value: float, limit: int, what: str, mend: str) -> None:
    if value > limit:
        raise InputError(f"{what.format(f'{value:,.0f}')} is past the limit of {limit:,}; {mend}")


def _amount(size_bytes: float) -> str:
    for unit, unit_bytes in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size_bytes >= unit_bytes:
            return f"{size_bytes / unit_bytes:,.1f} {unit}"
    return f"{size_bytes:.0f} bytes"
