"""Dotted keys, and setting them in a scenario's tables."""

import difflib
import re
import tomllib
from collections.abc import Callable, Mapping
from typing import Any

from netsim.config.spelling import NULL, join_key
from netsim.support.errors import InputError
from scenarios.loading.schema import KeyPath, is_list, is_named, kinds_at, models_of, tables_in

_PART = r"""\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^.="'\s](?:[^.="]*[^.="\s])?)\s*"""
_KEY = re.compile(rf"{_PART}(?:\.{_PART})*")


def split_key(key: str) -> tuple[str, ...]:
    """The names in a dotted key. A name in quotes may hold dots."""
    if not isinstance(key, str) or not _KEY.fullmatch(key):
        raise InputError(f"{key!r} is no key; join names with dots, as in controller.period_ms")
    return tuple(str(parse_value(part)) if part[0] in "\"'" else part for part in re.findall(_PART, key))


def parse_value(text: str) -> Any:
    """A value as TOML reads it, or else the bare text."""
    text = text.strip()
    try:
        parsed = tomllib.loads(f"value = {text}")
    except tomllib.TOMLDecodeError:
        if text.startswith(("{", "[")):
            raise InputError(
                f'{text} is no TOML table or list; write it like {{model = "hover"}} or [1, 2], '
                "in single quotes so that the shell keeps the double ones"
            ) from None
        return text
    return parsed["value"] if len(parsed) == 1 else text


def parse_values(text: str) -> list[Any]:
    """Values between commas. A comma inside quotes, a list or a table does not part them."""
    values, pending = [], ""
    for part in text.split(",") if text.strip() else ():
        pending += part
        bare = re.sub(r""" "(?:[^"\\]|\\.)*" | '[^']*' """, "", pending, flags=re.VERBOSE)
        if bare.lstrip().startswith(('"', "'")) or bare.count("[") + bare.count("{") > bare.count("]") + bare.count(
            "}"
        ):
            pending += ","
        else:
            values.append(pending)
            pending = ""
    if pending or not all(value.strip() for value in values):
        raise InputError(f"{text} has an empty value, or a quote or bracket that does not close; write A,B,C")
    return [parse_value(value) for value in values]


def parse_settings(
    settings: list[str], flag: str = "--set", parse: Callable[[str], Any] = parse_value
) -> dict[str, Any]:
    """Overrides from KEY=VALUE texts. A key that repeats takes its last value, and its last turn."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        key = _KEY.match(setting)
        if not key or not setting[key.end() :].startswith("="):
            raise InputError(f"{flag} {setting}: write KEY=VALUE, as in controller.period_ms=500")
        name = key[0].strip()
        overrides.pop(name, None)
        try:
            overrides[name] = parse(setting[key.end() + 1 :])
        except InputError as error:
            raise InputError(f"{flag} {name}: {error}") from None
    return overrides


def apply(tables: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a scenario's tables with the keys set, in order."""
    tables = dict(_with_nulls(tables))
    wanted = [split_key(key) for key in overrides]
    for names, value in zip(wanted, overrides.values(), strict=True):
        holder, path = _descend(tables, names)
        holder[path[-1]] = _with_nulls(value)
        if path[-1] == "model":
            _drop_other_models_keys(holder, path[:-1], {key[-1] for key in wanted if key[:-1] == names[:-1]})
    return tables


def _with_nulls(value: Any) -> Any:
    """A deep copy."""
    if isinstance(value, dict):
        return {name: _with_nulls(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_nulls(item) for item in value]
    return None if value == NULL else value


def _descend(tables: dict[str, Any], names: tuple[str, ...]) -> tuple[Any, KeyPath]:
    """The table or list that holds a key, made if need be, and the key with its indices as numbers."""
    holder: Any = tables
    path: KeyPath = ()
    for depth, name in enumerate(names[:-1]):
        path = (*path, _step(holder, path, name, names))
        if isinstance(holder, dict) and holder.get(name) is None:
            _refuse_misspelt_name(holder, path, names)
            holder[name] = {}
        inner, kinds = holder[path[-1]], kinds_at(path)
        if isinstance(inner, dict) and names[depth + 1].isdecimal() and any(map(is_list, kinds)):
            holder[path[-1]] = [inner] if tables_in(kinds) else []  # one table is a list of one
        holder = holder[path[-1]]
    return holder, (*path, _step(holder, path, names[-1], names))


def _step(holder: Any, path: KeyPath, name: str, names: tuple[str, ...]) -> str | int:
    if isinstance(holder, dict):
        return name
    place = f"override {join_key(names)}: {join_key(path)}"
    if not isinstance(holder, list) or not holder:
        raise InputError(f"{place} has no parts to set; set it as a whole")
    if not name.isdecimal() or int(name) >= len(holder):
        raise InputError(f"{place} is a list of {len(holder)}; follow it with a number from 0 to {len(holder) - 1}")
    return int(name)


def _refuse_misspelt_name(holder: dict[str, Any], path: KeyPath, names: tuple[str, ...]) -> None:
    """groups.drone.count would add a group beside drones, where the user meant to change it."""
    if not any(map(is_named, kinds_at(path[:-1]))):
        return
    name = str(path[-1])
    others = [other for other in map(str, holder) if other.rstrip("0123456789") != name.rstrip("0123456789")]
    for near in difflib.get_close_matches(name, others, n=1, cutoff=0.82):
        raise InputError(
            f"override {join_key(names)}: there is no {join_key(path)}; did you mean {near}? "
            f"To add it, first set {join_key(path)} to a table, such as {{}}"
        )


def _drop_other_models_keys(table: dict[str, Any], path: KeyPath, keep: set[str]) -> None:
    """A change of model sheds the keys that only other models have, unless they are overrides too."""
    variants = tables_in(kinds_at(path))
    for chosen in variants:
        if table["model"] in models_of(chosen):
            for name in {name for variant in variants for name in variant.model_fields} - keep:
                if name not in chosen.model_fields:
                    table.pop(name, None)
