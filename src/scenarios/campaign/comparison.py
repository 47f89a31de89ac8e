"""The controller against the scenario's open loop and a tuned one, as a campaign."""

from collections.abc import Iterable

from netsim.config.scenario import Scenario
from netsim.storage.campaign import CONTROLLER, ENABLED, OPEN_LOOP, TUNED, CampaignResult
from netsim.storage.measures import check_measures, default_measure
from netsim.support.errors import InputError
from scenarios.campaign import tuning
from scenarios.campaign.campaign import Campaign
from scenarios.campaign.folder import CampaignFolder
from scenarios.campaign.runner import Runner
from scenarios.campaign.settings import Setting, prepare
from scenarios.loading.loader import Source, load

_VARIANTS = {CONTROLLER: {ENABLED: True}, OPEN_LOOP: {ENABLED: False}}


class _Comparison(Campaign):
    def __init__(self, scenario: Scenario, measure: str, seeds: int | Iterable[int] | None) -> None:
        super().__init__(scenario, seeds=seeds, variants=_VARIANTS)
        self._measure = measure

    def _carry_out(
        self, runner: Runner, folder: CampaignFolder, settings: list[Setting], summaries_only: bool
    ) -> CampaignResult:
        runner.expected = tuning.MOST_RUNS + 3 * len(self._seeds)
        planned = load(self._base, _VARIANTS[CONTROLLER])
        found = tuning.tune(runner, folder.path, planned, self._measure, self._seeds, planned.controller.memory_ms)
        runner.expected = 0
        variants = _VARIANTS | {TUNED: found["trials"][found["best"]]["keys"]}
        whole = Campaign(self._base, seeds=self._seeds, variants=variants)
        return runner.complete(whole._ledger(folder, prepare(self._base, whole._grid), summaries_only, found))


def comparison(source: Source, measure: str | None = None, seeds: int | Iterable[int] | None = None) -> Campaign:
    """The variants "controller", "open loop" and "tuned open loop". Its `run` first tunes the last for `measure`.

    By default that is the geometric mean of throughput, or without full buffers the 95th-percentile delay.
    """
    scenario = load(source)
    if not tuning.controlled_groups(scenario):
        raise InputError("no UE is controlled, so there is nothing to compare; give a group controlled = true")
    [measure] = check_measures([default_measure(scenario) if measure is None else measure], scenario)
    return _Comparison(scenario, measure, seeds)
