"""Up to which period the controller's gain is kept, and that answer in a sentence."""

import math
from typing import NamedTuple

import pandas as pd

from analysis.measures import measure
from analysis.statistics import ONE_SEED, interval

_KEPT_SHARE = 0.9


class Verdict(NamedTuple):
    measure: str
    periods_ms: list[float]
    seeds: int  # the fewest at any period
    gains: bool  # whether the best period is surely better than open loop
    kept: dict[float, float]  # by period: its share of the best gain
    holds_ms: float  # up to here it surely holds
    lost_ms: float  # the first period at which it surely does not
    notes: list[str]


def judge(name: str, gains: pd.DataFrame) -> Verdict:
    """`gains` is [seed, period], with periods in rising order.

    A period is held against the best of itself and all shorter ones, since it is waiting that is judged.
    """
    words, empty = measure(name).words, gains.columns[gains.count() == 0]
    if len(empty) == len(gains.columns):
        return Verdict(name, list(gains), 0, False, {}, 0, math.inf, [f"No period has a value of {words}."])
    notes = [f"The period of {period:,g} ms has no value of {words}, and is left out." for period in empty]
    gains = gains.drop(columns=empty)
    periods_ms, seeds, means = list(gains), int(gains.count().min()), gains.mean()
    best_ms = means.idxmax()
    best = interval(gains[best_ms].dropna())
    if not (best.low if seeds > 1 else best.mean) > 0:
        worse = all(interval(gains[period].dropna()).high < 0 for period in periods_ms)
        note = f"At every period {words} is worse than on open loop." if worse else f"No gain shows in {words}."
        return Verdict(name, periods_ms, seeds, False, {}, 0, math.inf, [*notes, note])
    unsure_ms, lost_ms = math.inf, math.inf
    first_ms = next(period for period in periods_ms if means[period] > 0)
    if first_ms > periods_ms[0]:
        notes.append(f"Periods shorter than {first_ms:,g} ms show no gain in {words}.")
    for period in reversed(periods_ms[periods_ms.index(first_ms) :]):
        so_far = means[means.index <= period].idxmax()
        margin = interval((gains[period] - _KEPT_SHARE * gains[so_far]).dropna())
        unsure_ms = unsure_ms if margin.low > 0 else period
        lost_ms = period if margin.high < 0 else lost_ms
    holds_ms = max((period for period in periods_ms if period < unsure_ms), default=0)
    kept = (means / best.mean).to_dict()
    if any(share < _KEPT_SHARE for period, share in kept.items() if period < best_ms and period <= holds_ms):
        notes.append(
            f"The gain in {words} is greatest at {best_ms:,g} ms, not at the shortest period. "
            "The answer holds each period against the best of itself and the shorter ones."
        )
    return Verdict(name, periods_ms, seeds, True, kept, holds_ms, lost_ms, notes)


def answer_in_words(verdicts: list[Verdict]) -> tuple[float | None, str]:
    """The longest period that holds on every measure with a gain, and the sentence."""
    seeds = min((verdict.seeds for verdict in verdicts if verdict.seeds), default=0)
    gaining, periods_ms = (
        [verdict for verdict in verdicts if verdict.gains],
        sorted(set.intersection(*({*v.periods_ms} for v in verdicts))),
    )
    if seeds < 2:
        return None, f"The data cannot tell: {ONE_SEED}, so use more seeds." if seeds else _no_gain(verdicts)
    if not gaining:
        return None, _no_gain(verdicts)
    holds_ms, lost_ms = min(v.holds_ms for v in gaining), min(v.lost_ms for v in gaining)
    gain = f"{_KEPT_SHARE:.0%} of the gain in {_named(gaining, 'and')}"
    if len(periods_ms) < 2:
        return None, f"The data cannot tell from one period how long {gain} is kept; give more periods."
    if holds_ms >= periods_ms[-1]:
        return holds_ms, f"{gain} is kept up to {holds_ms:,g} ms, the longest period tried."
    next_ms = min(period for period in periods_ms if period > holds_ms)
    if not holds_ms or (holds_ms == periods_ms[0] and lost_ms > next_ms):
        return None, f"The data cannot tell whether a period of {next_ms:,g} ms keeps {gain}; use more seeds."
    kept = f"{gain} is kept up to a period of {holds_ms:,g} ms"
    if holds_ms == periods_ms[0]:
        return holds_ms, f"{kept}, the shortest tried, and is lost at {next_ms:,g} ms; try shorter periods too."
    if lost_ms == next_ms:
        return holds_ms, f"{kept}, and is lost at {next_ms:,g} ms."
    return holds_ms, f"{kept}; more seeds would decide {next_ms:,g} ms."


def _no_gain(verdicts: list[Verdict]) -> str:
    return f"The data cannot tell: no period shows a gain over open loop in {_named(verdicts, 'or')}."


def _named(verdicts: list[Verdict], joint: str) -> str:
    return f" {joint} ".join(measure(verdict.measure).words for verdict in verdicts)
