"""Files that appear whole or not at all."""

import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

MARK = "Drawn by aerial-netsim"  # in the metadata of figures and pages. Only a file that bears it is ever replaced.
_PARTIAL = re.compile(r"\..+\.[0-9a-f]{8}\.partial")
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}  # left by file browsers


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Gives a hidden path to write to, which takes the place of `path` if no error comes."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        yield partial
        partial.replace(path)
    except BaseException as error:
        with suppress(OSError):
            partial.unlink()
        if isinstance(error, OSError) and error.filename == str(partial):
            error.filename = str(path)
        raise


def write_together(contents: Mapping[Path, bytes]) -> None:
    """No file takes its place until all are written. After an error, the folders made for them are gone too."""
    missing = {folder for path in contents for folder in path.parents if not folder.exists()}
    try:
        with ExitStack() as stack:
            for path, content in contents.items():
                path.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(written_whole(path)).write_bytes(content)
    except BaseException:
        for folder in sorted(missing, reverse=True):
            with suppress(OSError):
                folder.rmdir()
        raise


def is_drawn_by_us(path: Path) -> bool:
    return path.is_file() and not path.is_symlink() and MARK.encode() in path.read_bytes()


def foreign_names(folder: Path, own: set[str]) -> str:
    """The first few of a folder's files that are neither ours nor litter, as a phrase."""
    names = sorted({path.name for path in folder.iterdir() if not _PARTIAL.fullmatch(path.name)} - own - _LITTER)
    return ", ".join(names[:3]) + (", …" if len(names) > 3 else "")
