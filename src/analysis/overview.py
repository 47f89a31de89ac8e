"""A run's summary in words and units, for the terminal and the page alike."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from analysis.measures import DELAY, MEASURES, figure, percent
from netsim.storage.result import Result, functions_of

_GROUP_COLUMNS = {
    "mean_throughput_mbps": "Mean\nMbit/s",
    "geomean_throughput_mbps": "Geo. mean\nMbit/s",
    "p5_throughput_mbps": "5th pct\nMbit/s",
    "p5_second_mbps": "5th pct second\nMbit/s",
    "starved_share": "Starved\nseconds",
    "mean_perceived_mbps": "Perceived\nMbit/s",
}
_MISSING = "missing"  # from a result of an earlier version
STARVING_SHARE = 0.01  # of the seconds with data waiting, from which it is pointed out


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    caption: str = ""


def extent(result: Result) -> str:
    ues, cells, scenario = result.summary["ues"], result.summary["cells"], result.scenario
    counts = f"{ues:,} UE{'s' * (ues != 1)}, {cells:,} cell{'s' * (cells != 1)}"
    warmup = f" (measured after a warm-up of {scenario.warmup_s:,g} s)" if scenario.warmup_s else ""
    return f"{counts}, {scenario.duration_s:,g} s{warmup}, seed {scenario.seed}"


def starvation(result: Result) -> str:
    """A sentence if the run starves UEs, and else nothing."""
    share, controller = result.summary.get("starved_share") or 0, result.scenario.controller
    if share < STARVING_SHARE:
        return ""
    by_design = controller.enabled and not result.controller and controller.objective == "sum-rate"
    return (
        f"This run starves UEs: in {percent(share)} of the seconds that a UE spent with data waiting, "
        "it got under 0.1 Mbit/s."
    ) + ' The objective "sum-rate" favours the best links; "fair" also minds the others.' * by_design


def has_one_delay(result: Result) -> bool:
    """Over several sources, the summary's delay is just that of the one with the most packets."""
    groups = result.scenario.groups.values()
    return sum(source.model != "full-buffer" for group in groups for source in group.sources) == 1


def overview(result: Result) -> list[tuple[str, str]]:
    summary = result.summary

    def shown(key: str, unit: str = "") -> str:
        return _shown(summary, key, unit)

    def both(first: str, words: str, second: str) -> str:
        return (
            words.format(shown(first, "Mbit/s"), shown(second, "Mbit/s"))
            if summary.get(first) is not None
            else shown(first)
        )

    dropped = f", {percent(summary['dropped_share'])} dropped" if summary["dropped_share"] else ""
    rows = [
        (
            "Throughput a UE",
            f"mean {shown('mean_throughput_mbps')}, median {shown('median_throughput_mbps')}, "
            f"5th percentile {shown('p5_throughput_mbps', 'Mbit/s')}",
        ),
        ("Geometric mean", shown("geomean_throughput_mbps", "Mbit/s")),
        ("Seconds with data waiting", both("p5_second_mbps", "5th percentile {}, {} starved", "starved_share")),
        ("Perceived by a file", both("mean_perceived_mbps", "mean {}, 5th percentile {}", "p5_perceived_mbps")),
        ("Spectral efficiency", shown("spectral_efficiency", "bit/s/Hz a cell")),
        ("Traffic", f"{shown('carried_mbps')} of {shown('offered_mbps', 'Mbit/s')} carried{dropped}"),
        ("Delay, 95th percentile", shown(DELAY, "ms") if has_one_delay(result) else "-"),
        ("Deadlines missed", percent(summary["deadline_miss_share"])),
        ("Time under the required rate", percent(summary["under_required_share"])),
        ("Block errors", percent(summary["block_error_share"])),
        ("Jain's fairness", shown("jain_fairness")),
        ("Mean transmit power", shown("mean_power_dbm", "dBm")),
        ("Interference over thermal", shown("mean_iot_db", "dB")),
        ("Resources used", shown("resource_use")),
        ("Handovers", _handovers(summary)),
        ("Controller", _controller(result)),
        ("Your code", in_words(functions_of(result)) or "-"),
        ("Floors relaxed", f"{summary['relaxed_floors']:,}" if summary["relaxed_floors"] else "-"),
    ]
    return [row for row in rows if row[1] != "-"]


