"""`netsim fit`."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from netsim.support.errors import InputError
from netsim_cli import console
from netsim_cli.inspect import column_name

_FIGURE = "fit"
_LEAST_EXPONENT = 1.8


def fit(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A table of flight, position, height, cell and RSRP.")],
    sites: Annotated[Path, typer.Option("--sites", metavar="SITES", help="The site list.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For scenario.toml, sites.csv and the figure.")],
    carrier_ghz: Annotated[float, typer.Option(help="Sets the level of the loss, which RSRP cannot tell.")] = 0.8,
    ground_elevation_m: Annotated[float | None, typer.Option(help="For heights above sea level.")] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="KEY=COLUMN", help="Name a column of the log, as in rsrp_dbm=Level. Repeats."),
    ] = None,
    as_json: console.JsonOption = False,
) -> None:
    """Fit antennas, loss and shadowing to measured RSRP, and write a scenario."""
    from analysis.figures import files
    from analysis.figures.fits import measured_against_predicted
    from netsim.storage.whole import write_together
    from scenarios.fitting import writing
    from scenarios.fitting.fit import fit_readings
    from scenarios.fitting.readings import read_readings
    from scenarios.loading.overrides import parse_settings

    if not 0.1 <= carrier_ghz <= 100:
        raise InputError(f"--carrier-ghz {carrier_ghz:g} is out of range; give GHz from 0.1 to 100")
    files.check_room(out, [_FIGURE])
    writing.check_room(out, [log, sites])
    readings = read_readings(log, sites, parse_settings(columns or [], "--column", column_name), ground_elevation_m)
    for assumption in readings.assumptions:
        console.note(f"{'Warning' if assumption in readings.warnings else 'Note'}: {assumption}")
    found = fit_readings(readings, carrier_ghz)
    summary = writing.summarise(found)
    predictions_dbm = {
        f"As listed: {summary['rms_before_db']:.1f} dB RMS": found.before_dbm,
        f"Fitted on other {found.left_out}: {summary['rms_db']:.1f} dB RMS": found.unseen_dbm,
    }
    figure = measured_against_predicted(readings.rsrp_dbm, predictions_dbm, found.unexplained[readings.cell])
    contents = writing.files(found, carrier_ghz, out) | files.render({_FIGURE: figure}, out)
    write_together(contents)
    if as_json:
        console.print_json(summary)
    else:
        _print(summary, found.shared, carrier_ghz)
        console.say(f"\nWrote {', '.join(path.name for path in contents)} in {out}")
        console.say(f"Run it with: netsim run {shlex.quote(str(out / 'scenario.toml'))}")
    console.warn(_warnings(summary), beside_json=as_json)


def _warnings(summary: dict[str, Any]) -> Iterator[str]:
    for name in summary["unexplained"]:
        yield (
            f'no pattern explains the readings of cell "{name}", so it stays as listed; '
            "check its position, and whether two transmitters share its name"
            + ". Strong shadowing looks the same in a log of one cell, so log others too"
            * (len(summary["cells"]) == 1)
        )
    for name in summary["azimuth_at_edge"]:
        yield f'cell "{name}" may point further round than was measured; fly on both sides of its beam'
    if summary["exponent"] < _LEAST_EXPONENT:
        yield (
            f"the exponent, {summary['exponent']:.2f}, is below free space's 2. A log that lacks weak readings "
            "gives that; the scenario then overstates the gain to far cells"
        )
    if summary["rms_db"] > summary["rms_before_db"]:
        yield f"the fit predicts unseen {summary['left_out']} worse than the list does; measure more widely"


def _print(summary: dict[str, Any], shared: dict[str, float], carrier_ghz: float) -> None:
    from scenarios.importers.files.source import quoted

    def value(of: dict[str, Any], key: str, digits: int) -> str:
        error = of["standard_error"].get(key)
        return f"{of[key]:.{digits}f}" + ("" if error is None else f" ± {error:.{digits}f}")

    def aim(cell: dict[str, Any], key: str, digits: int) -> str:
        if key in cell["kept"]:
            return f"{cell[key]:g}° kept"
        return f"{cell['listed_' + key]:g}° to {value(cell, key, digits)}°"

    console.say(
        f"On {summary['left_out']} left out of the fit, the error is {summary['rms_db']:.2f} dB RMS, "
        f"from {summary['rms_before_db']:.2f} dB with the list as it is.\n"
    )
    console.print_table(
        ("Cell", "Readings", "Azimuth", "Downtilt", "RMS error"),
        (
            (
                c["name"],
                f"{c['readings']:,}",
                aim(c, "azimuth_deg", 1),
                aim(c, "downtilt_deg", 1),
                f"{c['rms_db']:.1f} dB",
            )
            for c in summary["cells"]
        ),
    )
    if summary["unheard"]:
        console.say(f"Kept as listed, for want of readings: {quoted(*summary['unheard'])}")
    console.say()
    console.print_table(
        ("For all cells", "Value", "Is"),
        ((name, value(summary, name, 2), "kept" if name in summary["kept"] else "fitted") for name in shared),
    )
    console.say("\n± is a standard error. What the log cannot tell is kept, as listed or at its default.")
    console.say("RSRP cannot part the loss from the cells' power and gain, so intercept_db gives")
    console.say(f"the loss of free space at {carrier_ghz:g} GHz (--carrier-ghz) at the readings' mean distance.")
