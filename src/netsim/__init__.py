"""Simulates the cellular uplink of a UAV fleet: `run` takes a `Scenario` and gives a `Result`."""

import importlib
from typing import TYPE_CHECKING, Any

from netsim.errors import InputError

if TYPE_CHECKING:
    from netsim.config.scenario import Scenario
    from netsim.results.result import Result
    from netsim.simulation import run

__all__ = ["InputError", "Result", "Scenario", "run"]

# Loaded on first use: the compiler and the table libraries take most of a second to import.
_HOMES = {"Result": "netsim.results.result", "Scenario": "netsim.config.scenario", "run": "netsim.simulation"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'netsim' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
