"""Figures as PNG and PDF files."""

import logging
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from netsim.errors import InputError
from netsim.results.whole import MARK, is_drawn_by_us, written_whole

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
    """Write NAME.png and NAME.pdf for each figure, each file whole or not at all."""
    check_room(folder, figures)
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    # Publishers refuse Matplotlib's default Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings(record=True) as raised:
        warnings.filterwarnings("always", "Glyph")
        for name, figure in figures.items():
            for kind, metadata in _METADATA.items():
                paths.append(folder / f"{name}.{kind}")
                with written_whole(paths[-1]) as partial:
                    figure.savefig(partial, format=kind, dpi=200, metadata=metadata)
    if any("Glyph" in str(warning.message) for warning in raised):
        logging.getLogger("netsim").warning(
            "No font here has all the letters of your names; install Noto Sans for them."
        )
    return paths


def remove(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / f"{name}.{kind}" for name in names for kind in _METADATA):
        if is_drawn_by_us(path):
            path.unlink()
