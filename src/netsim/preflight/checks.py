"""What is refused before a run, beyond the range of each single key, and what is only pointed out."""

from typing import TYPE_CHECKING

from netsim.config.mobility import Hover
from netsim.config.scenario import Scenario
from netsim.config.unused import unused_keys
from netsim.geometry.layout import lay_out
from netsim.mobility.bounds import check_bounds, flight_cautions
from netsim.mobility.launches import expected_ues
from netsim.preflight.size import check_size
from netsim.support.errors import InputError
from netsim.traffic.limits import check_traffic
from powerctl.methods import choose_method

if TYPE_CHECKING:
    from netsim.mobility.roster import Member

_MOST_EXACT_CELLS = 12


def check(scenario: Scenario) -> None:
    """Raise InputError for a scenario that cannot run."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"a run takes a Scenario, not {type(scenario).__name__}; make one with scenarios.load(…)")
    _check_files_are_read(scenario)
    _check_groups(scenario)
    check_size(scenario)
    check_traffic(scenario)
    check_bounds(scenario)
    if scenario.channel.model == "map":
        _check_map(scenario)
    if scenario.controller.enabled:
        _check_method(scenario)


def check_functions(scenario: Scenario, power_control: object, controller: object, script: object) -> None:
    for name, function, meaning in (
        ("power_control", power_control, "from a powerctl.Problem to powers"),
        ("controller", controller, "from a report to powers"),
        ("script", script, "that takes the simulation and yields events"),
    ):
        if function is not None and not callable(function):
            raise InputError(f"{name} must be a function {meaning}")
        if function is not None and name != "script" and not scenario.controller.enabled:
            raise InputError(f"{name} would never be called, as controller.enabled is false; drop one of the two")
    if power_control is not None and controller is not None:
        raise InputError("power_control is part of the built-in controller, which `controller` replaces; drop one")


def cautions(scenario: Scenario, roster: "list[Member]") -> list[str]:
    """What the user should know about the keys and the flights, in a sentence each."""
    from netsim.radio.ranges import range_cautions

    found = [
        *unused_keys(scenario),
        *flight_cautions(scenario),
        *range_cautions(scenario, lay_out(scenario.network, scenario.inputs), roster),
    ]
    for name, tracks in scenario.inputs.flights.items():
        absent = len(tracks) - sum(member.group == name for member in roster)
        if absent > 0:
            found.append(f"groups.{name}: {absent} of its flights span no TTI of the run, and are left out.")
    return found


def _check_files_are_read(scenario: Scenario) -> None:
    inputs = scenario.inputs
    if scenario.file_keys and not (
        inputs.sites or inputs.flights or inputs.rate_traces or inputs.limits or inputs.patterns or inputs.gain_map
    ):
        raise InputError(
            f"{scenario.file_keys[0]}: the file has not been read; make the scenario with scenarios.load(…)"
        )


def _check_map(scenario: Scenario) -> None:
    from netsim.mobility.roster import draw_roster
    from netsim.radio.ranges import check_on_map

    check_on_map(scenario, draw_roster(scenario, lay_out(scenario.network, scenario.inputs)))


def _check_groups(scenario: Scenario) -> None:
    for name, group in scenario.groups.items():
        if group.min_rate_mbps and not group.controlled:
            raise InputError(
                f"groups.{name}.min_rate_mbps: a group with controlled = false keeps its own power and its "
                "open-loop rate, so the controller cannot give it a floor; drop one of the two"
            )
        places = group.mobility.positions_m if isinstance(group.mobility, Hover) else None
        if places and not group.launch and "count" in group.model_fields_set and group.count != len(places):
            raise InputError(
                f"groups.{name}.count: {group.count} does not match the {len(places)} places of "
                "mobility.positions_m; leave count out"
            )


def _check_method(scenario: Scenario) -> None:
    settings = scenario.controller
    links, what = (expected_ues(scenario).at_once, "UEs") if settings.scope == "powers" else (scenario.cells, "cells")
    try:
        method = choose_method(settings.method, "newton", links, floors=False)
    except ValueError as error:
        raise InputError(f"controller.method: {error}") from None
    if scenario.floor_key and not (method.keeps_floors and settings.solver != "fixed-point"):
        culprit = "solver" if method.keeps_floors else "method"
        raise InputError(
            f"controller.{culprit}: {getattr(settings, culprit)!r} cannot keep the rate floors that "
            f"{scenario.floor_key} asks for; use method 'sgp' with solver 'auto', or drop that setting"
        )
    if method.exact and links > _MOST_EXACT_CELLS and settings.max_iterations is None:
        raise InputError(
            f"controller.method: {settings.method!r} cannot prove an optimum for {links} {what} in "
            f"useful time; use at most {_MOST_EXACT_CELLS}, bound its work with controller.max_iterations, "
            "or use 'search'"
        )
