"""A point of the grid, loaded, checked and packed for the workers."""

import dataclasses
import pickle
from collections.abc import Iterable
from typing import Any, NamedTuple

from netsim.config.inputs import Inputs
from netsim.config.scenario import Scenario
from netsim.preflight.checks import check_functions
from netsim.storage.campaign import setting_label
from netsim.support.errors import InputError
from scenarios.campaign.functions import Function, capture
from scenarios.campaign.grid import Point
from scenarios.campaign.identity import setting_digest
from scenarios.loading.loader import load


class Setting(NamedTuple):
    point: Point
    digest: str
    scenario: Scenario  # without the contents of its files
    contents: bytes  # those, pickled
    function: Function | None

    def record(self) -> dict[str, Any]:
        return {
            "values": self.point.values,
            "overrides": self.point.overrides,
            "function": self.function and self.function.name,
            "function_digest": self.function and self.function.digest,
            "digest": self.digest,
        }


def prepare(base: Scenario, points: Iterable[Point]) -> list[Setting]:
    """Input files are read now, so an edit during the campaign does not reach its runs."""
    settings = []
    copies: dict[bytes, bytes] = {}  # most settings have the same contents, which can be large
    functions: dict[int, Function] = {}
    for point in points:
        try:
            scenario = load(base, point.overrides)
            check_functions(scenario, point.function, None, None)
            if point.function is not None and id(point.function) not in functions:
                functions[id(point.function)] = capture(point.function)
        except InputError as error:
            raise InputError(f"with {setting_label(point.values)}: {error}" if point.values else str(error)) from None
        inputs, function = scenario.inputs, functions.get(id(point.function))
        contents = pickle.dumps(dataclasses.replace(inputs, overrides={}))
        bare = scenario.with_inputs(Inputs(source=inputs.source, overrides=inputs.overrides))
        digest = setting_digest(scenario, function.digest if function else None)
        settings.append(Setting(point, digest, bare, copies.setdefault(contents, contents), function))
    return settings


def with_seed(scenario: Scenario, contents: Inputs, seed: int) -> Scenario:
    inputs = dataclasses.replace(contents, overrides=scenario.inputs.overrides | {"seed": seed})
    return scenario.model_copy(update={"seed": seed}).with_inputs(inputs)
