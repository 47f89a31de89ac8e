"""`netsim init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from netsim_cli import console


def init(
    preset: Annotated[str, typer.Argument(metavar="PRESET", help="Such as paper, fleet or corridor.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(),
) -> None:
    """Write a preset, commented and with its data files, to edit."""
    from scenarios import presets

    paths = presets.copy(preset, out)
    for path in paths:
        console.say(f"Wrote {path}")
    console.say(f"Run it with: netsim run {shlex.quote(str(paths[0]))}")
