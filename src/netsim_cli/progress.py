"""A run's progress on standard error: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from netsim_cli import console

_FIRST_LINE_S = 3.0
_BETWEEN_LINES_S = 15.0


@contextmanager
def showing_progress() -> Iterator[Callable[[float, float], None]]:
    """Gives the `progress` function for `netsim.run`."""
    with event.install_listener("numba:compile", _CompileNotice()):
        if not sys.stderr.isatty():
            yield _Lines()
            return
        columns = TextColumn("{task.description}"), BarColumn(), TimeRemainingColumn(), TextColumn("left")
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("Starting", total=None)
            yield lambda done_s, total_s: bar.update(
                task, completed=done_s, total=total_s, description=_simulated(done_s, total_s)
            )


def _simulated(done_s: float, total_s: float) -> str:
    return f"Simulated {done_s:.1f} of {total_s:g} s"


class _Lines:
    def __init__(self) -> None:
        self._start: tuple[float, float] | None = None
        self._due = 0.0

    def __call__(self, done_s: float, total_s: float) -> None:
        now = time.monotonic()
        if self._start is None:
            if done_s > 0:  # by now the compiling is over, which would spoil the estimate
                self._start, self._due = (now, done_s), now + _FIRST_LINE_S
        elif now >= self._due and self._start[1] < done_s < total_s:
            left_s = (total_s - done_s) * (now - self._start[0]) / (done_s - self._start[1])
            console.note(f"{_simulated(done_s, total_s)}, about {left_s:.0f} s left")
            self._due = now + _BETWEEN_LINES_S


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Numba tells of real compiling only, not of loading from its cache."""

    _told = False

    def on_start(self, _: event.Event) -> None:
        if not self._told:
            self._told = True
            console.note("Compiling the simulator for this machine. Later runs start at once.")

    def on_end(self, _: event.Event) -> None:
        pass
