"""`netsim reproduce`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netsim_cli import console
from netsim_cli.console import JsonOption

if TYPE_CHECKING:
    from scenarios.paper import Case1, Case2

_FIGURES = ("case1-starts", "case2-layout", "case2-drops", "case2-cdf", "case2-convergence")
# For each case: its heading, and its rows as (key, label, format).
_TABLES = {
    "case1": (
        "Case 1: 4 links, {starts:,} random starts",
        [
            ("mapel", "Optimum by MAPEL, bit/s/Hz", ".3f"),
            ("branch_and_bound", "Optimum by branch and bound, bit/s/Hz", ".3f"),
            ("success_rate", "Starts that reach it: Algorithm 1 (sgp)", ".1%"),
            ("am_gm_success_rate", "Starts that reach it: older condensation (am-gm)", ".1%"),
        ],
    ),
    "case2": (
        "Case 2: 48 UAVs, {drops:,} drops",
        [
            ("open_loop", "Mean bit/s/Hz: open loop", ".2f"),
            ("with_floors", "Mean bit/s/Hz: floors at open-loop rates", ".2f"),
            ("no_floors", "Mean bit/s/Hz: no floors", ".2f"),
            ("muted_share", "No floors: UAVs muted", ".0%"),
            ("no_floors_gain", "No floors: gain over open loop", ".0%"),
        ],
    ),
}


def reproduce(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw the five figures in this folder, as PNG and PDF.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Repeat the paper's two cases, and print our figures beside its own."""
    from netsim_cli.progress import showing_progress
    from scenarios import paper

    if out:
        from analysis.figures.files import check_room

        check_room(out, _FIGURES)
    with showing_progress():
        case1, case2 = paper.case1(), paper.case2()
    answer = {"case1": case1.summary, "case2": case2.summary, "paper": paper.PUBLISHED}
    if out:
        _draw(case1, case2, out)
    if as_json:
        console.print_json(answer)
        return
    _print_tables(answer)
    console.say(f"Muted means below {paper.MUTED_BELOW} bit/s/Hz here. The paper's own means give a gain of 161%.")
    console.say("docs/paper.md has the assumptions, and what differs.")
    console.say(f"The figures are in {out}" if out else "Add --out DIR to draw the five figures.")


def _print_tables(answer: dict[str, Any]) -> None:
    for case, (heading, rows) in _TABLES.items():
        ours, theirs = answer[case], answer["paper"][case]
        console.print_table(
            (heading.format_map(ours), "Ours", "The paper"),
            [
                (label, f"{ours[key]:{form}}", f"{theirs[key]:{form}}" if key in theirs else "-")
                for key, label, form in rows
            ],
        )
        console.say()


def _draw(case1: Case1, case2: Case2, folder: Path) -> None:
    from analysis.figures import files, paper

    figures = (
        paper.starts(case1.sgp_ends, case1.optimum),
        paper.layout(case2.outlines_m, case2.sites_m, case2.uavs_m),
        paper.drop_means(case2.rates),
        paper.rate_distribution(case2.rates),
        paper.convergence(case2.histories),
    )
    files.save(dict(zip(_FIGURES, figures, strict=True)), folder)
