"""A variant's `power_control`, `controller` and `script`, with the digest by which they are recognised again."""

import functools
import hashlib
import inspect
import io
import logging
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from netsim.storage.repeat import name_of
from netsim.support.errors import InputError
from scenarios.campaign.modules import is_users
from scenarios.campaign.pickling import Pickler, is_compiled, users_modules_by_value

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_WRAPPERS = (staticmethod, classmethod, type(functools.cache(abs)))
_FIXED = (tuple, frozenset, CodeType, MethodType)  # whether Python shares these is chance
# Attributes that say where code stands or how it is documented, not what it does.
_INCIDENTAL = {
    *("__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__", "_abc_impl"),
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__warningregistry__"),
}


class Functions(NamedTuple):
    names: dict[str, str]  # by keyword of `netsim.run`
    digest: str
    pickled: bytes


def capture(functions: Mapping[str, Any]) -> Functions:
    """They go in one pickle, so that what they share here they also share in a run."""
    try:
        with users_modules_by_value():
            stream = io.BytesIO()
            pickler = Pickler(stream)
            pickler.dump(functions)
            digest = _Walk(pickler).digest(functions)
    except Exception as error:  # the user's objects can raise anything as they are pickled
        raise InputError(
            f"{' or '.join(functions)} cannot be sent to a worker: {error}. "
            "Let it hold plain data, and open files inside it"
        ) from None
    return Functions({key: name_of(function) for key, function in functions.items()}, digest, stream.getvalue())


class _Walk:
    """Hashes the code and data that a function's pickle holds. What the pickle only names, the worker has to load.

    The pickle's own bytes would not do, as they differ from process to process.
    """

    def __init__(self, pickler: Pickler) -> None:
        self._pickler = pickler
        self._open: list[int] = []
        self._done: dict[int, tuple[Any, str]] = {}  # holds each object, so that its id stays its own
        self._alike: Counter[str] = Counter()

    def digest(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return hashlib.sha256(type(value).__name__.encode() + _as_bytes(value)).hexdigest()
        if id(value) in self._open:
            return "cycle"
        if id(value) not in self._done:
            self._open.append(id(value))
            parts = [self.digest(part) for part in self._parts(value)]
            self._open.pop()
            text = type(value).__name__ + " ".join(sorted(parts) if isinstance(value, set | frozenset) else parts)
            if not isinstance(value, _FIXED):
                # One object that is held twice does not act as two equal ones do.
                self._alike[text] += 1
                text += f" {self._alike[text]}"
            self._done[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple, set, frozenset):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable]
        if isinstance(value, ModuleType | type | FunctionType):
            return self._definition(value)
        if isinstance(value, CellType):
            return [value.cell_contents]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, _WRAPPERS) or (type(value).__module__.startswith("numba.") and hasattr(value, "py_func")):
            return [value.__wrapped__, getattr(value, "targetoptions", None)]
        if isinstance(value, logging.Logger):
            return []
        reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
        recipe = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(recipe, str):
            return [getattr(value, "__module__", None), recipe]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]

    def _definition(self, value: ModuleType | type | FunctionType) -> list[Any]:
        if isinstance(value, ModuleType):
            if is_compiled(value) or (value.__name__ in sys.modules and not _is_own(value.__name__)):
                return [value.__name__]
            return [_essential(vars(value))]
        recipe = self._pickler.reducer_override(value)
        if isinstance(value, type):
            if recipe is NotImplemented or not _is_own(value.__module__):
                return [value.__module__, value.__qualname__]
            return [type(value), value.__bases__, _essential(vars(value))]
        if recipe is NotImplemented:
            return [value.__module__, value.__qualname__]
        own = [value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__]
        if not _is_own(value.__globals__.get("__name__")):
            return own
        _, slots = recipe[2]
        return [*own, sorted(slots["__globals__"].items()), vars(value), value.__globals__.get("__package__")]


def _as_bytes(value: Any) -> bytes:
    return value if isinstance(value, bytes) else repr(value).encode()


def _essential(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {name: item for name, item in attributes.items() if name not in _INCIDENTAL}


def _is_own(name: str | None) -> bool:
    """A script, a notebook's cell, or a module of the user's."""
    spec = getattr(sys.modules.get(name or ""), "__spec__", None)
    return spec is None or name == "__main__" or is_users(spec)
