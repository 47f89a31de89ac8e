"""`netsim export`."""

from pathlib import Path
from typing import Annotated

import typer

from netsim_cli import console


def export(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that a run wrote.")]) -> None:
    """Write a result's tables as CSV files, in its folder."""
    import analysis
    from netsim.storage.campaign import refuse_campaign
    from netsim.storage.result import Result

    refuse_campaign(folder)
    for path in analysis.export(Result.load(folder)):
        console.say(f"Wrote {path}")
