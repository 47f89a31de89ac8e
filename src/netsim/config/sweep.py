"""A campaign, as a scenario file states it."""

from typing import Annotated, Any

from pydantic import Field

from netsim.config.section import Section, key

Seeds = Annotated[int, Field(ge=1)] | Annotated[tuple[Annotated[int, Field(ge=0)], ...], Field(min_length=1)]


class Sweep(Section):
    """What `netsim sweep` varies. A single run ignores this table."""

    vary: dict[str, Any] = key(dict, "For each dotted key a list of values. Every combination is run.")
    variants: dict[str, dict[str, Any]] = key(dict, "For each name, the keys that it sets.")
    seeds: Seeds | None = key(None, "How many, counted up from `seed`, or a list of them.")
