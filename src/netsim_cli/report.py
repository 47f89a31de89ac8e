"""`netsim report`."""

from pathlib import Path
from typing import Annotated

import typer

from netsim_cli import console
from netsim_cli.compare_periods import MeasureOption
from netsim_cli.sweep import BaselineOption, parse_baseline


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that a run or a campaign wrote.")],
    baseline: BaselineOption = None,
    measures: MeasureOption = None,
) -> None:
    """Draw a run or a campaign: figures for papers, and one page to read."""
    import analysis

    page = analysis.write_report(folder, baseline=parse_baseline(baseline), measures=measures)
    console.say(f"The figures are in {page.with_name('figures')}, and the report is\n{page}")
