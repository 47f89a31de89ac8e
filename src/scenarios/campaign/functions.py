"""A user's `power_control` function: how it is recognised again, and how it travels to a worker."""

import dis
import functools
import hashlib
import importlib.util
import inspect
import logging
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from netsim.errors import InputError
from netsim.results.repeat import name_of

_OURS = ("powerctl", "netsim", "scenarios", "analysis", "netsim_cli")
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_WRAPPERS = (staticmethod, classmethod, type(functools.cache(abs)))
# Attributes that say where code stands or how it is documented, not what it does.
_INCIDENTAL = {"__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__", "_abc_impl"}


class Function(NamedTuple):
    name: str
    digest: str
    pickled: bytes


def capture(function: Any) -> Function:
    walk = _Walk()
    try:
        digest = walk.digest(function)
        pickled = _pickled_with(walk.modules, function)
    except Exception as error:  # the user's objects can raise anything as they are pickled
        raise InputError(
            f"power_control cannot be sent to a worker: {error}. Let it hold plain data, and open files inside it"
        ) from None
    return Function(name_of(function), digest, pickled)


def _pickled_with(modules: set[ModuleType], function: Any) -> bytes:
    """The user's modules go along, as a worker may not have them."""
    added = [module for module in modules if module.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(function))
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


class _Walk:
    """Hashes all of the user's code and data that a function can reach. A library counts by name and version.

    A pickle would not do: it names a module's function without its code, and differs from process to process.
    """

    def __init__(self) -> None:
        self.modules: set[ModuleType] = set()
        self._open: list[int] = []
        self._done: dict[int, tuple[Any, str]] = {}  # holds each object, so that its id stays its own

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
            self._done[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple, set, frozenset):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, ModuleType | type | FunctionType):
            return self._definition(value)
        if isinstance(value, property):
            return [value.fget, value.fset]
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, _WRAPPERS) or (type(value).__module__.startswith("numba.") and hasattr(value, "py_func")):
            return [value.__wrapped__]
        if isinstance(value, logging.Logger):
            return []
        reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
        recipe = reduce(value) if reduce else value.__reduce_ex__(4)
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]

    def _definition(self, value: ModuleType | type | FunctionType) -> list[Any]:
        name = value.__name__ if isinstance(value, ModuleType) else value.__module__
        module = sys.modules.get(name)
        held = [cell.cell_contents for cell in getattr(value, "__closure__", None) or ()]
        if module is not None and _is_library(module):
            package = sys.modules[name.partition(".")[0]]
            closure = held if "<locals>" in getattr(value, "__qualname__", "") and not isinstance(value, type) else []
            return [name, value.__name__, str(vars(package).get("__version__")), closure]
        self.modules |= {module} if module is not None and name != "__main__" else set()
        if isinstance(value, FunctionType):
            used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
            return [value.__code__, value.__defaults__, value.__kwdefaults__, held, used, vars(value), _imported(value)]
        if isinstance(value, type):
            return [value.__bases__, {name: item for name, item in vars(value).items() if name not in _INCIDENTAL}]
        return [{name: item for name, item in vars(value).items() if not name.startswith("__")}]


def _as_bytes(value: Any) -> bytes:
    return value if isinstance(value, bytes) else repr(value).encode()


def _names(code: CodeType) -> list[str]:
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)]
    return [*code.co_names, *inner]


def _imported(function: FunctionType) -> list[Any]:
    """The user's modules that a function imports as it runs, each with its file, which is what a worker will load."""
    found: list[Any] = []
    for name in _import_names(function.__code__):
        spec = importlib.util.find_spec(name.partition(".")[0]) if name else None
        if spec is not None and not _is_library_file(spec.name, spec.origin):
            module = importlib.import_module(name)
            found += [module, Path(module.__file__).read_bytes() if module.__file__ else b""]
    return found


def _import_names(code: CodeType) -> list[str]:
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _import_names(constant)]
    return [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"] + inner


def _is_library(module: ModuleType) -> bool:
    return _is_library_file(module.__name__.partition(".")[0], vars(module).get("__file__"))


def _is_library_file(package: str, file: str | None) -> bool:
    if package == "__main__":
        return False
    if package in _OURS or not file or not file.endswith(".py"):
        return True
    homes = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(Path(file).is_relative_to(home) for home in homes) or "site-packages" in Path(file).parts
