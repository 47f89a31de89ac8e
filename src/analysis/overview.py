"""A run's summary in words and units, for the terminal and the page alike."""

from typing import Any

from analysis.measures import figure, percent
from netsim.results.result import Result

_GROUP_COLUMNS = {
    "mean_throughput_mbps": "Mean Mbit/s",
    "p5_throughput_mbps": "5th pct Mbit/s",
    "p95_delay_ms": "95th pct delay ms",
}


def extent(result: Result) -> str:
    ues, cells, scenario = result.summary["ues"], result.summary["cells"], result.scenario
    counts = f"{ues:,} UE{'s' * (ues != 1)}, {cells:,} cell{'s' * (cells != 1)}"
    return f"{counts}, {scenario.duration_s:,g} s, seed {scenario.seed}"


def overview(result: Result) -> list[tuple[str, str]]:
    summary = result.summary

    def shown(key: str, unit: str = "") -> str:
        return figure(summary[key], unit)

    dropped = f", {percent(summary['dropped_share'])} dropped" if summary["dropped_share"] else ""
    rows = [
        (
            "Throughput a UE",
            f"mean {shown('mean_throughput_mbps')}, median {shown('median_throughput_mbps')}, "
            f"5th percentile {shown('p5_throughput_mbps', 'Mbit/s')}",
        ),
        ("Spectral efficiency", shown("spectral_efficiency", "bit/s/Hz a cell")),
        ("Traffic", f"{shown('carried_mbps')} of {shown('offered_mbps', 'Mbit/s')} carried{dropped}"),
        ("Delay, 95th percentile", shown("p95_delay_ms", "ms")),
        ("Deadlines missed", percent(summary["deadline_miss_share"])),
        ("Time under the required rate", percent(summary["under_required_share"])),
        ("Block errors", percent(summary["block_error_share"])),
        ("Jain's fairness", shown("jain_fairness")),
        ("Mean transmit power", shown("mean_power_dbm", "dBm")),
        ("Handovers", _handovers(summary)),
        ("Controller", _controller(result)),
        ("Floors relaxed", f"{summary['relaxed_floors']:,}" if summary["relaxed_floors"] else "-"),
    ]
    return [row for row in rows if row[1] != "-"]


def _handovers(summary: dict[str, Any]) -> str:
    failed = f", {summary['handover_failures']:,} failed" if "handover_failures" in summary else ""
    return "{handovers:,} made{} (ping-pongs {ping_pongs:,}, link failures {link_failures:,})".format(failed, **summary)


def _controller(result: Result) -> str:
    settings, summary = result.scenario.controller, result.summary
    if not settings.enabled:
        return "off: 3GPP open loop"
    return (
        f"{settings.objective}, every {settings.period_ms:g} ms: {summary['controller_updates']:,} updates "
        f"of {figure(result.timing['solve_ms'], 'ms')}, {summary['controller_failures']:,} failures"
    )


def group_table(result: Result) -> tuple[list[str], list[list[str]]]:
    """The header and the rows."""
    groups = [row for batch in result.arrow_batches("groups") for row in batch.to_pylist()]
    rows = [[row["group"], f"{row['ues']:,}", *(figure(row[key]) for key in _GROUP_COLUMNS)] for row in groups]
    return ["Group", "UEs", *_GROUP_COLUMNS.values()], rows
