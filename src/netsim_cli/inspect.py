"""`netsim inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from analysis.measures import figure
from netsim_cli import console

_FLIGHTS_SHOWN = 30
_FACTS = {
    "rows": ("Rows", ""),
    "sites": ("Sites", ""),
    "cells": ("Cells", ""),
    "links": ("Links", ""),
    "polygons": ("Polygons", ""),
    "area_km2": ("Area", "km²"),
    "gain_dbi": ("Gain", "dBi"),
    "horizontal_beamwidth_deg": ("Horizontal beamwidth", "degrees"),
    "vertical_beamwidth_deg": ("Vertical beamwidth", "degrees"),
    "downtilt_deg": ("Downtilt", "degrees"),
    "peak_azimuth_deg": ("Peak, from boresight", "degrees"),
    "duration_s": ("Last change", "s"),
    "max_rate_mbps": ("Highest rate", "Mbit/s"),
}


def inspect(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A mission, log, site list, pattern, area, rate trace, gain matrix or map."
        ),
    ],
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="KEY=COLUMN", help="Name a column, as in latitude=3 or time_ms=Zeit. Repeats."
        ),
    ] = None,
    as_json: console.JsonOption = False,
) -> None:
    """Say what is understood of an input file, and what is assumed."""
    from scenarios.importers.describe import describe
    from scenarios.loading.overrides import parse_settings

    facts = describe(file, parse_settings(columns or [], "--column", column_name))
    if as_json:
        console.print_json(facts)
    else:
        _print_facts(file, facts)
    console.warn(facts["warnings"], beside_json=as_json)


def _print_facts(file: Path, facts: dict[str, Any]) -> None:
    console.say(f"{file} is {facts['format']}.")
    if facts["origin"]:
        latitude, longitude = facts["origin"]
        console.say(
            f"Its {'start' if facts['kind'] == 'flight' else 'middle'} is at [{latitude:.6f}, {longitude:.6f}]."
        )
    console.say()
    if facts["kind"] == "flight":
        _print_flights(facts["flights"])
    else:
        shown = [(label, figure(facts[key], unit)) for key, (label, unit) in _FACTS.items() if key in facts]
        for name, axis in facts.get("axes", {}).items():
            shown.append((name, f"{axis['from']:g} to {axis['to']:g}, {axis['points']:,} points"))
        console.print_table(None, shown)
    if notes := [f"- {text}" for text in facts["assumptions"] if text not in facts["warnings"]]:
        console.say("\n".join(("\nAssumed:", *notes)))
    elif not facts["warnings"]:
        console.say("\nNothing was assumed.")


def column_name(text: str) -> str | int:
    return int(text) if text.isdecimal() and int(text) else text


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
