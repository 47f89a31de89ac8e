"""How often must the controller run? The answer from a campaign over periods, with open loop as its baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analysis.comparison import delivers_less, tuning_note
from analysis.measures import DELAY, GEOMEAN, STEADINESS, THROUGHPUT, measure
from analysis.staleness import Verdict, answer_in_words, judge
from analysis.statistics import ONE_SEED, OTHER_WORLDS, Setting, by_setting, interval, ratio_interval, unlike_seeds
from netsim.config.scenario import Scenario
from netsim.storage.campaign import ENABLED, PERIOD, TUNED_FOLDER, VARIANT, CampaignResult, record_of, tuning_of
from netsim.storage.measures import check_measures, has_full_buffers
from netsim.storage.record import Record
from netsim.support.errors import InputError

_LIGHT_SHARE = 0.05  # traffic is light if open loop drops or leaves waiting less than this


@dataclass(frozen=True)
class PeriodStudy:
    """`table` has a row for open loop, whose `period_ms` is empty, and then one a period."""

    table: pd.DataFrame
    measures: tuple[str, ...]  # those that it is judged by
    period_ms: float | None  # the answer: None where the data cannot tell
    answer: str
    notes: tuple[str, ...]
    break_even_ms: float | None = None  # the longest period that surely beats the tuned open loop, if there is one


def is_period_study(campaign: CampaignResult) -> bool:
    settings, record = [setting.values for setting in by_setting(campaign)], record_of(campaign)
    has_functions = any(setting["function"] for setting in record["settings"])
    if set(campaign.keys) != {VARIANT, ENABLED, PERIOD} or record["varied"] or has_functions:
        return False
    if any(values[ENABLED] is None or (values[ENABLED] and values[PERIOD] is None) for values in settings):
        return False
    periods = [values[PERIOD] if values[ENABLED] else None for values in settings]
    return None in periods and 1 < len(periods) == len(set(periods))


def require_period_study(campaign: CampaignResult) -> CampaignResult:
    if not is_period_study(campaign):
        raise InputError(f"{campaign.folder} is no period study; make one with `netsim compare-periods`")
    return campaign


def compare_periods(campaign: CampaignResult, measures: Sequence[str] | None = None) -> PeriodStudy:
    """Judged by mean and 5th-percentile throughput, by delay where traffic is light, or by the `measures` named."""
    open_loop, *planned = sorted(
        by_setting(require_period_study(campaign)), key=lambda setting: _period_ms(setting) or 0
    )
    unlike = [unlike_seeds(setting, open_loop) for setting in planned]
    planned = [setting._replace(runs=setting.runs.drop(seeds)) for setting, seeds in zip(planned, unlike, strict=True)]
    light = not measures and _is_light(campaign.scenario, open_loop)
    judged = check_measures(measures or ((DELAY,) if light else THROUGHPUT))
    verdicts = [judge(name, _gains(name, open_loop, planned)) for name in judged]
    solve_ms = campaign.timing.groupby(VARIANT)["solve_ms"].median() if "solve_ms" in campaign.timing else {}
    rows = [_row(setting, open_loop, verdicts, solve_ms) for setting in (open_loop, *planned)]
    period_ms, answer = answer_in_words(verdicts)
    notes = [_shadowing_note(campaign.scenario), *(note for verdict in verdicts for note in verdict.notes)]
    if any(unlike):
        notes.append(f"{OTHER_WORLDS.capitalize()}.")
    if light:
        notes.append("Traffic is light: open loop carries nearly all of it. So the periods are judged by delay.")
    break_even_ms = None
    if tuning := tuning_of(campaign):
        break_even_ms, sentence = _break_even(campaign, tuning, planned)
        notes += [tuning_note(tuning), sentence]
    return PeriodStudy(pd.DataFrame(rows), judged, period_ms, answer, tuple(notes), break_even_ms)


def _break_even(campaign: CampaignResult, tuning: Record, planned: list[Setting]) -> tuple[float | None, str]:
    """The longest period that surely beats each of its tuned baselines, and that in a sentence."""
    name, baselines = tuning["measure"], {row["period_ms"]: row["variants"] for row in tuning["baselines"]}
    tuned = {one.values[VARIANT]: one for one in by_setting(CampaignResult.load(campaign.folder / TUNED_FOLDER))}

    def beats(setting: Setting, baseline: Setting | None) -> bool:
        if baseline is None:
            return False
        gains = (_values(setting, name) - _values(baseline, name)).dropna()
        gains = gains.drop(unlike_seeds(setting, baseline), errors="ignore")
        sure = interval(measure(name).better * gains).low > 0
        return sure and not delivers_less(setting.runs, baseline.runs, tuning)

    periods_ms = [float(setting.values[PERIOD]) for setting in planned]
    winning_ms = [
        period_ms
        for period_ms, setting in zip(periods_ms, planned, strict=True)
        if all(beats(setting, tuned.get(variant)) for variant in baselines[period_ms])
    ]
    claim = f"surely beats the tuned open loop in {measure(name).words}"
    if not winning_ms:
        return None, f"No period {claim}{f': {ONE_SEED}' if campaign.runs['seed'].nunique() < 2 else ''}."
    end = ", the longest tried" if winning_ms[-1] == periods_ms[-1] else ""
    return winning_ms[-1], f"The longest period that {claim} is {winning_ms[-1]:,g} ms{end}."


def _period_ms(setting: Setting) -> float | None:
    return float(setting.values[PERIOD]) if setting.values[ENABLED] else None


def _values(setting: Setting, name: str) -> pd.Series:
    """By seed. Runs that failed have none."""
    return setting.runs[name].dropna() if name in setting.runs else pd.Series(dtype=float)


def _gains(name: str, open_loop: Setting, planned: list[Setting]) -> pd.DataFrame:
    """[seed, period]: by how much each run is better than open loop."""
    differences = {_period_ms(setting): _values(setting, name) - _values(open_loop, name) for setting in planned}
    return measure(name).better * pd.DataFrame(differences)


def _is_light(scenario: Scenario, open_loop: Setting) -> bool:
    if has_full_buffers(scenario):
        return False
    return bool((_values(open_loop, "dropped_share") + _values(open_loop, "queued_share")).mean() < _LIGHT_SHARE)


def _row(setting: Setting, open_loop: Setting, verdicts: list[Verdict], solve_ms: Any) -> dict[str, Any]:
    period_ms = _period_ms(setting)
    row: dict[str, Any] = {"period_ms": period_ms, "seeds": int(setting.runs["error"].isna().sum())}
    for name in dict.fromkeys(
        (*THROUGHPUT, DELAY, "signalling_kbps", GEOMEAN, *STEADINESS, *(verdict.measure for verdict in verdicts))
    ):
        row[name], row[f"{name}_low"], row[f"{name}_high"] = interval(_values(setting, name))
    for verdict in verdicts:
        name = verdict.measure
        own, baseline = _values(setting, name).align(_values(open_loop, name), join="inner")
        ratio = ratio_interval(own.to_numpy(), baseline.to_numpy()) if period_ms else [math.nan] * 3
        row[f"{name}_ratio"], row[f"{name}_ratio_low"], row[f"{name}_ratio_high"] = ratio
        row[f"{name}_kept"] = verdict.kept.get(period_ms or 0, math.nan)
    return row | {"solve_ms": solve_ms.get(setting.values[VARIANT], math.nan)}


def _shadowing_note(scenario: Scenario) -> str:
    from netsim.radio.pathloss import decorrelation_m

    if scenario.channel.map_file:
        return "Gains come from a map, whose detail largely sets how fast a plan goes stale."
    distance_m = decorrelation_m(scenario.channel)
    if distance_m is None:
        return "There is no shadowing, so plans go stale more slowly than in a real network."
    return f"Shadowing decorrelates over {distance_m:g} m of flight, which largely sets how fast a plan goes stale."
