"""Figures as PNG and PDF files."""

import io
import logging
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from netsim.storage.whole import MARK, is_drawn_by_us, write_together
from netsim.support.errors import InputError

_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": MARK},
    "pdf": {"Creator": MARK, "CreationDate": None},
}


def check_room(folder: Path, names: Iterable[str]) -> None:
    """Raise InputError unless figures of these names can go to `folder` without replacing anything else."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder; name a folder for the figures")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} is read-only; name another folder")
    for name in names:
        for kind in _METADATA:
            check_replaceable(folder / f"{name}.{kind}")


def check_replaceable(path: Path) -> None:
    if os.path.lexists(path) and not is_drawn_by_us(path):
        raise InputError(f"{path} was not drawn by netsim and is left as it is; move it, or name another folder")


def save(figures: Mapping[str, Figure], folder: Path) -> list[Path]:
    """Write NAME.png and NAME.pdf for each figure: all of them, or none."""
    contents = render(figures, folder)
    write_together(contents)
    return list(contents)


def render(figures: Mapping[str, Figure], folder: Path) -> dict[Path, bytes]:
    """The files that `save` would write. In memory, as Matplotlib's PDF writer does not survive a full disk."""
    check_room(folder, figures)
    contents = {}
    # Publishers refuse Matplotlib's default Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings(record=True) as raised:
        warnings.filterwarnings("always", "Glyph")
        for name, figure in figures.items():
            for kind, metadata in _METADATA.items():
                file = io.BytesIO()
                figure.savefig(file, format=kind, dpi=200, metadata=metadata)
                contents[folder / f"{name}.{kind}"] = file.getvalue()
    if any("Glyph" in str(warning.message) for warning in raised):
        logging.getLogger("netsim").warning(
            "No font here has all the letters of your names; install Noto Sans for them."
        )
    return contents


def remove(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / f"{name}.{kind}" for name in names for kind in _METADATA):
        if is_drawn_by_us(path):
            path.unlink()
