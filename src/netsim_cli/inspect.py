"""`netsim inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from analysis.measures import figure
from netsim_cli import console

_FLIGHTS_SHOWN = 30


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A mission, a table of tracks, a site list or a gain matrix.")
    ],
    as_json: console.JsonOption = False,
) -> None:
    """Say what is understood of an input file, and what is assumed."""
    from scenarios.importers.describe import describe

    facts = describe(file)
    if as_json:
        console.print_json(facts)
        return
    console.say(f"{file} is {facts['format']}.")
    if facts["origin"]:
        latitude, longitude = facts["origin"]
        console.say(
            f"Its {'start' if facts['kind'] == 'flight' else 'middle'} is at [{latitude:.6f}, {longitude:.6f}]."
        )
    console.say()
    if facts["kind"] == "flight":
        _print_flights(facts["flights"])
    elif facts["kind"] == "gains":
        console.print_table(None, [("Links", f"{facts['links']:,}")])
    else:
        console.print_table(None, [("Sites", f"{facts['sites']:,}"), ("Cells", f"{facts['cells']:,}")])
    console.say("\nAssumed:" if facts["assumptions"] else "\nNothing was assumed.")
    for assumption in facts["assumptions"]:
        console.say(f"- {assumption}")


def _print_flights(flights: list[dict[str, Any]]) -> None:
    units = {"start_s": "s", "duration_s": "s", "length_m": "m", "max_height_m": "m"}
    console.print_table(
        ("UE", "Points", "Start", "Duration", "Length", "Highest"),
        (
            (
                flight["name"] or "-",
                f"{flight['points']:,}",
                *(figure(flight[key], units[key]) for key in units),
            )
            for flight in flights[:_FLIGHTS_SHOWN]
        ),
    )
    if len(flights) > _FLIGHTS_SHOWN:
        console.say(f"and {len(flights) - _FLIGHTS_SHOWN:,} more, which --json lists")
