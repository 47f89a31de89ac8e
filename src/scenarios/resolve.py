"""Reads the files that a scenario names."""

from collections.abc import Callable
from pathlib import Path

from netsim.config.mobility import Flight
from netsim.config.scenario import Scenario
from netsim.inputs import Inputs


def read_inputs(scenario: Scenario, locate: Callable[[str], Path]) -> Inputs:
    """Sites and flights in local metres. `locate` turns a path, as the scenario spells it, into a real one."""
    if scenario.network.sites is None and not any(isinstance(g.mobility, Flight) for g in scenario.groups.values()):
        return Inputs()

    from scenarios.importers.scenario_files import ScenarioFiles  # slow to import

    return ScenarioFiles(scenario, locate).read()
