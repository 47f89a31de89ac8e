"""The threads of one run. They share out work whose parts are independent, so their number changes no result."""

import functools
import itertools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

Work = Callable[..., Any]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Team:
    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads - 1, "netsim") if threads > 1 else None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()

    def sharing(self, kernel: Work, rows: int, arguments: Callable[[slice], Sequence[Any]]) -> Work:
        """A function that calls `kernel` for each thread's share of some rows, with its own arguments at the end."""
        edges = sorted({rows * number // self.threads for number in range(self.threads + 1)})
        parts = [functools.partial(kernel, *arguments(slice(*span))) for span in itertools.pairwise(edges)]
        return parts[0] if len(parts) == 1 else lambda *more: self.finish([self.begin(p, *more) for p in parts])

    def begin(self, work: Work, *arguments: Any) -> tuple[Future[Any] | None, Work]:
        """Offer work to the other threads. `finish` does what they have not taken."""
        task = functools.partial(work, *arguments)
        return self._pool.submit(task) if self._pool else None, task

    def finish(self, begun: list[tuple[Future[Any] | None, Work]]) -> None:
        taken = []
        for future, task in reversed(begun):
            if future is None or future.cancel():
                task()
            else:
                taken.append(future)
        for future in taken:
            future.result()
