"""`netsim sweep`."""

from typing import Annotated, Any

import typer

from netsim.support.errors import InputError
from netsim_cli import campaigns, console
from netsim_cli.campaigns import OutOption, SchedulerOption, SummariesOption, WorkersOption
from netsim_cli.console import JsonOption, ScenarioArgument, SetOption

BaselineOption = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME|KEY=VALUE", help="What to compare with: a variant, or a value of a varied key."),
]


def sweep(
    source: ScenarioArgument,
    out: OutOption,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B,C", help="A key's values, in place of [sweep]. Repeats.")
    ] = None,
    seeds: Annotated[int | None, typer.Option(metavar="N", help="Runs of each setting. By default 5.")] = None,
    settings: SetOption = None,
    baseline: BaselineOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    summaries_only: SummariesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Run every combination of some values on the same seeds, and compare them."""
    import analysis
    import scenarios
    from analysis.statistics import check_baseline
    from analysis.tables import sweep_table
    from scenarios.loading.overrides import parse_settings, parse_values

    grid = parse_settings(vary or [], "--vary", parse_values)
    if len(grid) < len(vary or []):
        raise InputError("--vary names a key twice; give all its values at once, as KEY=A,B,C")
    campaign = scenarios.Campaign(scenarios.load(source, parse_settings(settings or [])), grid or None, seeds)
    chosen = parse_baseline(baseline)
    if chosen:
        check_baseline(chosen, campaign.settings)
    result = campaigns.run_campaign(campaign, out, workers, scheduler, summaries_only)
    comparison = analysis.compare(result, chosen)
    page = analysis.write_report(result, baseline=chosen)
    if as_json:
        console.print_json({"runs": campaigns.records(result.runs), "comparison": campaigns.records(comparison)})
    elif len(comparison):
        table = sweep_table(comparison)
        console.print_table(table.header, table.rows)
        console.say(f"\n{table.caption} The report is {page}")
    campaigns.end_with_failures(result)


def parse_baseline(texts: list[str] | None) -> dict[str, Any] | None:
    from netsim.config.spelling import toml_value
    from netsim.storage.campaign import VARIANT, as_cell
    from scenarios.loading.overrides import parse_settings

    settings = [text if "=" in text else f"{VARIANT}={toml_value(text)}" for text in texts or []]
    values = parse_settings(settings, "--baseline")
    return {key: as_cell(value) for key, value in values.items()} or None
