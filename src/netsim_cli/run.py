"""`netsim run`."""

from pathlib import Path
from typing import Annotated

import typer

from netsim_cli import console
from netsim_cli.console import JsonOption, ScenarioArgument, SetOption


def run(
    source: ScenarioArgument,
    settings: SetOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the result, with its trace, in this folder.")
    ] = None,
    as_json: JsonOption = False,
    threads: Annotated[int | None, typer.Option(metavar="N", help="By default one a core for a large network.")] = None,
) -> None:
    """Simulate one scenario, and print its summary."""
    import netsim
    import scenarios
    from analysis.measures import figure
    from analysis.overview import breakdowns, extent, overview, starvation
    from netsim_cli.progress import showing_progress
    from scenarios.loading.overrides import parse_settings

    scenario = scenarios.load(source, parse_settings(settings or []))
    with showing_progress() as progress:
        result = netsim.run(scenario, out=out, progress=progress, threads=threads)
    if as_json:
        console.print_json(result.summary)
        return
    console.say(f"{source}: {extent(result)}\n")
    console.print_table(None, overview(result))
    for header, rows, caption in breakdowns(result):
        console.say()
        console.print_table(header, rows)
        if caption:
            console.say(caption)
    if sentence := starvation(result):
        console.say(f"\n{sentence}")
    kept = f"The result is in {out}; `netsim report` draws it." if out else "Add --out DIR to keep the trace."
    console.say(f"\nTook {figure(result.timing['wall_s'], 's')}. {kept}")
    console.warn(scenario.inputs.warnings)