def in_words(functions: Mapping[str, str]) -> str:
    return " and ".join(f"the {key.replace('_', ' ')} {name}" for key, name in functions.items())


def _shown(measures: Mapping[str, Any], key: str, unit: str = "") -> str:
    if key not in measures:
        return _MISSING
    return percent(measures[key]) if MEASURES[key].unit == "%" else figure(measures[key], unit)


def _handovers(summary: dict[str, Any]) -> str:
    failed = f", {summary['handover_failures']:,} failed" if "handover_failures" in summary else ""
    return "{handovers:,} made{} (ping-pongs {ping_pongs:,}, link failures {link_failures:,})".format(failed, **summary)


def _controller(result: Result) -> str:
    settings, summary = result.scenario.controller, result.summary
    if not settings.enabled:
        return "off: 3GPP open loop"
    return (
        f"{result.controller or settings.objective}, every {settings.period_ms:g} ms: "
        f"{summary['controller_updates']:,} updates of {figure(result.timing['solve_ms'], 'ms')}, "
        f"{summary['controller_failures']:,} failures"
    )


def breakdowns(result: Result) -> list[TextTable]:
    """By group where there are several, and by source where any has a queue."""
    tables = [_by_group(result)] if len(result.scenario.groups) > 1 else []
    return [table for table in (*tables, _by_source(result)) if table.rows]


def delays_by_source(result: Result) -> dict[tuple[str, str], Counter[float]]:
    """Delivered packets by their delay in ms, for each group and source that has any."""
    group_of = dict(_rows(result, "ues", "ue", "group"))
    found: dict[tuple[str, str], Counter[float]] = defaultdict(Counter)
    for ue, source, delay_ms, packets in _rows(result, "delays", "ue", "source", "delay_ms", "packets"):
        found[group_of[ue], source][delay_ms] += packets
    return dict(found)


def _by_group(result: Result) -> TextTable:
    groups = [row for batch in result.arrow_batches("groups") for row in batch.to_pylist()]
    keys = [key for key in _GROUP_COLUMNS if any(_shown(row, key) != "-" for row in groups)]
    rows = [[row["group"], f"{row['ues']:,}", *(_shown(row, key) for key in keys)] for row in groups]
    return TextTable(["Group", "UEs", *(_GROUP_COLUMNS[key] for key in keys)], rows)


def _by_source(result: Result) -> TextTable:
    delays, rows = delays_by_source(result), []
    bits: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for group, source, *own in _rows(
        result, "sources", "group", "source", "offered_bits", "dropped_bits", "queued_bits"
    ):
        if source != "full-buffer":
            bits[group, source].append(own)
    for (group, source), of_ues in bits.items():
        offered, *left = map(sum, zip(*of_ues, strict=True))
        delays_ms = [figure(_percentile(delays.get((group, source), Counter()), share)) for share in (50, 95)]
        rows.append([group, source, *delays_ms, *(percent(part / offered if offered else None) for part in left)])
    header = ["Group", "Source", "Median delay\nms", "95th pct delay\nms", "Dropped", "Left waiting"]
    span = ", warm-up included" * bool(result.scenario.warmup_s)
    return TextTable(header, rows, f"Delay is of what was delivered. The shares are of all offered bits{span}.")


def _percentile(counts: Counter[float], percentage: int) -> float | None:
    values = sorted(counts)
    up_to = list(accumulate(100 * counts[value] for value in values))
    return values[bisect_left(up_to, percentage * counts.total())] if values else None


def _rows(result: Result, table: str, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Without pandas, whose import takes as long as a short run."""
    for batch in result.arrow_batches(table, columns):
        yield from zip(*(batch[name].to_pylist() for name in columns), strict=True)
