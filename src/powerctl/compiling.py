"""Listeners to the compiler's events."""

import contextlib
import socket
from collections.abc import Callable

from numba.core import event

from powerctl.kernel_cache import cache_root


class FirstCompile(event.Listener):  # type: ignore[misc]
    """For "numba:compile", which tells of real compiling only, not of loading from the cache."""

    def __init__(self, tell: Callable[[], None]) -> None:
        self._untold = [tell]

    def on_start(self, _: event.Event) -> None:
        while self._untold:
            self._untold.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


class OneAtATime(event.Listener):  # type: ignore[misc]
    """For "numba:compiler_lock". A machine's processes take turns: one compiles, and the others find it cached."""

    def __init__(self) -> None:
        import filelock

        self._lock = filelock.FileLock(cache_root() / f"{socket.gethostname()}.lock")

    def on_start(self, _: event.Event) -> None:
        with contextlib.suppress(OSError, NotImplementedError):  # a disk without locks: each compiles for itself
            self._lock.acquire(poll_interval=0.005)

    def on_end(self, _: event.Event) -> None:
        self._lock.release()
