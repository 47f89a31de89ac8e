"""What to run: scenario files, presets and the files that they name."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scenarios.loading import load

__all__ = ["load"]

# Loaded on first use, so that reading one file or copying a preset does not wait for the rest.
_HOMES = {"load": "scenarios.loading"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scenarios' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
