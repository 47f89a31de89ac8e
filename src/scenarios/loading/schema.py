"""Questions to the scenario's schema, answered from its type annotations."""

from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from netsim.config.scenario import Scenario

Table = type[BaseModel]
KeyPath = tuple[str | int, ...]


def alternatives(annotation: Any) -> list[Any]:
    """The plain types that a key may take."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return alternatives(arguments[0])
    if origin in (Union, UnionType):
        return [kind for argument in arguments for kind in alternatives(argument)]
    return [annotation]


def is_table(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)


def is_list(kind: Any) -> bool:
    return get_origin(kind) in (list, tuple)


def is_named(kind: Any) -> bool:
    """Whether it is a table whose keys the user names."""
    return get_origin(kind) is dict


def items_of(kind: Any) -> list[Any]:
    """The types inside a list, or inside a table whose keys the user names."""
    arguments = get_args(kind)[1:] if is_named(kind) else get_args(kind) if is_list(kind) else ()
    return [item for argument in arguments if argument is not ... for item in alternatives(argument)]


def tables_in(kinds: list[Any]) -> list[Table]:
    """The tables among these types, alone or in a list."""
    listed = [item for kind in kinds if is_list(kind) for item in items_of(kind)]
    return list(dict.fromkeys(kind for kind in kinds + listed if is_table(kind)))


def choices(kinds: list[Any]) -> list[Any]:
    return list(dict.fromkeys(c for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)))


def models_of(table: Table) -> list[Any]:
    """The values of `model` that select this table."""
    field = table.model_fields.get("model")
    return choices(alternatives(field.annotation)) if field else []


def kinds_at(path: KeyPath) -> list[Any]:
    """The types that a key may take under any model: none if there is no such key."""
    kinds: list[Any] = [Scenario]
    for part in path:
        if isinstance(part, int):
            kinds = [item for kind in kinds if is_list(kind) for item in items_of(kind)]
        else:
            fields = [table.model_fields[part] for table in tables_in(kinds) if part in table.model_fields]
            named = [item for kind in kinds if is_named(kind) for item in items_of(kind)]
            kinds = named + [kind for field in fields for kind in alternatives(field.annotation)]
    return kinds


def all_tables(path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], list[Table]]]:
    """Every table's key, with a class for each of its models. NAME stands for a name of the user's."""
    kinds = kinds_at(path)
    if tables := tables_in(kinds):
        yield path, tables
        for name in dict.fromkeys(name for table in tables for name in table.model_fields):
            yield from all_tables((*path, name))
    elif any(map(is_named, kinds)):
        yield from all_tables((*path, "NAME"))
