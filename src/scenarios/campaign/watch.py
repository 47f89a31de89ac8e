"""Notes every module and file that the user's code really loads during a run on a worker."""

import contextlib
import functools
import importlib.machinery
import importlib.util
import os
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from powerctl.kernel_cache import cache_root
from scenarios.campaign.modules import (
    PACKAGES,
    Loaded,
    Module,
    file_digest,
    find_spec,
    is_installed,
    is_users,
    users_module,
)

_OWN_FOLDERS = (cache_root(), *(Path(__file__).parents[2] / name for name in PACKAGES))
_NO_INPUT = ("/proc/", "/sys/", "/dev/", *(f"{folder}{os.sep}" for folder in _OWN_FOLDERS))
_COMPILER_CACHE = (".nbi", ".nbc")  # Numba's, for the user's own compiled functions

_one_at_a_time = threading.Lock()  # a process has one set of modules
_first_loaded: dict[str, str | None] = {}  # by file: a process keeps machine code as it first loaded it


@contextlib.contextmanager
def watching(shipped: Mapping[str, Module]) -> Iterator[Loaded]:
    """The user's modules are loaded afresh inside, from `shipped` if they are there, and are forgotten afterwards."""
    with _one_at_a_time, tempfile.TemporaryDirectory(prefix="aerial-netsim-", ignore_cleanup_errors=True) as folder:
        _listen()
        importlib.invalidate_caches()
        hidden, watch = _unload(shipped), _Watch(shipped, Path(folder))
        sys.meta_path.insert(0, watch)
        try:
            yield watch.loaded
        finally:
            sys.meta_path.remove(watch)
            sys.path[:] = watch.path
            _unload(shipped)
            # A library is imported only once in a process, so any that is here may have been used.
            names = {name.partition(".")[0] for name in list(sys.modules) if not name.startswith("__")}
            for name in sorted(names - {*PACKAGES, *sys.stdlib_module_names}):
                watch.loaded.modules.setdefault(name, None)
            sys.modules.update(hidden)


class _Watch:
    """The first finder of modules, which also hears of each file that is opened."""

    is_watch = True

    def __init__(self, shipped: Mapping[str, Module], folder: Path) -> None:
        self.loaded = Loaded({}, {})
        self.path = list(sys.path)
        self._shipped, self._folder = shipped, folder
        self._written: set[str] = set()
        self._deaf = set(threading.enumerate()) - {threading.current_thread()}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if threading.current_thread() in self._deaf:
            return None
        with self._not_listening():
            spec = find_spec(name, path)
            module, parent = users_module(spec), name.rpartition(".")[0]
            if module and self._is_off_the_path(name):
                if module.file:
                    self.loaded.files[module.file] = _as_loaded(module.file, file_digest(module.file))
            elif name in self._shipped:
                module = self._shipped[name]
                spec = self._unpack(name, module)
                self.loaded.modules[name] = module.digest
            elif module:
                self.loaded.modules[name] = _as_loaded(module.file or ".py", module.digest)
            elif self.loaded.modules.get(parent) or (spec is None and not parent):
                self.loaded.modules[name] = None
            if spec and module and module.file and module.file.endswith(".py"):
                spec.loader = _FromSource(name, str(spec.origin), module.contents)
            return spec

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if threading.current_thread() in self._deaf:
            return
        words = arguments[1] if event == "subprocess.Popen" else arguments[:1]
        with self._not_listening():
            for file in (os.fsdecode(word) for word in words if isinstance(word, str | bytes | os.PathLike)):
                if event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL | os.O_APPEND):
                    self._written.add(file)
                elif os.path.isfile(file) or (event == "open" and not os.path.exists(file)):
                    self._note(file, is_machine_code=event == "ctypes.dlopen")

    def _note(self, file: str, is_machine_code: bool) -> None:
        with contextlib.suppress(ValueError):
            file = importlib.util.source_from_cache(file)
        if file in self._written or file in self.loaded.files or file.endswith(_COMPILER_CACHE):
            return
        if not (file.startswith((*_NO_INPUT, "<", str(self._folder))) or is_installed(os.path.abspath(file))):
            digest = file_digest(file)
            self.loaded.files[file] = _as_loaded(file, digest) if is_machine_code else digest

    def _is_off_the_path(self, name: str) -> bool:
        """Whether the run itself has made a module importable, so that only its file can tell it."""
        top = name.partition(".")[0]
        if top != name:
            return not self.loaded.modules.get(top)
        added = [entry for entry in sys.path if entry not in self.path]
        return importlib.machinery.PathFinder.find_spec(name, added) is not None

    def _unpack(self, name: str, module: Module) -> ModuleSpec | None:
        if module.file is None:
            return ModuleSpec(name, None, is_package=True)
        file = Path(module.file)
        if file.suffix != ".py" or not file.is_file():  # on a shared disk, source keeps the files beside it
            file = self._folder / name / file.name
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(module.contents)
        return importlib.util.spec_from_file_location(
            name, file, submodule_search_locations=[str(file.parent)] if module.is_package else None
        )

    @contextlib.contextmanager
    def _not_listening(self) -> Iterator[None]:
        self._deaf.add(threading.current_thread())
        try:
            yield
        finally:
            self._deaf.discard(threading.current_thread())


class _FromSource(SourceFileLoader):
    """Python's own cache misses an edit that keeps a file's size and second."""

    def __init__(self, name: str, file: str, source: bytes) -> None:
        super().__init__(name, file)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._source, self.path)


def _as_loaded(file: str, digest: str | None) -> str | None:
    return digest if file.endswith((".py", ".pyc")) else _first_loaded.setdefault(file, digest)


def _unload(shipped: Mapping[str, Module]) -> dict[str, ModuleType]:
    return {
        name: sys.modules.pop(name)
        for name, module in list(sys.modules.items())
        if not name.startswith("__")
        and (name.partition(".")[0] in shipped or is_users(getattr(module, "__dict__", {}).get("__spec__")))
    }


@functools.cache
def _listen() -> None:
    """Once, as a hook cannot be removed."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "ctypes.dlopen", "subprocess.Popen"):
            for finder in sys.meta_path or ():
                if isinstance(finder, _Watch):
                    finder.hear(event, arguments)

    sys.addaudithook(hook)
