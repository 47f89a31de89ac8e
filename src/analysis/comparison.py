"""What does the controller gain over open loop, as it is and tuned? The answer from `scenarios.comparison`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analysis.measures import MEASURES, STEADINESS, as_change, figure, percent
from analysis.overview import STARVING_SHARE
from analysis.statistics import ONE_SEED, OTHER_WORLDS, compare
from netsim.storage.campaign import (
    CONTROLLER,
    COSTS_OTHERS,
    DELIVERS_LESS,
    OPEN_LOOP,
    TUNED,
    VARIANT,
    CampaignResult,
    tuning_of,
)
from netsim.storage.measures import is_delay
from netsim.storage.record import Record
from netsim.support.errors import InputError

VARIANTS = (CONTROLLER, OPEN_LOOP, TUNED)


@dataclass(frozen=True)
class Comparison:
    measure: str  # what open loop was tuned for, and what the answer is about
    settings: dict[str, dict[str, float | None]]  # by variant: the mean of every key of the summary
    tuned: dict[str, Any]  # the dotted keys that make the tuned open loop
    gains: pd.DataFrame  # the controller's rows of `compare`, against each `baseline`
    answer: str
    notes: tuple[str, ...]


def require_tuning(campaign: CampaignResult) -> Record:
    if not (tuning := tuning_of(campaign, of_comparison=True)):
        raise InputError(f"{campaign.folder} is no comparison with a tuned open loop; make one with `netsim compare`")
    return tuning


def compare_controller(campaign: CampaignResult) -> Comparison:
    """The controller against both open loops, paired seed by seed."""
    tuning, runs = require_tuning(campaign), campaign.runs
    if "ues" not in runs or not set(VARIANTS) <= set(runs[VARIANT][runs["error"].isna()]):
        settings: dict[str, dict[str, float | None]] = {}
        gains, answer = pd.DataFrame(), "The data cannot tell: not every variant has a result yet."
    else:
        means = runs.groupby(VARIANT)[[name for name in MEASURES if name in runs]].mean()
        settings = {
            variant: {str(name): None if pd.isna(mean) else float(mean) for name, mean in means.loc[variant].items()}
            for variant in VARIANTS
        }
        rows = pd.concat(compare(campaign, baseline).assign(baseline=baseline) for baseline in (TUNED, OPEN_LOOP))
        gains = rows[rows[VARIANT] == CONTROLLER].drop(columns=[*campaign.keys, "is_baseline"]).reset_index(drop=True)
        answer = _answer(tuning, gains, runs)
    notes = (tuning_note(tuning), *(_notes(campaign, tuning, settings, gains) if settings else ()))
    return Comparison(tuning["measure"], settings, tuning["trials"][tuning["best"]]["keys"], gains, answer, notes)


def tuning_note(tuning: Record) -> str:
    trials = tuning["trials"]
    return (
        f"The tuned open loop has {tuning['best']}: of {len(trials)} settings, the best for "
        f"{MEASURES[tuning['measure']].words} in {tuning['duration_s']:g} s on seed {tuning['seed']}."
    )


def delivers_less(own: pd.DataFrame, other: pd.DataFrame, tuning: Record) -> bool:
    """Whether these runs, by seed, owe some of their delay's lead to data that never arrived."""
    own_mbps, other_mbps = (runs["offered_mbps"] - runs["carried_mbps"] for runs in (own, other))
    return is_delay(tuning["measure"]) and bool((own_mbps - other_mbps).mean() > tuning["slack_mbps"])


