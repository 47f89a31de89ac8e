"""What the commands share: options, and output in which users' text is never markup.

Answers go to standard output; progress, warnings and errors go to standard error.
"""

import json
import logging
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A TOML file, or a preset such as paper, fleet, rush-hour or corridor."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in controller.period_ms=500. Repeats."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]


def say(text: str = "") -> None:
    print(_printable(text, sys.stdout.encoding))


def note(text: str) -> None:
    print(_printable(text, sys.stderr.encoding), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str], beside_json: bool = False) -> None:
    """As an answer's last lines, so that they stay with it wherever it is sent."""
    for warning in warnings:
        (note if beside_json else say)(f"\nWarning: {warning}")


def print_json(answer: Mapping[str, Any]) -> None:
    print(json.dumps(answer, indent=2, allow_nan=False))


def print_table(header: Sequence[str] | None, rows: Iterable[Sequence[str]]) -> None:
    """Under a header, all columns but the first are figures, and aligned to the right. Without one, rows are pairs."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    screen, rows = Console(width=None if sys.stdout.isatty() else 200), list(rows)
    for number, columns in enumerate(_side_by_side(header, rows, screen.width) if header else [[0, 1]]):
        table = Table(
            box=box.SIMPLE_HEAD if header else None, show_header=bool(header), show_edge=False, pad_edge=False
        )
        for index, title in [(index, header[index]) for index in columns] if header else ():
            table.add_column(Text(title), justify="right" if index else "left", overflow="fold")
        for row in rows:
            table.add_row(*(Text(_printable(row[index], sys.stdout.encoding)) for index in columns))
        if number:
            screen.line()
        screen.print(table)


def _side_by_side(header: Sequence[str], rows: list[Sequence[str]], room: int) -> list[list[int]]:
    """The columns in parts that fit the terminal, each led by the first, so that no figure is broken."""
    widths = [
        max(len(line) for cell in column for line in cell.split("\n")) + 3 for column in zip(header, *rows, strict=True)
    ]
    parts = [[0]]
    for index in range(1, len(header)):
        if len(parts[-1]) > 1 and sum(widths[shown] for shown in (*parts[-1], index)) - 3 > room:
            parts.append([0])
        parts[-1].append(index)
    return parts


@contextmanager
def showing_warnings() -> Iterator[None]:
    logger, handler = logging.getLogger("netsim"), _Notes()
    level = logger.level
    logger.addHandler(handler)
    logging.getLogger("powerctl").addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logging.getLogger("powerctl").removeHandler(handler)
        logger.setLevel(level)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(f"{'Warning' if record.levelno >= logging.WARNING else 'Note'}: {record.getMessage()}")


def _printable(text: str, encoding: str | None) -> str:
    """Control characters would steer the terminal, and not every terminal has every letter."""
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)
    return text.encode(encoding or "utf-8", "backslashreplace").decode(encoding or "utf-8")
