"""`netsim compare-periods`."""

from typing import Annotated

import typer

from netsim_cli import campaigns, console
from netsim_cli.campaigns import OutOption, SchedulerOption, SummariesOption, WorkersOption
from netsim_cli.console import JsonOption, ScenarioArgument, SetOption

MeasureOption = Annotated[
    list[str] | None,
    typer.Option("--measure", metavar="KEY", help="Judge by this key of the summary, such as p95_delay_ms. Repeats."),
]


def compare_periods(
    source: ScenarioArgument,
    out: OutOption,
    periods: Annotated[
        str | None, typer.Option(metavar="10,100,1000", help="In ms. By default ten, from 10 ms to 10 s.")
    ] = None,
    seeds: Annotated[int | None, typer.Option(metavar="N", help="Runs of each period. By default 10.")] = None,
    settings: SetOption = None,
    measures: MeasureOption = None,
    no_tuning: Annotated[
        bool, typer.Option("--no-tuning", help="Skip the tuned open loop, and so the break-even period.")
    ] = False,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    summaries_only: SummariesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Find how often the controller must run to keep its gain over open loop."""
    import analysis
    import scenarios
    from analysis.tables import period_table
    from netsim.storage.measures import check_measures
    from scenarios.loading.overrides import parse_settings, parse_values

    scenario = scenarios.load(source, parse_settings(settings or []))
    check_measures(measures or (), scenario)
    tune = False if no_tuning else measures[0] if measures else True
    campaign = scenarios.period_study(scenario, None if periods is None else parse_values(periods), seeds, tune=tune)
    result = campaigns.run_campaign(campaign, out, workers, scheduler, summaries_only)
    study = analysis.compare_periods(result, measures)
    page = analysis.write_report(result, measures=measures)
    if as_json:
        answer = {name: getattr(study, name) for name in ("period_ms", "break_even_ms", "answer", "measures", "notes")}
        console.print_json(answer | {"periods": campaigns.records(study.table)})
    else:
        table = period_table(study)
        console.print_table(table.header, table.rows)
        console.say("\n".join(("", f"The report is {page}", table.caption, *study.notes, "", study.answer)))
    campaigns.end_with_failures(result)
