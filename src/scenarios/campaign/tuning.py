"""The best open loop for a measure: a coarse grid of P0 and α, and then steps around its best point."""

import math
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from netsim.config.mobility import Flight
from netsim.config.scenario import Scenario
from netsim.config.spelling import join_key
from netsim.config.traffic import Queued, Replay
from netsim.storage.campaign import CONTROLLER, COSTS_OTHERS, DELIVERS_LESS, ENABLED, TUNING_FOLDER, VARIANT
from netsim.storage.measures import MEASURES, STEADINESS, is_delay
from netsim.storage.record import Record
from netsim.storage.result import Result
from scenarios.campaign.campaign import Campaign, run_stage
from scenarios.campaign.runner import Runner
from scenarios.loading.loader import load

MOST_RUNS = 22

_SEED_OFFSET = 1_000_000  # past any count of seeds, so that more seeds keep the tuning
_SHORT_S = 30.0
_SHORT_MEMORIES = 20
_PROTECTED_SHARE = 0.98
_SLACK_SHARE = 0.005  # of queued traffic: about what is under way when a run ends
_FULL_POWER = (40.0, 1.0)  # P0 and α at which every UE is at its limit
_ALPHAS = (0.4, 0.7, 1.0)
_BACK_OFFS_DB = (0, 9, 18)  # from full power, at the median loss
_STEPS = (((4, 0), (-4, 0), (0, 0.2), (0, -0.2)), ((2, 0), (-2, 0)))  # for each round: dB at the median loss, and α
_USUAL_LOSS_DB = 100.0  # where nobody sent

Powers = tuple[tuple[float, float], ...]  # P0 and α for each controlled group


class Trial(NamedTuple):
    powers: Powers
    model: str  # the scheduler's
    memory_ms: float

    @property
    def is_full_power(self) -> bool:
        return set(self.powers) == {_FULL_POWER}

    @property
    def name(self) -> str:
        pairs = self.powers if len(set(self.powers)) > 1 else self.powers[:1]
        powers = " / ".join(f"P0 {p0_dbm:.10g} dBm, alpha {alpha:.10g}" for p0_dbm, alpha in pairs)
        scheduler = f"memory {self.memory_ms:.10g} ms" if self.model == "proportional-fair" else self.model
        return f"{'full power' if self.is_full_power else powers}, {scheduler}"


def controlled_groups(scenario: Scenario) -> list[str]:
    return [name for name, group in scenario.groups.items() if group.controlled and group.count]


def tune(
    runner: Runner, folder: Path, scenario: Scenario, measure: str, unseen: Collection[int], memory_ms: float
) -> Record:
    """The record of a search on a seed that is not among `unseen`. `memory_ms` is the controller's.

    The controller runs beside the trials if the scenario has it enabled.
    """
    search = _Search(runner, folder / TUNING_FOLDER, _shortened(scenario, memory_ms), measure, unseen)
    own = search.own
    matched = own._replace(model="proportional-fair", memory_ms=memory_ms)

    def with_both_schedulers(powers: Powers) -> list[Trial]:
        return [trial._replace(powers=powers) for trial in (matched, own)]

    search.run([*with_both_schedulers(own.powers), *with_both_schedulers((_FULL_POWER,) * len(own.powers))])
    leader, loss_db = search.best(), search.median_loss_db()
    full_dbm = max(scenario.groups[name].max_power_dbm for name in search.groups)
    block_dbm = full_dbm - 10 * math.log10(scenario.radio.resource_blocks * scenario.radio.subcarrier_khz / 15)
    grid = [_legal(round(block_dbm - db - alpha * loss_db), alpha) for alpha in _ALPHAS for db in _BACK_OFFS_DB]
    if scenario.radio.subbands > 1:  # full power over the whole band, which no narrow grant concentrates
        grid.append(_legal(math.ceil(block_dbm), 0.0))
    search.run(leader._replace(powers=(pair,) * len(own.powers)) for pair in grid)
    for steps in _STEPS:
        centre = search.best(but_full_power=True)  # a step from full power would change nothing
        search.run(centre._replace(powers=_stepped(centre.powers, db, alpha, loss_db)) for db, alpha in steps)
    search.run(with_both_schedulers(search.best().powers))
    return search.record()


