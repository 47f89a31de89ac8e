"""How hot loops are compiled."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from powerctl.kernel_cache import CheckedCache
from powerctl.linking import Entry

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCE_ROOT = Path(__file__).parent.parent
_OWN_IMPORT = re.compile(rb"^from ((?:powerctl|netsim)\.[\w.]+) import", re.MULTILINE)
# Enough freedom to vectorise sums, but NaN and infinity keep their meaning.
_FAST_MATH = {"arcp", "contract", "nsz", "reassoc"}


def compiled(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, which spares it the counting of references."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a small formula into its callers, so that their loops can vectorise."""
    return _compile(function, _nrt=False, forceinline=True)


def interleaved(function: Function) -> Function:
    """Under one of the above, for long formulas: loops take two vectors at a time, which fill each other's waits."""
    vars(function)["loop_hints"] = {"interleave.count": 2}
    return function


def pinned(function: Function) -> Function:
    """A compiled function for one caller whose arguments never change their types.

    Only the first call works out the types, which for bundles of arrays takes longer than a TTI does.
    """
    if not hasattr(function, "compile"):  # the compiler is switched off
        return function
    entry: Any = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or function.compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


def _compile(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    shared = {"nopython": True, "nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = Entry(function, shared | options)
    dispatcher._cache = CheckedCache(function, _fingerprint(function.__module__))
    return cast(Function, dispatcher)


@functools.cache
def _fingerprint(module: str) -> str:
    """A hash of the module and all that it imports from our packages.

    A function's machine code holds that of the functions it calls, so a change to any of them makes it stale.
    """
    found = {module, __name__}
    pending = list(found)
    while pending:
        imported = {name.decode() for name in _OWN_IMPORT.findall(_source(pending.pop()))} - found
        found |= imported
        pending += imported
    return hashlib.sha256(b"".join(_source(name) for name in sorted(found))).hexdigest()[:16]


@functools.cache
def _source(module: str) -> bytes:
    path = _SOURCE_ROOT.joinpath(*module.split("."))
    candidates = (path.with_suffix(".py"), path / "__init__.py")
    return next((file.read_bytes() for file in candidates if file.is_file()), b"")
