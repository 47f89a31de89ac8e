"""A file that is being read, and what had to be assumed about it."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from netsim.errors import InputError
from scenarios.importers.text import decode, read_bytes


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    text: str
    sha256: str
    assumptions: list[str] = field(default_factory=list)

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def error(self, problem: str, place: str = "") -> InputError:
        return InputError(f"{self.name}, {place}: {problem}" if place else f"{self.name}: {problem}")


def open_source(path: Path) -> Source:
    data = read_bytes(path)
    text, guessed = decode(data, str(path))
    source = Source(str(path), text.replace("\u00a0", " "), hashlib.sha256(data).hexdigest())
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
