"""Progress on standard error: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from netsim_cli import console
from powerctl.compiling import Compiles

Wording = Callable[[float, float], str]

_FIRST_LINE_S = 3.0
_BETWEEN_LINES_S = 15.0
_COMPILING = "Compiling the simulator for this machine. Later runs start at once."


def _simulated(done_s: float, total_s: float) -> str:
    return f"Simulated {done_s:.1f} of {total_s:g} s"


@contextmanager
def showing_progress(wording: Wording = _simulated) -> Iterator[Callable[[float, float], None]]:
    """Gives the `progress` function for a run or a campaign."""
    if not sys.stderr.isatty():
        lines = _Lines(wording)
        with event.install_listener("numba:compile", Compiles(lines.compiling)):
            yield lines
        return
    columns = TextColumn("{task.description}"), BarColumn(), TimeRemainingColumn(), TextColumn("left")
    errors = Console(stderr=True)
    with Progress(*columns, console=errors, transient=True, redirect_stdout=False, speed_estimate_period=3600) as bar:
        task = bar.add_task("Starting", total=None)

        def compiling(begun: int) -> None:
            if begun == 1:
                console.note(_COMPILING)
            bar.update(task, description=f"Compiling function {begun}")

        def show(done: float, total: float) -> None:
            if bar.tasks[0].total is None:  # what was done before the start says nothing of the speed
                bar.reset(task, completed=int(done))
            bar.update(task, completed=done, total=total, description=wording(done, total))

        with event.install_listener("numba:compile", Compiles(compiling)):
            yield show


class _Lines:
    def __init__(self, wording: Wording) -> None:
        self._wording = wording
        self._began = False
        self._start: tuple[float, float] | None = None
        self._due = self._compiling_due = 0.0

    def compiling(self, begun: int) -> None:
        if (now := time.monotonic()) >= self._compiling_due:
            console.note(_COMPILING if begun == 1 else f"Still compiling, at function {begun}")
            self._compiling_due = now + _BETWEEN_LINES_S

    def __call__(self, done: float, total: float) -> None:
        now = time.monotonic()
        if not self._began:
            self._began = True
            if done:
                console.note(self._wording(done, total))
        elif self._start is None:  # by now the compiling is over, which would spoil the estimate
            self._start, self._due = (now, done), now + _FIRST_LINE_S
        elif now >= self._due and self._start[1] < done < total:
            left_s = (total - done) * (now - self._start[0]) / (done - self._start[1])
            console.note(f"{self._wording(done, total)}, about {left_s:,.0f} s left")
            self._due = now + _BETWEEN_LINES_S
