"""What a campaign varies: named variants, times a grid of values, times seeds."""

import itertools
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from netsim.config.spelling import join_key, toml_value
from netsim.storage.campaign import VARIANT
from netsim.storage.record import given_keys
from netsim.storage.result import FUNCTION_KEYS
from netsim.support.errors import InputError
from scenarios.loading.overrides import split_key

MOST_RUNS = 100_000
MOST_SETTINGS = 10_000


class Point(NamedTuple):
    values: dict[str, Any]  # by column of runs.csv
    overrides: dict[str, Any]
    functions: dict[str, Any]  # by keyword of `netsim.run`


class Grid:
    def __init__(self, vary: Mapping[str, Iterable[Any]], variants: Mapping[str, Mapping[str, Any]]) -> None:
        if not isinstance(vary, Mapping):
            raise InputError('vary must give each key its values, as in {"controller.period_ms": [10, 100]}')
        if not isinstance(variants, Mapping) or not all(isinstance(keys, Mapping) for keys in variants.values()):
            raise InputError('variants must give each name its keys, as in {"off": {"controller.enabled": False}}')
        self._vary = {key: _listed(f"vary {key}", values) for key, values in vary.items()}
        self._variants = {str(name): dict(keys) for name, keys in variants.items()}
        by_variants = [key for keys in self._variants.values() for key in keys if not _is_function(key, keys)]
        self.keys = list(dict.fromkeys([VARIANT] * bool(variants) + by_variants + list(vary)))
        for key in (*by_variants, *vary):
            if split_key(key)[0] in ("seed", "sweep"):
                raise InputError(f"{key} cannot be varied, as every setting uses the same seeds; give `seeds`")
            if key in vary and key in by_variants:
                raise InputError(f"{key} is both varied and set by a variant; keep one")
        order = [split_key(key) for key in vary]
        for place, (key, names) in enumerate(zip(vary, order, strict=True)):
            if any(names[: len(later)] == later for later in order[place + 1 :]):
                raise InputError(f"{key} would be undone by a table that is varied after it; vary the table first")
        self.varied = list(vary)
        self.settings = max(len(variants), 1) * math.prod(map(len, self._vary.values()))

    def check_size(self, seeds: int) -> None:
        if self.settings > MOST_SETTINGS or self.settings * seeds > MOST_RUNS:
            raise InputError(
                f"{self.settings:,} settings times {seeds:,} seeds is past the limit of {MOST_SETTINGS:,} settings "
                f"and {MOST_RUNS:,} runs a campaign; use fewer values or seeds, or split it over several folders"
            )

    def __iter__(self) -> Iterator[Point]:
        for name, keys in self._variants.items() or [(None, {})]:
            fixed = given_keys({key: value for key, value in keys.items() if not _is_function(key, keys)})
            functions = {key: keys[key] for key in FUNCTION_KEYS if keys.get(key) is not None and key not in fixed}
            for values in itertools.product(*self._vary.values()):
                overrides = fixed | dict(zip(self._vary, values, strict=True))
                yield Point(({} if name is None else {VARIANT: name}) | overrides, overrides, functions)


def list_seeds(seeds: int | Iterable[int], first: int, grid: Grid) -> list[int]:
    if isinstance(seeds, numbers.Integral):
        grid.check_size(int(seeds))
        seeds = range(first, first + int(seeds))
    listed = _listed("seeds", seeds) if isinstance(seeds, Iterable) and seeds != range(0) else []
    if not listed or not all(type(seed) is int and 0 <= seed < 2**63 for seed in listed):
        raise InputError("seeds must be a count of at least 1, or a list of whole numbers from 0")
    grid.check_size(len(listed))
    return listed


def dotted(table: Mapping[str, Any], path: tuple[str, ...] = ()) -> dict[str, Any]:
    """A table of the file as overrides. TOML reads `a.b = 1` as a table, which must not replace all of `a`."""
    found: dict[str, Any] = {}
    for name, value in table.items():
        names = (*path, name) if path else split_key(name)
        nested = isinstance(value, Mapping) and value and (path or len(names) == 1)
        found |= dotted(value, names) if nested else {join_key(names): value}
    return found


def _is_function(key: str, variant: Mapping[str, Any]) -> bool:
    """`controller` is also a table of the scenario, which a variant may replace."""
    return key in FUNCTION_KEYS and (key != "controller" or callable(variant[key]))


def _listed(what: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what}: give a list of values, such as [{toml_value(given_keys(values))}]")
    listed: list[Any] = given_keys(list(itertools.islice(values, MOST_RUNS + 1)))
    if not listed:
        raise InputError(f"{what}: the list is empty; give at least one value")
    seen = set()
    for value in listed:
        try:
            text = toml_value(value)
        except TypeError:
            raise InputError(f"{what}: {value!r} is no value of a scenario; a function goes in a variant") from None
        if text in seen:
            raise InputError(f"{what}: {text} is listed twice; give each value once")
        seen.add(text)
    return listed
