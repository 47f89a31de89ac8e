"""What `sweep`, `compare` and `compare-periods` share."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netsim_cli import console

if TYPE_CHECKING:
    import pandas as pd

    from netsim.storage.campaign import CampaignResult
    from scenarios.campaign.campaign import Campaign

OutOption = Annotated[Path, typer.Option(metavar="DIR", help="The campaign's folder. Runs that it has are kept.")]
WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Local workers. By default, one a core.")]
SchedulerOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this running Dask scheduler.")]
SummariesOption = Annotated[bool, typer.Option("--summaries-only", help="Keep no tables of the single runs.")]

_FAILURES_SHOWN = 5


def run_campaign(
    campaign: Campaign, out: Path, workers: int | None, scheduler: str | None, summaries_only: bool
) -> CampaignResult:
    from netsim_cli.progress import showing_progress

    with showing_progress(lambda done, total: f"{done:,} of {total:,} runs done") as progress:
        return campaign.run(out, workers, scheduler=scheduler, summaries_only=summaries_only, progress=progress)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """For JSON: what is missing is null."""
    rows: list[dict[str, Any]] = json.loads(table.to_json(orient="records", double_precision=15))
    return rows


def end_with_failures(result: CampaignResult) -> None:
    failed = result.runs[result.runs["error"].notna()]
    for run in failed.head(_FAILURES_SHOWN).itertuples():
        console.note(f"Failed: {run.error}\n  Repeat it with: {run.repeat}")
    if len(failed):
        console.note(f"{len(failed):,} of {len(result.runs):,} runs failed; runs.csv has each error.")
        raise typer.Exit(1)
