"""Tells the user's modules from installed ones, and says what each is today."""

import functools
import hashlib
import importlib
import importlib.metadata
import pkgutil
import site
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Callable, Mapping
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import NamedTuple

PACKAGES = ("powerctl", "netsim", "scenarios", "analysis", "netsim_cli")
_HOMES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


class Module(NamedTuple):
    """One of the user's, as it travels to a worker."""

    file: str | None  # None for a folder without __init__.py
    contents: bytes
    is_package: bool

    @property
    def digest(self) -> str:
        return _digest(bytes([self.is_package]) + self.contents)


class Loaded(NamedTuple):
    """The digests of what a run loaded. None where there was no such file, or no such module of the user's."""

    modules: dict[str, str | None]
    files: dict[str, str | None]


class Project:
    """What this process would load. Each thing is read once, so that a campaign's runs all get the same code."""

    def __init__(self) -> None:
        importlib.invalidate_caches()
        _installed.cache_clear()
        self.shipped: dict[str, Module] = {}  # what workers have lacked, or had otherwise
        self._spec = functools.cache(self._find)
        self._module = functools.cache(lambda name: users_module(self._spec(name)))
        self._module_state = functools.cache(self._state)
        self._file_state = functools.cache(file_digest)

    def ship_for(self, loaded: Loaded, had: Mapping[str, Module]) -> bool:
        """Whether a run went without a module as it is here. Later jobs carry it."""
        own = {name: module for name in loaded.modules if name not in had and (module := self._module(name))}
        lacking = {name: module for name, module in own.items() if module.digest != loaded.modules[name]}
        self.shipped |= lacking
        return bool(lacking)

    def record(self, loaded: Loaded) -> dict[str, dict[str, str | None]]:
        """For run.json."""
        modules = {name: digest or self._module_state(name) for name, digest in loaded.modules.items()}
        # A module may find a file beside itself, so a copy of the project would open another one.
        names = [*loaded.modules, *(name for name in list(sys.modules) if "." not in name)] if loaded.files else []
        places = {name: self._place(name) for name in names if self._place(name)}
        return {"modules": modules, "files": loaded.files, "places": places}

    def changes(self, record: Mapping[str, Mapping[str, str | None]]) -> list[str]:
        """The modules and files that are no longer as recorded."""
        states: dict[str, Callable[[str], str | None]]
        states = {"modules": self._module_state, "files": self._file_state, "places": self._place}
        return [name for part, state in states.items() for name, was in record[part].items() if state(name) != was]

    def _place(self, name: str) -> str | None:
        module = self._module(name)
        return module.file if module else None

    def _state(self, name: str) -> str | None:
        if module := self._module(name):
            return module.digest
        if name in _installed():
            return " ".join(sorted(_installed()[name].values()))
        spec = self._spec(name)
        return file_digest(spec.origin) if spec and spec.origin else None

    def _find(self, name: str) -> ModuleSpec | None:
        """Imports nothing, not even the packages above."""
        if "." not in name:
            return find_spec(name, None)
        parent = self._spec(name.rpartition(".")[0])
        finders = map(pkgutil.get_importer, (parent and parent.submodule_search_locations) or ())
        specs = [spec for finder in finders if finder and (spec := finder.find_spec(name))]
        folders = ModuleSpec(name, None)
        folders.submodule_search_locations = [path for spec in specs for path in spec.submodule_search_locations or ()]
        return next((spec for spec in specs if spec.loader), folders if specs else None)


def find_spec(name: str, path: list[str] | None) -> ModuleSpec | None:
    finders = [finder for finder in sys.meta_path if not getattr(finder, "is_watch", False)]
    return next(filter(None, (finder.find_spec(name, path) for finder in finders)), None)


def users_module(spec: ModuleSpec | None) -> Module | None:
    if spec is None or not is_users(spec):
        return None
    file = spec.origin if spec.has_location else None
    read = getattr(spec.loader, "get_data", lambda file: Path(file).read_bytes())  # which also reads from a zip
    return Module(file, read(file) if file else b"", spec.submodule_search_locations is not None)


def is_users(spec: ModuleSpec | None) -> bool:
    if spec is None or spec.name.partition(".")[0] in (*PACKAGES, "__main__"):
        return False
    if spec.has_location:
        return not is_installed(str(spec.origin))
    # Iterating over a namespace's path would look for its parent among the loaded modules.
    folders = getattr(spec.submodule_search_locations, "_path", spec.submodule_search_locations)
    return not all(map(is_installed, folders or ()))


@functools.cache
def is_installed(file: str) -> bool:
    path = Path(file).absolute()
    if any(path.is_relative_to(home) for home in _HOMES) or "site-packages" in path.parts:
        return True
    return any(str(part.parent) in _installed().get(part.name.partition(".")[0], ()) for part in (path, *path.parents))


def file_digest(file: str) -> str | None:
    try:
        with open(file, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
    except OSError:
        return None


@functools.cache
def _installed() -> dict[str, dict[str, str]]:
    """By top-level module and folder: its distributions' versions, with a digest, as a rebuild may keep its version."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for distribution in importlib.metadata.distributions():
        lines = defaultdict(list)
        for line in (distribution.read_text("RECORD") or "").splitlines():
            if "sha256=" in line:
                lines[line.partition("/")[0].partition(".")[0]].append(line)
        folder, version = str(Path(str(distribution.locate_file(""))).absolute()), distribution.version
        for name in filter(str.isidentifier, lines):
            earlier = found[name].get(folder, "").split()
            found[name][folder] = " ".join(sorted({*earlier, f"{version}+{_digest(''.join(lines[name]).encode())}"}))
    return dict(found)


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]
