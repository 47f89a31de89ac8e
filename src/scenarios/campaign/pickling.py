"""Pickles the user's code by value, so that a worker gets it as it is in memory here."""

import contextlib
import importlib
import io
import operator
import sys
from collections.abc import Iterator
from importlib.machinery import ExtensionFileLoader
from types import CellType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from scenarios.campaign.modules import is_users

_PLACE = {"__file__", "__package__", "__path__"}


@contextlib.contextmanager
def users_modules_by_value() -> Iterator[None]:
    """They go along as they are in memory, where a script may have changed them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    added = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType) and is_users(vars(module).get("__spec__"))
        if module.__name__ == name and name not in registered
    ]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


class _Recipe:
    """Is unpickled as what its recipe makes."""

    def __init__(self, *recipe: Any) -> None:
        self._recipe = recipe

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Machine code can only be named. The worker imports it, which is watched.

    cloudpickle would give each closure its own copy of a `nonlocal`, and a module other globals than its functions.
    """

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self._cells: dict[int, tuple[CellType, CellType]] = {}  # by id: a cell, and the empty one that stands for it
        self._modules = {  # by the id of its globals: a module that is still to be filled
            id(vars(module)): _Recipe(ModuleType, (name,), {key: vars(module)[key] for key in _PLACE & {*vars(module)}})
            for name in cloudpickle.list_registry_pickle_by_value()
            if (module := sys.modules.get(name))
        }

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and is_compiled(value):
            return importlib.import_module, (value.__name__,)
        if isinstance(value, type) and is_compiled(sys.modules.get(value.__module__)):
            return NotImplemented
        if isinstance(value, ModuleType) and (empty := self._modules.get(id(vars(value)))):
            contents = {name: item for name, item in vars(value).items() if name != "__builtins__"}
            return operator.getitem, ([empty], 0), contents
        recipe = super().reducer_override(value)
        if isinstance(value, type) and recipe is not NotImplemented and len(recipe) > 2:
            make, (*arguments, _, extra), *state = recipe
            return make, (*arguments, None, extra), *state  # with no id, by which a worker would use the class again
        if not isinstance(value, FunctionType) or recipe is NotImplemented:
            return recipe
        make, (code, namespace, *others, _), *state = recipe
        if empty := self._modules.get(id(value.__globals__)):
            namespace = _Recipe(vars, (empty,))
        cells = tuple(self._cells.setdefault(id(cell), (cell, CellType()))[1] for cell in value.__closure__ or ())
        return make, (code, namespace, *others, cells or None), *state


def is_compiled(module: ModuleType | None) -> bool:
    return isinstance(getattr(module, "__loader__", None), ExtensionFileLoader)
