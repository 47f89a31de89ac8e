"""How many packets a scenario can bring, so that overload is known to fit in memory before the run."""

from collections.abc import Iterator
from typing import NamedTuple

from netsim.config.scenario import Scenario
from netsim.config.traffic import Command, Constant, Files, OnOff, Queued, Replay, Scripted, Video
from netsim.mobility.launches import expected_in_group
from netsim.numerics.profile import Profile
from netsim.support.errors import InputError

MOST_HELD_PACKETS = 30_000_000  # about 1 GB


class _Flow(NamedTuple):
    """One source of a group, summed over the most UEs that are aloft at once."""

    key: str
    per_s: float
    held: float  # if nothing is ever sent


def peak_packets_per_s(scenario: Scenario) -> float:
    return sum(flow.per_s for flow in _flows(scenario))


def check_traffic(scenario: Scenario) -> None:
    """Raise InputError for a trace that is not read, or for queues that could outgrow memory."""
    flows = list(_flows(scenario))
    held = sum(flow.held for flow in flows)
    if held > MOST_HELD_PACKETS:
        raise InputError(
            f"{max(flows, key=lambda flow: flow.held).key}: under overload the queues could hold {held:,.0f} packets, "
            f"over the limit of {MOST_HELD_PACKETS:,}; use a smaller buffer_kb, larger packets, a deadline_ms "
            "or fewer UEs"
        )


def _flows(scenario: Scenario) -> Iterator[_Flow]:
    for name, group in scenario.groups.items():
        ues = expected_in_group(scenario, name).at_once
        for place, source in enumerate(group.sources):
            if not isinstance(source, Queued) or isinstance(source, Scripted):
                continue
            key = f"groups.{name}.traffic" + (f".{place}" if isinstance(group.traffic, tuple) else "")
            if isinstance(source, Replay) and source.file not in scenario.inputs.rate_traces:
                raise InputError(f"{key}.file: the file has not been read; make the scenario with scenarios.load(…)")
            per_s, size_bytes = _peak(scenario, source, Profile(group.load_of(source)).peak)
            kept_s = min(scenario.duration_s, (source.deadline_ms or float("inf")) / 1000)
            queued = min(per_s * kept_s, source.buffer_kb * 1000 / max(size_bytes, 1 / 8))
            yield _Flow(key, ues * per_s, ues * (queued + per_s * scenario.radio.tti_ms / 1000))


def _peak(scenario: Scenario, source: Queued, load: float) -> tuple[float, float]:
    """The most packets a second from one UE, and their size in bytes."""
    match source:
        case Video():
            return source.frames_per_s, load * source.rate_mbps * 125_000 / source.frames_per_s
        case Files():
            return load * source.files_per_s, source.size_kb * 1000
        case Command():
            return load * 1000 / source.period_ms, source.packet_bytes
        case Constant() | OnOff():
            return load * source.rate_mbps * 125_000 / source.packet_bytes, source.packet_bytes
        case Replay():
            rate_mbps = float(scenario.inputs.rate_traces[source.file].rate_mbps.max())
            return load * rate_mbps * 125_000 / source.packet_bytes, source.packet_bytes
    raise TypeError(f"no peak rate is known for {type(source).__name__}")
