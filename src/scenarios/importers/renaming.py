"""Columns that the user names, because their headers tell nothing or there are none."""

import difflib
import re

from scenarios.importers.columns import LATITUDE, LONGITUDE, NAMEABLE, X, Y
from scenarios.importers.headers import Column, squeezed, words
from scenarios.importers.source import Source, quoted


def renamed(source: Source, headers: tuple[str, ...]) -> tuple[str, ...]:
    """Each named column takes its key as its header, and others that would pass for the same are put aside."""
    chosen: dict[int, str] = {}
    taken: list[Column] = []
    for key, name in source.columns.items():
        meanings = _meanings(source, key)
        index = _index(source, headers, key, name)
        if index in chosen:
            raise source.error(f"{source.columns_key} names the column {quoted(str(name))} twice; keep one")
        chosen[index] = _with_own_unit(key, headers[index], meanings[0])
        taken += [column for column in NAMEABLE if column.name in {meaning.name for meaning in meanings}]
    taken += [LATITUDE, LONGITUDE] if X in taken and Y in taken else []
    return tuple(
        chosen.get(index, f"{header} set aside" if any(column.match(header) for column in taken) else header)
        for index, header in enumerate(headers)
    )


def _meanings(source: Source, key: str) -> list[Column]:
    meanings = [column for column in NAMEABLE if column.match(key)]
    if not meanings:
        plain = list(dict.fromkeys(column.name for column in NAMEABLE))
        near = difflib.get_close_matches(key, plain, 1) or plain
        raise source.error(
            f"{source.columns_key}: {quoted(key)} is nothing that a column can hold; use {', '.join(near)}"
        )
    return meanings


def _index(source: Source, headers: tuple[str, ...], key: str, name: str | int) -> int:
    if isinstance(name, int):
        found = [name - 1] if name <= len(headers) else []
    else:
        found = [index for index, header in enumerate(headers) if header == name]
        found = found or [index for index, header in enumerate(headers) if squeezed(header) == squeezed(name)]
    if len(found) != 1:
        raise source.error(
            f"{source.columns_key}.{key}: {len(found) or 'no'} columns are {quoted(str(name))}; "
            f"give a number from 1 to {len(headers)}, or one of {quoted(*headers)}"
        )
    return found[0]


def _with_own_unit(key: str, header: str, column: Column) -> str:
    """With height_m = "Höhe (ft)", the values are still feet."""
    bracketed = re.search(r"[(\[]([^)\]]+)[)\]]\s*$", header)
    unit = bracketed[1].casefold() if bracketed else "".join(words(header)[1:][-1:])
    if unit not in column.units:
        return key
    stem = [word for word in words(key) if word not in column.units] or words(key)[:1]
    return f"{' '.join(stem)} ({unit})"
