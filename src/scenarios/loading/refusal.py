"""Turns what pydantic found into one message: the key, the cause and the mend."""

import difflib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from netsim.config.spelling import join_key
from scenarios.loading.schema import KeyPath, all_tables, choices, kinds_at, models_of, tables_in

_LIMITS = {"gt": "above", "ge": "of at least", "lt": "below", "le": "of at most"}
_WANTED = {
    "int": "a whole number",
    "float": "a number (the key's name gives the unit)",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text, in quotes",
    "tuple": "a list, in [ ]",
    "list": "a list, in [ ]",
    "dict": "a table",
    "model": "a table",
}


def explain(error: ValidationError, tables: dict[str, Any]) -> tuple[KeyPath, str]:
    """The key that is most at fault, and the message for it."""
    # A list whose entries are refused also counts as too short.
    holders = {e["loc"][:depth] for e in error.errors() for depth in range(len(e["loc"]))}
    faults = [e for e in error.errors() if e["type"] != "too_short" or e["loc"] not in holders]
    # A misspelt key is also a missing one; and where a key takes several types, all but one fail on the type.
    fault = min(
        faults,
        key=lambda e: (e["type"] != "extra_forbidden", e["type"].endswith("_type"), -len(_place(e, tables)[0])),
    )
    path, model = _place(fault, tables)
    kind, context, value = fault["type"], fault.get("ctx", {}), fault["input"]
    if kind == "union_tag_invalid":
        kind, path, value = "literal_error", (*path, "model"), context["tag"]
    if kind == "extra_forbidden":
        cause = _unknown_key(path, model)
    elif kind == "union_tag_not_found":
        cause = f"give a model, one of {_listed(choices(kinds_at((*path, 'model'))))}"
    elif kind == "literal_error":
        valid = choices(kinds_at(path))
        near = _nearest(str(value), map(str, valid))
        mend = f"did you mean {_shown(near)}? The choices are" if near else "use one of"
        cause = f"{_shown(value)} is unknown; {mend} {_listed(valid) or context.get('expected')}"
    elif kind == "missing":
        cause = "this is missing, and has no default; give it a value"
    elif kind in ("value_error", "assertion_error"):
        cause = str(context["error"])
    else:
        cause = _bad_value(fault, path)
    return path, f"{join_key(path)}: {cause}" if path else cause


def _place(fault: Mapping[str, Any], tables: dict[str, Any]) -> tuple[KeyPath, str | None]:
    """The key, without the labels that pydantic gives to alternatives, and the model of its table."""
    path: KeyPath = ()
    value: Any = tables
    model = holder_model = None
    for depth, part in enumerate(fault["loc"], start=1):
        variants = tables_in(kinds_at(path))
        if model is None and len(variants) > 1 and any(part in models_of(table) for table in variants):
            model = part
        elif (isinstance(value, dict) and part in value) or (
            isinstance(value, list) and isinstance(part, int) and part < len(value)
        ):
            path, value, holder_model, model = (*path, part), value[part], model, None
        elif fault["type"] == "missing" and depth == len(fault["loc"]):
            path = (*path, part)
    return path, holder_model


def _unknown_key(path: KeyPath, model: str | None) -> str:
    name, variants = str(path[-1]), tables_in(kinds_at(path[:-1]))
    if owners := [owner for table in variants if name in table.model_fields for owner in models_of(table)]:
        return f"model {_shown(model)} has no such key; remove it, or choose a model that has: {_listed(owners)}"
    valid = [key for table in variants if not model or model in models_of(table) for key in table.model_fields]
    elsewhere = [
        join_key((*place, name)) for place, tables in all_tables() if any(name in t.model_fields for t in tables)
    ]
    near = _nearest(name, valid)
    if elsewhere and not (near and near.startswith(name)):
        return f"unknown key here; did you mean {' or '.join(elsewhere[:3])}?"
    if near:
        return f"unknown key; did you mean {join_key((*path[:-1], near))}?"
    return f"unknown key; the keys here are {', '.join(dict.fromkeys(valid))}"


def _bad_value(fault: Mapping[str, Any], path: KeyPath) -> str:
    kind, context, shown = fault["type"], fault.get("ctx", {}), _shown(fault["input"])
    for limit, words in _LIMITS.items():
        if limit in context:
            return f"{shown} is out of range; use a value {words} {context[limit]:.12g}"
    if kind == "too_short":
        return f"{shown} has too few entries; give at least {context['min_length']}"
    if kind == "too_long":
        return f"{shown} has too many entries; give at most {context['max_length']}"
    wanted = _WANTED.get(kind.partition("_")[0])
    if wanted == "a table" and (models := choices(kinds_at((*path, "model")))):
        wanted = f"a table, such as {{model = {_shown(_nearest(str(fault['input']), models) or models[0])}}}"
    return f"{shown} does not fit; give {wanted}" if wanted else f"{shown} does not fit: {fault['msg']}"


def _nearest(word: str, valid: Iterable[str]) -> str | None:
    word, names = word.lower(), list(valid)
    without_unit = [name for name in names if name.rpartition("_")[0] == word]
    return next(iter(without_unit + difflib.get_close_matches(word, names, n=1)), None)


def _shown(value: Any) -> str:
    text = str(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:59] + "…"


def _listed(values: list[Any]) -> str:
    return ", ".join(map(_shown, values))
