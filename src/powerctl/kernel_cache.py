"""Where machine code is kept between runs. Whatever happens to those files costs only the time to compile again."""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import subprocess
import sys
import zlib
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize


@functools.cache
def cache_root() -> Path:
    """The user's cache folder, so that a read-only installation compiles once too."""
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(chosen or os.path.expanduser("~/.cache")) / "aerial-netsim"


class CheckedCache(caching.NullCache):  # type: ignore[misc]
    """A file for each signature of a function, led by a checksum. Numba's own cache runs whatever it finds."""

    def __init__(self, function: Any, fingerprint: str) -> None:
        self._function = function
        self._folder = cache_root() / fingerprint
        self.awaited: dict[Any, subprocess.Popen[bytes]] = {}  # by signature: the process that is compiling it

    def holds(self, signature: Any, context: Any) -> bool:
        return os.path.exists(self._path(signature, context))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if signature in self.awaited:
            self.awaited[signature].wait()
        try:
            kept = self._path(signature, context).read_bytes()
        except OSError:
            return None
        if kept[:8] != _checksum(kept[8:]):
            return None
        kept_signature, code = pickle.loads(kept[8:])
        return compiler.CompileResult._rebuild(context, *code) if kept_signature == signature else None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        path, code = self._path(signature, result.target_context), serialize.dumps((signature, result._reduce()))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(_checksum(code) + code)
        except OSError as error:
            with contextlib.suppress(OSError):
                path.unlink()
            _warn_once(error.strerror)

    def _path(self, signature: Any, context: Any) -> Path:
        function = self._function
        closure = serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()])
        machine = numba.__version__, sys.implementation.cache_tag, context.codegen().magic_tuple()
        key = repr((function.__module__, function.__code__.co_firstlineno, closure, tuple(signature), machine))
        return self._folder / f"{function.__name__}.{hashlib.sha256(key.encode()).hexdigest()[:16]}"


def _checksum(data: bytes) -> bytes:
    return b"%08x" % zlib.crc32(data)


@functools.cache
def _warn_once(cause: str | None) -> None:
    logging.getLogger("powerctl").warning(
        f"compiled code cannot be kept in {cache_root()} ({cause}), so the next run compiles again; "
        "set NUMBA_CACHE_DIR to another folder"
    )
