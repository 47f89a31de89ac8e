"""The command that repeats a run or a campaign: for the shell, or in Python where the shell cannot say it."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from netsim.config.scenario import Scenario
from netsim.config.spelling import toml_value
from netsim.storage.campaign import PERIOD, VARIANT, CampaignResult, record_of, setting_functions, tuning_of
from netsim.storage.record import given_keys


def repeat_command(scenario: Scenario, functions: Mapping[str, str] | None = None) -> str:
    if scenario.inputs.source is None or functions:
        keywords = "".join(f", {key}={name}" for key, name in (functions or {}).items())
        return f"netsim.run({_loading(scenario)}{keywords})"
    return shlex.join(["netsim", "run", *_arguments(scenario)])


def repeat_campaign(campaign: CampaignResult, is_period_study: bool, flags: Sequence[str] = ()) -> str:
    """`flags` are those that shaped only the comparison."""
    scenario, record, name = campaign.scenario, record_of(campaign), campaign.folder.name
    settings = record["settings"]
    seeds = sorted(set(campaign.runs["seed"].tolist())) or [scenario.seed]
    values = {key: _distinct([setting["values"].get(key) for setting in settings]) for key in campaign.keys}
    vary, from_file = {key: values[key] for key in record["varied"]}, record.get("from_file")
    counted = seeds == list(range(scenario.seed, scenario.seed + len(seeds)))
    if tuning := tuning_of(campaign, of_comparison=True):
        measure = tuning["measure"]
        if not (scenario.inputs.source and counted):
            return f"scenarios.comparison({_loading(scenario)}, {measure!r}, {seeds}).run({name!r})"
        words = ["compare", *_arguments(scenario), "--measure", measure]
        return shlex.join(["netsim", *words, "--seeds", str(len(seeds)), "--out", name])
    if scenario.inputs.source and counted and (is_period_study or from_file or VARIANT not in values):
        if is_period_study:
            periods_ms = sorted(filter(None, values[PERIOD]))
            words = ["compare-periods", *_arguments(scenario), "--periods", _listed(periods_ms)]
            words += [] if tuning_of(campaign) else ["--no-tuning"]
        else:
            varied = [word for key in vary if not from_file for word in ("--vary", f"{key}={_listed(vary[key])}")]
            words = ["sweep", *_arguments(scenario), *varied]
        return shlex.join(["netsim", *words, "--seeds", str(len(seeds)), *flags, "--out", name])
    variants = dict.fromkeys(f"    {_variant(setting, vary)},\n" for setting in settings if VARIANT in values)
    return (
        f"scenarios.Campaign({_loading(scenario)}, {vary}, {seeds}, variants={{\n{''.join(variants)}}}).run({name!r})"
    )


def name_of(function: Any) -> str:
    named = getattr(function, "func", function)
    name = str(getattr(named, "__name__", type(named).__name__))
    return name if name.isidentifier() else "your_function"


def _loading(scenario: Scenario) -> str:
    inputs = scenario.inputs
    return f"scenarios.load({f'{inputs.source!r}, {inputs.overrides!r}' if inputs.source else given_keys(scenario)})"


def _arguments(scenario: Scenario) -> list[str]:
    settings = (f"{key}={_listed([value])}" for key, value in scenario.inputs.overrides.items())
    return [str(scenario.inputs.source), *(word for setting in settings for word in ("--set", setting))]


def _variant(setting: dict[str, Any], vary: dict[str, Any]) -> str:
    keys = [f"{key!r}: {value!r}" for key, value in setting["overrides"].items() if key not in vary]
    keys += [f"{key!r}: {name}" for key, name in setting_functions(setting).items()]
    return f"{setting['values'][VARIANT]!r}: {{{', '.join(keys)}}}"


def _distinct(values: list[Any]) -> list[Any]:
    return list({toml_value(value): value for value in values}.values())


def _listed(values: list[Any]) -> str:
    """Plain words need no quotes."""
    return ",".join(
        re.sub(r'^"((?!(true|false|inf|nan)")[a-z][\w./-]*)"$', r"\1", toml_value(value)) for value in values
    )
