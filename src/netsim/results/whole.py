"""Files that appear whole or not at all."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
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
    finally:
        partial.unlink(missing_ok=True)


def is_drawn_by_us(path: Path) -> bool:
    return path.is_file() and not path.is_symlink() and MARK.encode() in path.read_bytes()


def foreign_names(folder: Path, own: set[str]) -> str:
    """The first few of a folder's files that are neither ours nor litter, as a phrase."""
    names = sorted({path.name for path in folder.iterdir() if not _PARTIAL.fullmatch(path.name)} - own - _LITTER)
    return ", ".join(names[:3]) + (", …" if len(names) > 3 else "")
