"""`netsim compare`."""

from typing import Annotated

import typer

from netsim_cli import campaigns, console
from netsim_cli.campaigns import OutOption, SchedulerOption, SummariesOption, WorkersOption
from netsim_cli.console import JsonOption, ScenarioArgument, SetOption

_MEASURE_HELP = "Tune for and judge by this. By default geomean_throughput_mbps, or p95_delay_ms without full buffers."


def compare(
    source: ScenarioArgument,
    out: OutOption,
    measure: Annotated[str | None, typer.Option(metavar="KEY", help=_MEASURE_HELP)] = None,
    seeds: Annotated[int | None, typer.Option(metavar="N", help="Runs of each variant. By default 5.")] = None,
    settings: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    summaries_only: SummariesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Find what the controller gains over open loop, as it is and tuned."""
    import analysis
    import scenarios
    from analysis.tables import comparison_table
    from scenarios.loading.overrides import parse_settings

    campaign = scenarios.comparison(scenarios.load(source, parse_settings(settings or [])), measure, seeds)
    result = campaigns.run_campaign(campaign, out, workers, scheduler, summaries_only)
    found, page = analysis.compare_controller(result), analysis.write_report(result)
    if as_json:
        answer = {name: getattr(found, name) for name in ("answer", "measure", "settings", "tuned", "notes")}
        console.print_json(answer | {"gains": campaigns.records(found.gains)})
    else:
        if found.settings:
            table = comparison_table(found)
            console.print_table(table.header, table.rows)
            console.say(f"\n{table.caption}")
        console.say("\n".join((*found.notes, "", found.answer, "", f"The report is {page}")))
    campaigns.end_with_failures(result)
