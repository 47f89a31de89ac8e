"""Reads the files that a scenario names."""

from collections.abc import Callable
from pathlib import Path

from netsim.config.mobility import Flight
from netsim.config.scenario import Scenario
from netsim.config.traffic import Replay
from netsim.inputs import Inputs


def read_inputs(scenario: Scenario, locate: Callable[[str], Path]) -> Inputs:
    """Sites and flights in local metres, and rate traces. `locate` finds a path that the scenario spells."""
    models = [model for group in scenario.groups.values() for model in (group.mobility, *group.sources)]
    if scenario.network.sites is None and not any(isinstance(model, Flight | Replay) for model in models):
        return Inputs()

    from scenarios.importers.scenario_files import ScenarioFiles  # slow to import

    return ScenarioFiles(scenario, locate).read()
