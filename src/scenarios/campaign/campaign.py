"""A campaign: settings times seeds, of which only the missing runs are run."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import distributed

from netsim.storage.campaign import CampaignResult, as_cell
from netsim.storage.record import Record
from netsim.support.errors import InputError
from scenarios.campaign.cluster import cluster_at, given_cluster
from scenarios.campaign.folder import CampaignFolder
from scenarios.campaign.grid import Grid, dotted, list_seeds
from scenarios.campaign.ledger import Design, Ledger
from scenarios.campaign.runner import Runner
from scenarios.campaign.settings import Setting, prepare
from scenarios.loading.loader import Source, load

_DEFAULT_SEEDS = 5
_MOST_WORKERS = 1024


class Campaign:
    """Every variant, with every combination of the varied values, on the same seeds.

    `scenario` is anything that `scenarios.load` takes. `vary` gives dotted keys their values. `variants` gives names
    their overrides, among which "power_control", "controller" and "script" go to `netsim.run`, as fresh copies in each
    run. Without both, the scenario's `[sweep]` table holds. `seeds` is a list, or a count that starts at
    the scenario's seed.
    """

    _is_study = False

    def __init__(
        self,
        scenario: Source,
        vary: Mapping[str, Iterable[Any]] | None = None,
        seeds: int | Iterable[int] | None = None,
        *,
        variants: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        self._base = load(scenario)
        table = self._base.sweep
        self._from_file = vary is None and variants is None
        if self._from_file:
            vary, variants = dotted(table.vary), {name: dotted(keys) for name, keys in table.variants.items()}
        self._grid = Grid({} if vary is None else vary, {} if variants is None else variants)
        self._seeds = list_seeds(
            (table.seeds or _DEFAULT_SEEDS) if seeds is None else seeds, self._base.seed, self._grid
        )

    @property
    def settings(self) -> list[dict[str, Any]]:
        """Each setting's variant and varied values."""
        return [{key: as_cell(value) for key, value in point.values.items()} for point in self._grid]

    def run(
        self,
        out: str | os.PathLike[str],
        workers: int | None = None,
        *,
        client: distributed.Client | None = None,
        scheduler: str | None = None,
        summaries_only: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> CampaignResult:
        """Do the runs that the folder `out` lacks. One that fails has its `error` in the result's `runs`.

        They go to `client`, to the Dask scheduler at the address `scheduler`, or to so many local `workers`, by
        default one a core. `progress(done, total)` is called at the start and after each run.
        """
        _check_engine(workers, client, scheduler)
        settings = prepare(self._base, self._grid)
        folder = CampaignFolder(Path(out).expanduser())
        folder.check()
        with contextlib.ExitStack() as stack:
            cluster = None if client is None else given_cluster(client)
            if scheduler is not None:
                cluster = stack.enter_context(cluster_at(scheduler))
            stack.enter_context(folder.locked())
            return self._carry_out(Runner(stack, cluster, workers, progress), folder, settings, summaries_only)

    def _carry_out(
        self, runner: Runner, folder: CampaignFolder, settings: list[Setting], summaries_only: bool
    ) -> CampaignResult:
        """A campaign in several stages replaces this."""
        return runner.complete(self._ledger(folder, settings, summaries_only))

    def _ledger(
        self, folder: CampaignFolder, settings: list[Setting], summaries_only: bool, tuning: Record | None = None
    ) -> Ledger:
        design = Design(self._grid.keys, self._grid.varied, self._from_file, self._is_study, tuning)
        return Ledger(folder, self._base, design, settings, self._seeds, summaries_only)


def run_stage(campaign: Campaign, runner: Runner, path: Path, summaries_only: bool) -> CampaignResult:
    """A campaign as a stage of another, with a folder of its own."""
    folder = CampaignFolder(path)
    folder.check()
    with folder.locked():
        return runner.complete(campaign._ledger(folder, prepare(campaign._base, campaign._grid), summaries_only))


def _check_engine(workers: int | None, client: object, scheduler: str | None) -> None:
    engines = {"workers": workers, "client": client, "scheduler": scheduler}
    given = [name for name, value in engines.items() if value is not None]
    if len(given) > 1:
        raise InputError(
            f"{' and '.join(given)} cannot go together, as a running cluster has its own workers; keep one"
        )
    if workers is not None and workers not in range(1, _MOST_WORKERS + 1):
        raise InputError(f"workers: {workers!r} is out of range; use a whole number from 1 to {_MOST_WORKERS}")
