"""The update-period study as a campaign."""

import logging
import math
from collections.abc import Iterable

from netsim.config.scenario import Scenario
from netsim.config.spelling import toml_value
from netsim.errors import InputError
from netsim.results.record import given_keys
from scenarios.campaign.campaign import Campaign
from scenarios.loading import Source, load

_PERIODS_MS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_DEFAULT_SEEDS = 10


class _Study(Campaign):
    _is_study = True


def period_study(source: Source, periods_ms: Iterable[float] | None = None, seeds: int | None = None) -> Campaign:
    """Open loop as the baseline, and a variant for each period."""
    scenario = load(source)
    periods_ms = _fitting_periods_ms(scenario) if periods_ms is None else given_keys(list(periods_ms))
    if not periods_ms or not all(type(period) in (int, float) for period in periods_ms):
        raise InputError("periods: give a list of milliseconds, such as 10,100,1000")
    if max(periods_ms) > scenario.duration_s * 1000:
        logging.getLogger("netsim").warning("A period past duration_s gives one plan, which ages only for that long.")
    variants: dict[str, dict[str, float]] = {"open loop": {"controller.enabled": False}}
    for period in sorted(periods_ms):
        variants[f"{toml_value(period)} ms"] = {"controller.enabled": True, "controller.period_ms": period}
    return _Study(scenario, seeds=scenario.sweep.seeds or _DEFAULT_SEEDS if seeds is None else seeds, variants=variants)


def _fitting_periods_ms(scenario: Scenario) -> list[float]:
    trigger, tti_ms = scenario.controller.trigger, scenario.radio.tti_ms
    shortest_ms = trigger.check_ms if trigger.armed else 0
    whole = {round(math.ceil(round(period / tti_ms, 6)) * tti_ms, 9) for period in _PERIODS_MS if period >= shortest_ms}
    return sorted(period for period in whole if period <= scenario.duration_s * 1000) or [
        min(whole, default=shortest_ms)
    ]
