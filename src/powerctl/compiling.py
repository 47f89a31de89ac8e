"""Compiling as a user meets it: told of, begun early, and done once for a machine's processes."""

import contextlib
import pickle
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core import event

from powerctl.kernel_cache import cache_root

_HELPER = """
import importlib, pickle, sys
sys.path[:], module, name = pickle.load(sys.stdin.buffer)
getattr(importlib.import_module(module), name).compile(pickle.load(sys.stdin.buffer))
"""


@contextlib.contextmanager
def compiling_ahead(function: Any, *arguments: Any) -> Iterator[None]:
    """Have another process compile a function into the cache. Should that fail, its first call compiles it."""
    signature = tuple(map(numba.typeof, arguments)) if hasattr(function, "compile") else None
    with contextlib.ExitStack() as stack:
        if (
            signature
            and signature not in function.overloads
            and not function._cache.holds(signature, function.targetctx)
        ):
            with contextlib.suppress(OSError), tempfile.TemporaryFile() as order:
                pickle.dump((sys.path, function.py_func.__module__, function.__name__), order)
                pickle.dump(signature, order)
                order.seek(0)
                command, nowhere = [sys.executable or "python", "-P", "-c", _HELPER], subprocess.DEVNULL
                helper = stack.enter_context(subprocess.Popen(command, stdin=order, stdout=nowhere, stderr=nowhere))
                stack.callback(helper.kill)
                function._cache.awaited[signature] = helper
        yield


class Compiles(event.Listener):  # type: ignore[misc]
    """For "numba:compile", which is not raised for loading from the cache. Tells how many functions have been begun."""

    def __init__(self, tell: Callable[[int], object]) -> None:
        self._tell, self._begun = tell, 0

    def on_start(self, _: event.Event) -> None:
        self._begun += 1
        self._tell(self._begun)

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
