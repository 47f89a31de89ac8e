"""Reads the files that a scenario names."""

from collections.abc import Callable
from pathlib import Path

from netsim.config.inputs import Inputs
from netsim.config.scenario import Scenario


def read_inputs(scenario: Scenario, locate: Callable[[str], Path]) -> Inputs:
    """Places are in local metres. `locate` finds a path that the scenario spells."""
    if not scenario.file_keys:
        return Inputs()

    from scenarios.importers.scenario_files import ScenarioFiles  # slow to import

    return ScenarioFiles(scenario, locate).read()
