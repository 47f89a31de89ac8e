"""The scenarios that ship with the package: NAME.toml, with any data files in the folder NAME."""

import os
from pathlib import Path

from netsim.support.errors import InputError

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    return sorted(file.stem for file in _FOLDER.glob("*.toml"))


def path(name: str) -> Path:
    if name not in names():
        raise InputError(f"{name} is no preset; use one of {', '.join(names())}")
    return _FOLDER / f"{name}.toml"


def copy(name: str, folder: Path) -> list[Path]:
    """Write a preset and its data files into a folder: all of them or none, and over nothing."""
    sources = [path(name), *sorted((_FOLDER / name).glob("*.*"))]
    targets = [folder / source.relative_to(_FOLDER) for source in sources]
    for target in targets:
        if os.path.lexists(target):
            raise InputError(f"{target} exists and is left as it is; move it, or name another folder with --out")
    written = []
    try:
        for source, target in zip(sources, targets, strict=True):
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as file:
                written.append(target)
                file.write(source.read_bytes())
    except BaseException as error:
        for target in written:
            target.unlink()
        if isinstance(error, PermissionError | FileExistsError | NotADirectoryError):
            raise InputError(
                f"{error.filename} cannot be written: {error.strerror}; name another folder with --out"
            ) from None
        raise
    return targets
