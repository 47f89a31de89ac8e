"""The command that repeats a run."""

import re
import shlex

from netsim.config.scenario import Scenario
from netsim.config.spelling import toml_value
from netsim.results.record import given_keys


def repeat_command(scenario: Scenario, function: str | None = None) -> str:
    """A shell command, or Python where the run had the user's `function` or came from no file."""
    inputs = scenario.inputs
    if inputs.source is None or function is not None:
        arguments = f"{inputs.source!r}, {inputs.overrides!r}" if inputs.source else repr(given_keys(scenario))
        return f"netsim.run(scenarios.load({arguments}){f', power_control={function}' if function else ''})"
    words = ["netsim", "run", inputs.source]
    for key, value in inputs.overrides.items():
        words += ["--set", f"{key}={_bare(toml_value(value))}"]
    return shlex.join(words)


def _bare(value: str) -> str:
    return value[1:-1] if re.fullmatch(r'"(?!(true|false|inf|nan)")[a-z][\w./-]*"', value) else value
