"""`netsim run`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.measures import figure, percent
from netsim_cli import console
from netsim_cli.console import JsonOption, ScenarioArgument, SetOption

if TYPE_CHECKING:
    from netsim.results.result import Result

_GROUP_COLUMNS = {
    "mean_throughput_mbps": "Mean Mbit/s",
    "p5_throughput_mbps": "5th pct Mbit/s",
    "p95_delay_ms": "95th pct delay ms",
}


def run(
    source: ScenarioArgument,
    settings: SetOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the result, with its trace, in this folder.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate one scenario, and print its summary."""
    import netsim
    import scenarios
    from netsim_cli.progress import showing_progress
    from scenarios.overrides import parse_settings

    scenario = scenarios.load(source, parse_settings(settings or []))
    with showing_progress() as progress:
        result = netsim.run(scenario, out=out, progress=progress)
    if as_json:
        console.print_json(result.summary)
        return
    summary = result.summary
    console.say(
        f"{source}: {summary['ues']} UEs, {summary['cells']} cells, {scenario.duration_s:g} s, seed {scenario.seed}\n"
    )
    console.print_table(None, _measures(result))
    _print_groups(result)
    kept = f"The result is in {out}" if out else "Add --out DIR to keep the trace."
    console.say(f"\nTook {figure(result.timing['wall_s'], 's')}. {kept}")


def _measures(result: Result) -> list[tuple[str, str]]:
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
        (
            "Handovers",
            "{handovers:,}, with {ping_pongs:,} ping-pongs; {link_failures:,} link failures".format(**summary),
        ),
        ("Controller", _controller(result)),
        ("Floors relaxed", f"{summary['relaxed_floors']:,}" if summary["relaxed_floors"] else "-"),
    ]
    return [row for row in rows if row[1] != "-"]


def _controller(result: Result) -> str:
    settings, summary = result.scenario.controller, result.summary
    if not settings.enabled:
        return "off: 3GPP open loop"
    return (
        f"{settings.objective}, every {settings.period_ms:g} ms: {summary['controller_updates']:,} updates "
        f"of {figure(result.timing['solve_ms'], 'ms')}, {summary['controller_failures']:,} failures"
    )


def _print_groups(result: Result) -> None:
    if len(result.scenario.groups) > 1:
        groups = [row for batch in result.arrow_batches("groups") for row in batch.to_pylist()]
        console.say()
        console.print_table(
            ("Group", "UEs", *_GROUP_COLUMNS.values()),
            [(row["group"], str(row["ues"]), *(figure(row[key]) for key in _GROUP_COLUMNS)) for row in groups],
        )
