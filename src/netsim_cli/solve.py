"""`netsim solve`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netsim.support.errors import InputError
from netsim_cli import console

if TYPE_CHECKING:
    from powerctl import Solution


def _each(meaning: str) -> Any:
    return typer.Option(metavar="X", help=f"{meaning} One number, or one for each link with commas between.")


def solve(
    file: Annotated[Path, typer.Argument(metavar="GAINS", help="CSV, .npy or .mat: a row for each transmitter.")],
    noise: Annotated[str, _each("Linear, in the unit of the powers.")],
    max_power: Annotated[str, _each("Linear, in any unit.")],
    method: Annotated[str, typer.Option(metavar="M", help="Any powerctl method.")] = "sgp",
    min_power: Annotated[str, _each("Linear.")] = "0",
    min_rate: Annotated[str | None, _each("Floors, in bit/s/Hz.")] = None,
    weights: Annotated[str | None, _each("1/N if left out.")] = None,
    db: Annotated[bool, typer.Option("--db", help="The gains are in dB. Noise and powers stay linear.")] = False,
    transpose: Annotated[bool, typer.Option("--transpose", help="The file has a row for each receiver.")] = False,
    variable: Annotated[str | None, typer.Option(metavar="NAME", help="The matrix in a .mat file.")] = None,
    tolerance: Annotated[float | None, typer.Option(help="When to stop; for exact methods, the gap.")] = None,
    time_limit_s: Annotated[float, typer.Option(help="For exact methods.")] = 60.0,
    as_json: console.JsonOption = False,
) -> None:
    """Choose the powers for one gain matrix."""
    import powerctl
    from scenarios.importers.network.gains import read_gains

    gains, assumptions = read_gains(file, db, transpose, variable)
    for assumption in assumptions:
        console.note(f"Note: {file}: {assumption}")
    given = {"noise": noise, "max_power": max_power, "min_power": min_power, "min_rate": min_rate, "weights": weights}
    try:
        problem = powerctl.Problem(gains, **{name: _numbers(name, text) for name, text in given.items() if text})
        solution = powerctl.solve(problem, method, tolerance=tolerance, time_limit_s=time_limit_s)
    except ValueError as error:
        raise InputError(str(error)) from None
    except powerctl.SolverError as error:
        console.note(f"Error: {error}")
        raise typer.Exit(1) from None
    if as_json:
        arrays = {name: getattr(solution, name).tolist() for name in ("power", "sinr", "rates")}
        figures = ("objective", "upper_bound", "iterations", "converged")
        console.print_json(arrays | {name: getattr(solution, name) for name in figures})
    else:
        _print(solution, method)


def _numbers(name: str, text: str) -> Any:
    try:
        return [float(part) for part in text.split(",")] if "," in text else float(text)
    except ValueError:
        raise InputError(f"--{name.replace('_', '-')} {text}: give a number, or numbers with commas between") from None


def _print(solution: Solution, method: str) -> None:
    console.print_table(
        ("Link", "Power", "SINR dB", "Rate bit/s/Hz"),
        (
            (str(link), f"{power:.4g}", f"{10 * math.log10(sinr):.1f}" if sinr > 0 else "-", f"{rate:.4f}")
            for link, (power, sinr, rate) in enumerate(zip(solution.power, solution.sinr, solution.rates, strict=True))
        ),
    )
    bound = "" if solution.upper_bound is None else f", and none is above {solution.upper_bound:.4f}"
    console.say(f"\nThe weighted sum rate is {solution.objective:.4f} bit/s/Hz{bound}.")
    ending = "converged" if solution.converged else "stopped before it converged,"
    console.say(f"{method} {ending} after {solution.iterations:,} iterations.")
