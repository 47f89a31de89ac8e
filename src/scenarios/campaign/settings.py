"""A point of the grid, loaded, checked and packed for the workers."""

import dataclasses
import pickle
from collections.abc import Iterable
from typing import Any, NamedTuple

from netsim.config.inputs import Inputs
from netsim.config.scenario import Scenario
from netsim.preflight.checks import check_functions
from netsim.storage.campaign import setting_label
from netsim.storage.result import FUNCTION_KEYS
from netsim.support.errors import InputError
from scenarios.campaign.functions import Functions, capture
from scenarios.campaign.grid import Point
from scenarios.campaign.identity import setting_digest
from scenarios.loading.loader import load


class Setting(NamedTuple):
    point: Point
    digest: str
    scenario: Scenario  # without the contents of its files
    contents: bytes  # those, pickled
    functions: Functions | None

    def record(self) -> dict[str, Any]:
        return {
            "values": self.point.values,
            "overrides": self.point.overrides,
            "function": self.functions and self.functions.names,
            "function_digest": self.functions and self.functions.digest,
            "digest": self.digest,
        }


def prepare(base: Scenario, points: Iterable[Point]) -> list[Setting]:
    """Input files are read now, so an edit during the campaign does not reach its runs."""
    settings = []
    copies: dict[bytes, bytes] = {}  # most settings have the same contents, which can be large
    captured: dict[tuple[int, ...], Functions] = {}
    for point in points:
        given = [point.functions.get(key) for key in FUNCTION_KEYS]
        ids = tuple(map(id, given))
        try:
            scenario = load(base, point.overrides)
            check_functions(scenario, *given)
            if point.functions and ids not in captured:
                captured[ids] = capture(point.functions)
        except InputError as error:
            raise InputError(f"with {setting_label(point.values)}: {error}" if point.values else str(error)) from None
        inputs, functions = scenario.inputs, captured.get(ids)
        contents = pickle.dumps(dataclasses.replace(inputs, overrides={}))
        bare = scenario.with_inputs(Inputs(source=inputs.source, overrides=inputs.overrides))
        digest = setting_digest(scenario, functions.digest if functions else None)
        settings.append(Setting(point, digest, bare, copies.setdefault(contents, contents), functions))
    return settings


def with_seed(scenario: Scenario, contents: Inputs, seed: int) -> Scenario:
    inputs = dataclasses.replace(contents, overrides=scenario.inputs.overrides | {"seed": seed})
    return scenario.model_copy(update={"seed": seed}).with_inputs(inputs)
