"""Writes the scenario reference from the schema: `python -m scenarios.reference > docs/scenario.md`."""

import inspect
import sys
from collections.abc import Iterable
from typing import Annotated, Any, get_args, get_origin

from pydantic.fields import FieldInfo

from netsim.config.spelling import toml_value
from netsim.storage.record import given_keys
from scenarios import presets
from scenarios.loading import schema

_INTRODUCTION = """\
# The scenario file

<!-- Generated: python -m scenarios.reference > docs/scenario.md -->

A scenario is a TOML file of data. Keys that are left out take their defaults, so a few lines are enough:

```toml
duration_s = 10

[groups.cameras]
count = 30
traffic = { model = "constant", rate_mbps = 4 }
```

Naming a group removes the default one, `drones`. Paths are relative to the file. An unknown key or an
impossible value is refused before the run. Names end in their unit. x is east, y is north, and height is above
flat ground.

## Overrides

`--set KEY=VALUE` on the command line, and `scenarios.load(source, {KEY: VALUE})` in Python, change keys in the
order given. The source is a preset, a file, a mapping or a loaded scenario.

| Override | Effect |
|---|---|
| `controller.period_ms=500` | Sets one key. |
| `groups.drones.traffic={model="constant"}` | A table replaces that whole table. |
| `groups.drones.mobility.model=hover` | Changes the model, and drops the source's keys that it does not have. |
| `groups."v1.2".count=5` | A name with dots goes in quotes. |
| `groups.survey.mobility.home.0=51.2` | A number picks an entry of a list, from 0. |
| `controller.reported_cells=null` | Leaves an optional key without a value. |
| `network.sites=mine.csv` | A path is tried from the working folder, then from the scenario's. |

## Presets

A preset's name stands wherever a file can, and `netsim init NAME` writes it out to edit.

| Preset | What it is |
|---|---|"""

_WORDS = {bool: "true or false", int: "whole number", float: "number", str: "text"}
_LIMITS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def reference() -> str:
    lines = [_INTRODUCTION]
    for name in presets.names():
        first_line = presets.path(name).read_text(encoding="utf-8").partition("\n")[0]
        lines.append(_row(f"`{name}`", first_line.removeprefix("# ")))
    for path, tables in schema.all_tables():
        lines += ["", f"## `[{'.'.join(path)}]`" if path else "## Top level"]
        if any(map(schema.is_list, schema.kinds_at(path))):
            lines += ["", f"In a list of these tables, an override picks one by number: `{path[-1]}.0.KEY`."]
        for table in tables:
            fields = dict(table.model_fields)
            if len(tables) > 1 and "model" in fields:
                del fields["model"]
                lines += ["", f"### `model = {' or '.join(map(toml_value, schema.models_of(table)))}`"]
            lines += ["", inspect.cleandoc(table.__doc__ or "")]
            if fields:
                lines += ["", "| Key | Default | Takes | Meaning |", "|---|---|---|---|"]
            lines += [
                _row(f"`{name}`", _default(field), _takes(field), field.description or "")
                for name, field in fields.items()
            ]
    return "\n".join(lines) + "\n"


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = given_keys(field.get_default(call_default_factory=True))
    has_own_section = schema.is_table(field.annotation)
    return "" if has_own_section or default in (None, {}, []) else f"`{toml_value(default)}`"


def _takes(field: FieldInfo) -> str:
    return _described(field.annotation) + _limits(field.metadata)


def _described(kind: Any) -> str:
    arguments = get_args(kind)
    if get_origin(kind) is Annotated:
        return _described(arguments[0]) + _limits(arguments[1:])
    if len(schema.alternatives(kind)) > 1:
        return " or ".join(dict.fromkeys(_described(item) for item in arguments if item is not type(None)))
    if choices := schema.choices([kind]):
        return ", ".join(f"`{toml_value(choice)}`" for choice in choices)
    if get_origin(kind) is tuple and ... not in arguments:
        return f"[{', '.join(map(_described, arguments))}]"
    if schema.is_list(kind):
        return f"list, each {_described(arguments[0])}"
    return _WORDS.get(kind, "table" if schema.is_table(kind) or schema.is_named(kind) else "value")


def _limits(metadata: Iterable[Any]) -> str:
    rules = [rule for item in metadata for rule in (item.metadata if isinstance(item, FieldInfo) else [item])]
    found = {name: getattr(rule, name) for name in _LIMITS for rule in rules if hasattr(rule, name)}
    if found.keys() == {"ge", "le"}:
        return f" from {toml_value(found['ge'])} to {toml_value(found['le'])}"
    return " and".join(f" {_LIMITS[name]} {toml_value(limit)}" for name, limit in found.items())


if __name__ == "__main__":
    sys.stdout.buffer.write(reference().encode())