def _answer(tuning: Record, gains: pd.DataFrame, runs: pd.DataFrame) -> str:
    kind, rows = MEASURES[tuning["measure"]], gains[(gains["measure"] == tuning["measure"]) & (gains["pairs"] > 0)]
    if len(rows) < 2:
        return f"The data cannot tell: not every variant has a value of {kind.words}."
    by_seed = {variant: runs[runs[VARIANT] == variant].set_index("seed") for variant in VARIANTS}
    parts = []
    for row in rows.to_dict("records"):
        own, other = by_seed[CONTROLLER], by_seed[row["baseline"]]
        least, most = sorted(kind.better * row[f"difference_{end}"] for end in ("low", "high"))
        verdict = "better" if least > 0 else "worse" if most < 0 else "no sure difference"
        if kind.better * row["difference"] > 0 and delivers_less(own, other, tuning):
            verdict = "no gain, as the controller delivers less"
        elif kind.better * row["difference"] < 0 and delivers_less(other, own, tuning):
            verdict = "no loss, as the controller delivers more"
        elif row["pairs"] < 2:
            verdict = ONE_SEED
        whose = "the tuned open loop" if row["baseline"] == TUNED else "the scenario's open loop"
        parts.append(f"{change_in_words(row)} against {whose} ({verdict})")
    value = figure(kind.scale * float(rows["mean"].iloc[0]), kind.unit)
    return f"The controller's {kind.words} is {value}: {', and '.join(parts)}."


def change_in_words(row: dict[str, Any]) -> str:
    """In percent, or as a difference for decibels, for shares, and where the baseline's mean may be 0."""
    kind = MEASURES[row["measure"]]
    if not row["pairs"]:
        return "-"
    has_ratio = not pd.isna(row["ratio_low" if row["pairs"] > 1 else "ratio"])
    if has_ratio and kind.unit not in ("dB", "dBm", "%"):
        return as_change(row["ratio"], row["ratio_low"], row["ratio_high"])
    mean, low, high = (
        f"{'+' * (value >= 0.001)}{figure(value)}"
        for value in (kind.scale * row[f"difference{end}"] for end in ("", "_low", "_high"))
    )
    change = f"{mean} {({'dBm': 'dB', '%': 'points'}).get(kind.unit, kind.unit)}".rstrip()
    return f"{change} ({low} to {high})" if row["pairs"] > 1 else change


def _notes(
    campaign: CampaignResult, tuning: Record, settings: dict[str, dict[str, float | None]], gains: pd.DataFrame
) -> Iterator[str]:
    faults = [trial["fault"] for trial in tuning["trials"].values()]
    if count := faults.count(COSTS_OTHERS):
        yield f"{count} of them could not win, as a group with controlled = false kept under 98% of its throughput."
    if count := faults.count(DELIVERS_LESS):
        yield f"{count} of them could not win, as they left more data undelivered than another."
    for variant in VARIANTS:
        if (starved := settings[variant].get(STEADINESS[1]) or 0) >= STARVING_SHARE:
            yield f"The {variant} starves UEs: {percent(starved)} of their seconds with data carry under 0.1 Mbit/s."
    if OTHER_WORLDS in set(gains["note"]):
        yield f"{OTHER_WORLDS.capitalize()}."
    guarded = [name for name, group in campaign.scenario.groups.items() if not group.controlled and group.count]
    for name, kept in kept_shares(campaign, guarded).items():
        yield (
            f"The group {name} keeps {percent(kept[CONTROLLER])} of its open-loop throughput under the controller, "
            f"and {percent(kept[TUNED])} under the tuned open loop."
        )


def kept_shares(campaign: CampaignResult, groups: list[str]) -> pd.DataFrame:
    """[variant, group]: mean throughput over that on open loop. Empty where only summaries were kept."""
    runs, tables = campaign.runs[campaign.runs["error"].isna()], {}
    for run in runs[runs[VARIANT].isin(VARIANTS)].to_dict("records") if groups else ():
        if len(table := campaign.result(run["run"]).groups):
            tables[run[VARIANT], run["seed"]] = table.set_index("group")["mean_throughput_mbps"][groups]
    seeds = [seed for seed in runs["seed"].unique() if all((variant, seed) in tables for variant in VARIANTS)]
    if not seeds:
        return pd.DataFrame()
    means = pd.DataFrame(
        {variant: pd.concat([tables[variant, seed] for seed in seeds], axis=1).mean(axis=1) for variant in VARIANTS}
    )
    return means.div(means[OPEN_LOOP], axis=0).T
