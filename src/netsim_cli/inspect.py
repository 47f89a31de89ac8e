"""`netsim inspect`."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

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
    kind: Annotated[
        Literal["flight", "sites", "area", "antenna", "gains", "rates", "map"] | None,
        typer.Option(help="Read it as this, as a scenario's key would."),
    ] = None,
    ground_elevation_m: Annotated[
        float | None, typer.Option(metavar="M", help="Of the ground, for a flight's heights above sea level.")
    ] = None,
    heights_above: Annotated[
        Literal["ground", "sea"] | None, typer.Option(help="What a flight's heights count from.")
    ] = None,
    speed_mps: Annotated[
        float | None, typer.Option(metavar="M/S", help="A flight's speed, in place of the file's.")
    ] = None,
    firmware: Annotated[
        Literal["ardupilot", "px4"] | None, typer.Option(help="Whose rules a mission is flown by.")
    ] = None,
    sites_where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep the rows with this value. Repeats.")
    ] = None,
    variable: Annotated[str | None, typer.Option(metavar="NAME", help="The matrix in a .mat file.")] = None,
    as_json: console.JsonOption = False,
) -> None:
    """Say what is understood of an input file, and what is assumed."""
    from pydantic import ValidationError

    from netsim.config.mobility import Flight
    from netsim.support.errors import InputError
    from scenarios.importers.describe import describe
    from scenarios.loading.overrides import parse_settings

    keys = {
        "ground_elevation_m": ground_elevation_m,
        "heights_above": heights_above,
        "speed_mps": speed_mps,
        "firmware": firmware,
    }
    try:
        flight = Flight.model_validate({"file": str(file)} | {key: keys[key] for key in keys if keys[key] is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{_option(str(fault['loc'][0]))}: {fault['msg'].lower()}") from None
    named = parse_settings(columns or [], "--column", column_name)
    where = parse_settings(sites_where or [], "--sites-where", str)
    try:
        facts = describe(file, named, kind, flight, where, variable)
    except InputError as error:
        options = [_option(key) for key in (*keys, "sites_where") if key in str(error)]
        options += ["--column KEY=COLUMN"] * bool(re.search(r"\bcolumns = |in columns\b", str(error)))
        raise InputError(f"{error} (here: {', '.join(options)})" if options else str(error)) from None
    if as_json:
        console.print_json(facts)
    else:
        _print_facts(file, facts)
    console.warn(facts["warnings"], beside_json=as_json)


def _option(key: str) -> str:
    return "--" + key.replace("_", "-")


def _print_facts(file: Path, facts: dict[str, Any]) -> None:
    from analysis.measures import figure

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
    from analysis.measures import figure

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
