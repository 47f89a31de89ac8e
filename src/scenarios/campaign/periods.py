"""The update-period study as a campaign."""

import logging
import math
from collections.abc import Iterable

from netsim.config.scenario import Scenario
from netsim.config.spelling import toml_value
from netsim.storage.campaign import ENABLED, OPEN_LOOP, PERIOD, TUNED, TUNED_FOLDER, CampaignResult
from netsim.storage.measures import THROUGHPUT, check_measures, default_measure, has_full_buffers
from netsim.storage.record import given_keys
from netsim.support.errors import InputError
from scenarios.campaign import tuning
from scenarios.campaign.campaign import Campaign, run_stage
from scenarios.campaign.folder import CampaignFolder
from scenarios.campaign.runner import Runner
from scenarios.campaign.settings import Setting
from scenarios.loading.loader import Source, load

_PERIODS_MS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_DEFAULT_SEEDS = 10


class _Study(Campaign):
    _is_study = True
    _tuned_for: str | None = None

    def _carry_out(
        self, runner: Runner, folder: CampaignFolder, settings: list[Setting], summaries_only: bool
    ) -> CampaignResult:
        """The periods come first, as the baselines must also serve those periods and seeds that the folder had."""
        if self._tuned_for is None:
            return super()._carry_out(runner, folder, settings, summaries_only)
        runner.expected = (len(settings) + 1) * len(self._seeds) + tuning.MOST_RUNS
        ledger = self._ledger(folder, settings, summaries_only)
        runs = runner.complete(ledger).runs
        seeds, periods_ms = sorted(set(runs["seed"].tolist())), sorted(set(runs[PERIOD].dropna().tolist()))
        memories_ms = [self._memory_ms(period_ms) for period_ms in periods_ms]
        unplanned = load(self._base, {ENABLED: False})
        found = tuning.tune(runner, folder.path, unplanned, self._tuned_for, seeds, memories_ms[0])
        runner.expected = 0
        # A long period lengthens the controller's memory, so its baseline is offered the same.
        keys = found["trials"][found["best"]]["keys"]
        variants, baselines = {TUNED: keys}, []
        for period_ms, memory_ms in zip(periods_ms, memories_ms, strict=True):
            names = [TUNED]
            if memory_ms > memories_ms[0]:
                names.append(f"{TUNED}, memory {memory_ms:.10g} ms")
                variants[names[1]] = keys | {"scheduler.model": "proportional-fair", "scheduler.memory_ms": memory_ms}
            baselines.append({"period_ms": period_ms, "variants": names})
        campaign = Campaign(self._base, seeds=seeds, variants=variants)
        tuned = run_stage(campaign, runner, folder.path / TUNED_FOLDER, summaries_only=True)
        for run in tuned.runs[tuned.runs["error"].notna()].itertuples():
            raise ChildProcessError(f"a run of the {TUNED} failed: {run.error}. Repeat it with: {run.repeat}")
        return ledger.write_with(found | {"baselines": baselines})

    def _memory_ms(self, period_ms: float) -> float:
        controller = self._base.controller
        if controller.objective == "fair":  # the others have no memory that grows with the period
            controller = controller.model_copy(update={"period_ms": period_ms})
        return controller.memory_ms


def period_study(
    source: Source,
    periods_ms: Iterable[float] | None = None,
    seeds: int | None = None,
    *,
    tune: bool | str = False,
) -> Campaign:
    """Open loop as the baseline, and a variant for each period.

    `tune` adds a tuned open loop, which gives the break-even period. It is true, or the measure to tune for.
    """
    scenario = load(source)
    periods_ms = _fitting_periods_ms(scenario) if periods_ms is None else given_keys(list(periods_ms))
    if not periods_ms or not all(type(period) in (int, float) for period in periods_ms):
        raise InputError("periods: give a list of milliseconds, such as 10,100,1000")
    if max(periods_ms) > scenario.duration_s * 1000:
        logging.getLogger("netsim").warning("A period past duration_s gives one plan, which ages only for that long.")
    variants: dict[str, dict[str, float]] = {OPEN_LOOP: {ENABLED: False}}
    for period in sorted(periods_ms):
        variants[f"{toml_value(period)} ms"] = {ENABLED: True, PERIOD: period}
    study = _Study(
        scenario, seeds=scenario.sweep.seeds or _DEFAULT_SEEDS if seeds is None else seeds, variants=variants
    )
    if tune and tuning.controlled_groups(scenario):
        [study._tuned_for] = check_measures([tune if isinstance(tune, str) else _aim(scenario)], scenario)
    return study


def _aim(scenario: Scenario) -> str:
    """`sum-rate` loses the geometric mean at any period, which says nothing of how its plans age."""
    sums = scenario.controller.objective == "sum-rate" and has_full_buffers(scenario)
    return THROUGHPUT[0] if sums else default_measure(scenario)


def _fitting_periods_ms(scenario: Scenario) -> list[float]:
    trigger, tti_ms = scenario.controller.trigger, scenario.radio.tti_ms
    shortest_ms = trigger.check_ms if trigger.armed else 0
    whole = {round(math.ceil(round(period / tti_ms, 6)) * tti_ms, 9) for period in _PERIODS_MS if period >= shortest_ms}
    return sorted(period for period in whole if period <= scenario.duration_s * 1000) or [
        min(whole, default=shortest_ms)
    ]
