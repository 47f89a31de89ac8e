"""What all tables of a scenario have in common."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    """A table of the scenario file. Unknown keys are refused, and values never change."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def key(default: Any, meaning: str, **limits: Any) -> Any:
    """Declare a key. A class as the default stands for that table with its own defaults."""
    if callable(default):
        return Field(default_factory=default, description=meaning, **limits)
    field = Field(default, description=meaning, **limits)
    if not isinstance(default, bool):
        field.metadata.append(BeforeValidator(_refuse_boolean))
    return field


def with_default_model(model: str) -> Callable[[Any], Any]:
    """Lets a table that chooses between models leave `model` out."""
    return lambda table: {"model": model} | table if isinstance(table, dict) else table


def _refuse_boolean(value: Any) -> Any:
    """Pydantic would take true for 1."""
    if isinstance(value, bool):
        raise ValueError(f"this key is no switch, so {str(value).lower()} means nothing here; give a value")
    return value
