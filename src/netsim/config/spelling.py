"""Values as a scenario file spells them."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

NULL = "null"  # TOML has no such value, so this text stands for it


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{join_key([name])} = {toml_value(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return json.dumps(NULL if value is None else value, ensure_ascii=False)


def join_key(path: Iterable[str | int]) -> str:
    names = map(str, path)
    return ".".join(name if re.fullmatch(r"[\w-]+", name, re.ASCII) else toml_value(name) for name in names)


def toml_text(tables: Mapping[str, Any], path: tuple[str, ...] = ()) -> str:
    """A scenario's tables as a file, with a section for each table and each group."""
    sections = {
        name: value for name, value in tables.items() if isinstance(value, Mapping) and path in ((), ("groups",))
    }
    lines = [f"{join_key([name])} = {toml_value(value)}\n" for name, value in tables.items() if name not in sections]
    heading = f"\n[{join_key(path)}]\n" if path and (lines or not sections) else ""
    text = heading + "".join(lines) + "".join(toml_text(value, (*path, name)) for name, value in sections.items())
    return text if path else text.lstrip()
