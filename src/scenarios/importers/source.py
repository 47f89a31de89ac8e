"""A file that is being read, and what had to be assumed about it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from netsim.support.errors import InputError
from scenarios.importers.archives import unpacked
from scenarios.importers.text import decode, read_bytes, with_line_feeds

ColumnNames = Mapping[str, str | int]


@dataclass(eq=False)
class Source:
    name: str
    text: str
    sha256: str
    assumptions: list[str] = field(default_factory=list)
    columns: ColumnNames = field(default_factory=dict)  # the user's word on which of a table's columns holds what
    columns_key: str = "columns"  # where the user can give that
    noun: str = "row"  # what the numbers of places in it count

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def error(self, problem: str, place: str = "") -> InputError:
        return InputError(f"{self.name}, {place}: {problem}" if place else f"{self.name}: {problem}")

    def at(self, number: object) -> str:
        return f"{self.noun} {number}"


def open_source(path: Path, columns: ColumnNames | None = None, columns_key: str = "columns") -> Source:
    data = read_bytes(path)
    source = Source(str(path), "", hashlib.sha256(data).hexdigest(), columns=columns or {}, columns_key=columns_key)
    text, guessed = decode(unpacked(data, source.name, source.assume), source.name)
    del data  # a large file must not be held three times
    text = with_line_feeds(text)
    source.text = text.replace("\u00a0", " ")
    if not text or text.isspace():
        raise source.error("the file is empty; save or export it again")
    if guessed:
        source.assume("text that is not UTF-8 is read as Windows-1252; if names look wrong, save it as UTF-8")
    return source


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(*texts: str) -> str:
    """Users' text for a message, cut to a length that can be read."""
    shown = [f'"{text[:40]}{"…" if len(text) > 40 else ""}"'.replace("\n", " ") for text in texts[:12]]
    return ", ".join(shown) + (f" and {len(texts) - 12} more" if len(texts) > 12 else "")