class _Search:
    def __init__(self, runner: Runner, folder: Path, scenario: Scenario, measure: str, unseen: Collection[int]) -> None:
        self._runner, self._folder, self._scenario, self._measure = runner, folder, scenario, measure
        self._seed = (scenario.seed + _SEED_OFFSET) % 2**63
        while self._seed in unseen:
            self._seed = (self._seed + 1) % 2**63
        self.groups, common = controlled_groups(scenario), scenario.open_loop
        powers = tuple(
            (
                common.p0_dbm if group.p0_dbm is None else group.p0_dbm,
                common.alpha if group.alpha is None else group.alpha,
            )
            for group in (scenario.groups[name] for name in self.groups)
        )
        self.own = Trial(powers, scenario.scheduler.model, scenario.scheduler.memory_ms)
        self._results: dict[Trial, Result] = {}
        self._controller: Record | None = None

    def run(self, trials: Iterable[Trial]) -> None:
        new = {trial.name: trial for trial in trials if trial not in self._results}
        variants = {name: self._keys(trial) for name, trial in new.items()}
        if self._scenario.controller.enabled and not self._results:
            variants = {CONTROLLER: {ENABLED: True}} | variants
        if not variants:
            return
        campaign = Campaign(self._scenario, seeds=[self._seed], variants=variants)
        done = run_stage(campaign, self._runner, self._folder, summaries_only=False)
        runs = done.runs[done.runs["seed"] == self._seed].set_index(VARIANT)
        for name in variants:
            run = runs.loc[name]
            if isinstance(run["error"], str):  # to go on without it could flatter the controller
                raise ChildProcessError(f"a run of the tuning failed: {run['error']}. Repeat it with: {run['repeat']}")
            if name == CONTROLLER:
                self._controller = done.result(run["run"]).summary
            else:
                self._results[new[name]] = done.result(run["run"])

    def best(self, but_full_power: bool = False) -> Trial:
        """Of equals, the one that was tried first."""
        faults = self._faults()
        trials = [trial for trial in self._results if not (but_full_power and trial.is_full_power)] or [self.own]
        return max(trials, key=lambda trial: (faults[trial] is None, self._score(trial)))

    def median_loss_db(self) -> float:
        result = self._results[self.own]
        trace = result.trace[result.trace["ue"].isin(result.ues["ue"][result.ues["group"].isin(self.groups)])]
        loss_db = (trace["power_dbm"] - trace["signal_dbm"]).to_numpy(float)
        return round(np.median(loss_db[np.isfinite(loss_db)])) if np.isfinite(loss_db).any() else _USUAL_LOSS_DB

    def record(self) -> Record:
        faults = self._faults()
        trials = {
            trial.name: {"keys": self._keys(trial), "summary": result.summary, "fault": faults[trial]}
            for trial, result in self._results.items()
        }
        return {
            "measure": self._measure,
            "seed": self._seed,
            "duration_s": self._scenario.duration_s,
            "slack_mbps": self._slack_mbps(),
            "trials": trials,
            "own": self.own.name,
            "best": self.best().name,
            "controller": self._controller,
        }

    def _keys(self, trial: Trial) -> dict[str, Any]:
        keys: dict[str, Any] = {ENABLED: False}
        for name, (p0_dbm, alpha) in zip(self.groups, trial.powers, strict=True):
            keys |= {join_key(("groups", name, "p0_dbm")): p0_dbm, join_key(("groups", name, "alpha")): alpha}
        keys |= {} if trial.model == self.own.model else {"scheduler.model": trial.model}
        return keys | {"scheduler.memory_ms": trial.memory_ms}

    def _score(self, trial: Trial) -> float:
        value = self._results[trial].summary[self._measure]
        if value is None:  # for steadiness, that says that nobody had to wait for a whole second
            return math.inf if self._measure in STEADINESS else -math.inf
        return float(MEASURES[self._measure].better * value)

    def _faults(self) -> dict[Trial, str | None]:
        """Why each trial may not win. At least one has no fault."""
        guarded = [name for name, group in self._scenario.groups.items() if not group.controlled]
        rates_mbps = {
            trial: result.groups.set_index("group")["mean_throughput_mbps"][guarded]
            for trial, result in self._results.items()
        }
        faults: dict[Trial, str | None] = {
            trial: COSTS_OTHERS if (rates < _PROTECTED_SHARE * rates_mbps[self.own]).any() else None
            for trial, rates in rates_mbps.items()
        }
        if is_delay(self._measure):
            summaries = {trial: self._results[trial].summary for trial in faults if faults[trial] is None}
            lost_mbps = {trial: row["offered_mbps"] - row["carried_mbps"] for trial, row in summaries.items()}
            most_mbps = min(lost_mbps.values()) + self._slack_mbps()
            faults |= {trial: DELIVERS_LESS for trial, lost in lost_mbps.items() if lost > most_mbps}
        return faults

    def _slack_mbps(self) -> float:
        sources = self._results[self.own].sources
        offered_bits = sources["offered_bits"][sources["source"] != "full-buffer"].sum()
        return float(_SLACK_SHARE * offered_bits / self._scenario.duration_s / 1e6)


def _shortened(scenario: Scenario, memory_ms: float) -> Scenario:
    """The start stands for the whole only where nothing follows a timetable."""
    span_ms = max(1000 * _SHORT_S, _SHORT_MEMORIES * memory_ms) + 1000 * scenario.warmup_s
    short_s = round(scenario.ttis(span_ms) * scenario.radio.tti_ms / 1000, 9)
    duration_s = min(short_s, scenario.duration_s) if _is_steady(scenario) else scenario.duration_s
    return load(scenario, {"duration_s": duration_s, "trace.bin_ms": duration_s * 1000})


def _is_steady(scenario: Scenario) -> bool:
    return not scenario.controller.outages_s and not any(
        group.launch
        or isinstance(group.mobility, Flight)
        or any(
            isinstance(source, Replay) or isinstance(group.load_of(source), tuple)
            for source in group.sources
            if isinstance(source, Queued)
        )
        for group in scenario.groups.values()
    )


def _stepped(powers: Powers, step_db: float, step_alpha: float, loss_db: float) -> Powers:
    """α turns about the median loss, where the power stays. Groups keep their differences."""
    moved = [(p0_dbm, alpha, min(max(alpha + step_alpha, 0), 1)) for p0_dbm, alpha in powers]
    return tuple(_legal(p0_dbm + step_db - round((new - alpha) * loss_db), new) for p0_dbm, alpha, new in moved)


def _legal(p0_dbm: float, alpha: float) -> tuple[float, float]:
    return float(round(min(max(p0_dbm, -202), 40), 6)), float(round(alpha, 6))
