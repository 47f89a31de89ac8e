"""What all tables of a scenario have in common."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator


class Section(BaseModel):
    """A table of the scenario file. Unknown keys are refused, and values never change."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _booleans_are_not_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation is not bool:
            raise ValueError(f"{str(value).lower()} is not a value for this key, which is no switch")
        return value


def key(default: Any, meaning: str, **limits: Any) -> Any:
    """Declare a key. A class as the default stands for that table with its own defaults."""
    if callable(default):
        return Field(default_factory=default, description=meaning, **limits)
    return Field(default, description=meaning, **limits)


def with_default_model(model: str) -> Callable[[Any], Any]:
    """Lets a table that chooses between models leave `model` out."""
    return lambda table: {"model": model} | table if isinstance(table, dict) else table
