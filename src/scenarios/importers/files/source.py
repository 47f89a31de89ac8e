"""A file that is being read, and what had to be assumed about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from netsim.support.errors import InputError
from scenarios.importers.files.binary import BinaryLog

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
    warnings: list[str] = field(default_factory=list)  # those of the assumptions that may make a result wrong
    log: BinaryLog | None = None  # such a file has data, and no text
    data: bytes = b""

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def warn(self, doubt: str) -> None:
        """An assumption that nobody may miss. Say what was done, and which key settles it."""
        self.assume(doubt)
        if doubt not in self.warnings:
            self.warnings.append(doubt)

    def error(self, problem: str, place: str = "") -> InputError:
        return InputError(f"{self.name}, {place}: {problem}" if place else f"{self.name}: {problem}")

    def at(self, number: object) -> str:
        return f"{self.noun} {number}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(*texts: str) -> str:
    """Users' text for a message, cut to a length that can be read."""
    shown = [f'"{text[:40]}{"…" if len(text) > 40 else ""}"'.replace("\n", " ") for text in texts[:12]]
    return ", ".join(shown) + (f" and {len(texts) - 12} more" if len(texts) > 12 else "")
