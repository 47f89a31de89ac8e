"""Means over seeds, and paired comparisons with a baseline, each with its 95% interval."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from analysis.measures import MEASURES
from netsim.numerics.arrays import Floats
from netsim.storage.campaign import ENABLED, TUNED, VARIANT, CampaignResult, record_of, tuning_of
from netsim.storage.world_keys import is_one_world, world_keys
from netsim.support.errors import InputError

ONE_SEED = "one seed gives no interval"
OTHER_WORLDS = "seeds on which the baseline met other flights, shadowing or traffic are not compared"
Baseline = str | Mapping[str, Any] | None


class Interval(NamedTuple):
    mean: float
    low: float = math.nan
    high: float = math.nan


def interval(values: ArrayLike) -> Interval:
    """The mean of independent values, with Student's 95% interval. One value gives no interval."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        return Interval(sample.item() if len(sample) else math.nan)
    mean, margin = float(sample.mean()), _t(len(sample)) * float(sample.std(ddof=1)) / math.sqrt(len(sample))
    return Interval(mean, mean - margin, mean + margin)


def ratio_interval(values: Floats, baseline: Floats) -> Interval:
    """The ratio of the means of paired values, with Fieller's interval: none if the baseline's mean may be 0."""
    if not len(values) or baseline.mean() == 0:
        return Interval(math.nan)
    ratio = float(values.mean() / baseline.mean())
    if len(values) < 2:
        return Interval(ratio)
    # The ratios r at which the mean of values − r·baseline could be 0, solved for r − ratio.
    scale = _t(len(values)) ** 2 / len(values)
    (residual, mixed), (_, spread) = scale * np.cov(values - ratio * baseline, baseline)
    lead = baseline.mean() ** 2 - spread
    if lead <= 0:
        return Interval(ratio)
    root = math.sqrt(mixed**2 + lead * residual)
    return Interval(ratio, float(ratio - (mixed + root) / lead), float(ratio - (mixed - root) / lead))


def compare(campaign: CampaignResult, baseline: Baseline = None, measures: Sequence[str] | None = None) -> pd.DataFrame:
    """A row for each setting and measure: the mean over seeds, and the difference and ratio to the baseline.

    `baseline` is a variant's name, or gives values to some varied keys; each setting is then paired with the one
    that has those values and is otherwise alike. Comparisons use the seeds that both have, without those on which
    they met different worlds though their keys give no cause.
    """
    settings = by_setting(campaign)
    chosen = choose_baseline(campaign, baseline)
    measures = [name for name in measures or MEASURES if name in campaign.runs and campaign.runs[name].notna().any()]
    rows = []
    for setting, partner in zip(settings, _partners(settings, chosen, record_of(campaign)["varied"]), strict=True):
        own = setting.runs[measures].to_numpy(float)
        unlike = unlike_seeds(setting, partner) if partner else []
        paired = partner.runs.drop(unlike).reindex(setting.runs.index) if partner else None
        theirs = own * np.nan if paired is None else paired[measures].to_numpy(float)
        shared = setting.values | {"is_baseline": partner is setting}
        for column, name in enumerate(measures):
            rows.append(shared | {"measure": name} | _statistics(own[:, column], theirs[:, column]))
            rows[-1] |= {"note": OTHER_WORLDS} if unlike else {}
    return pd.DataFrame(rows, columns=[*campaign.keys, "is_baseline", "measure", *_statistics(*np.empty((2, 0)))])


class Setting(NamedTuple):
    values: dict[str, Any]  # by key; None where it has none
    runs: pd.DataFrame  # by seed
    worlds: dict[int, dict[str, str]]  # by seed, where a run has recorded its world


def unlike_seeds(first: Setting, second: Setting) -> list[int]:
    """Those on which two settings should have met the same world, and did not.

    Settings that vary the world on purpose have none. Their seeds are still independent trials of the difference.
    """
    if world_keys(first.values) != world_keys(second.values):
        return []
    return [seed for seed, world in first.worlds.items() if not is_one_world([world, second.worlds.get(seed, {})])]


def by_setting(campaign: CampaignResult) -> list[Setting]:
    runs, rows = campaign.runs, dict[tuple[Any, ...], list[int]]()
    columns = [[None if pd.isna(value) else value for value in runs[key].tolist()] for key in campaign.keys]
    for row in range(len(runs)):
        rows.setdefault(tuple(column[row] for column in columns), []).append(row)
    seeds, worlds = runs["seed"].tolist(), [run.get("world") for run in record_of(campaign)["runs"]]
    return [
        Setting(
            dict(zip(campaign.keys, values, strict=True)),
            runs.iloc[chosen].set_index("seed"),
            {seeds[row]: world for row in chosen if (world := worlds[row])},
        )
        for values, chosen in rows.items()
    ]


def choose_baseline(campaign: CampaignResult, baseline: Baseline = None) -> dict[str, Any]:
    """By default the first that exists of: a tuned open loop, the first variant, controller off, the first setting."""
    settings = [setting.values for setting in by_setting(campaign)]
    if baseline is not None:
        return check_baseline(baseline, settings)
    if tuning_of(campaign, of_comparison=True) and any(values[VARIANT] == TUNED for values in settings):
        return {VARIANT: TUNED}
    if VARIANT in campaign.keys and settings:
        return {VARIANT: settings[0][VARIANT]}
    if any(values.get(ENABLED) is False for values in settings):
        return {ENABLED: False}
    return settings[0] if settings else {}


def check_baseline(baseline: str | Mapping[str, Any], settings: list[dict[str, Any]]) -> dict[str, Any]:
    chosen = {VARIANT: baseline} if isinstance(baseline, str) else dict(baseline)
    if not any(all(key in values and values[key] == chosen[key] for key in chosen) for values in settings):
        raise InputError(
            f"baseline {baseline!r} is no setting of this campaign; give a variant's name, or a varied key with one of "
            "its values"
        )
    return chosen


def _partners(settings: list[Setting], baseline: Mapping[str, Any], varied: Sequence[str]) -> Iterator[Setting | None]:
    """A key that variants set stands for the first variant that has that value."""
    keys = [*varied, *[VARIANT] * any(VARIANT in setting.values for setting in settings)]
    if not baseline.keys() <= {*keys}:
        first = next(setting.values for setting in settings if baseline.items() <= setting.values.items())
        baseline = {**baseline, VARIANT: first[VARIANT]}
    found = {tuple(setting.values[key] for key in keys): setting for setting in settings}
    return (found.get(tuple(baseline.get(key, setting.values[key]) for key in keys)) for setting in settings)


def _statistics(values: Floats, baseline: Floats) -> dict[str, Any]:
    known, paired = ~np.isnan(values), ~np.isnan(values + baseline)
    row: dict[str, Any] = {"seeds": int(known.sum()), **interval(values[known])._asdict(), "pairs": int(paired.sum())}
    values, baseline = values[paired], baseline[paired]
    for name, found in (("difference", interval(values - baseline)), ("ratio", ratio_interval(values, baseline))):
        row |= {name: found.mean, f"{name}_low": found.low, f"{name}_high": found.high}
    return row | {"note": ONE_SEED if 1 in (row["seeds"], row["pairs"]) else ""}


def _t(count: int) -> float:
    return float(stdtrit(count - 1, 0.975))
