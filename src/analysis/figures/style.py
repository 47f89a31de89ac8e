"""What all figures share: their look, and how they are saved."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netsim.errors import InputError
from netsim.results.whole import written_whole

# Okabe and Ito's colours, which stay apart under colour blindness. Dashes keep them apart in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
GREY = "#999999"

# In each file's metadata. Only a file that bears it is ever replaced.
_MARK = "Drawn by aerial-netsim"
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": _MARK},
    "pdf": {"Creator": _MARK, "CreationDate": None},
}


def new_figure(x_label: str, y_label: str, height_in: float = 3.8) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, height_in), layout="constrained")
    axes = figure.add_subplot()
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#E6E6E6", linewidth=0.6)
    axes.set_axisbelow(True)
    return figure, axes


def line(number: int) -> dict[str, Any]:
    """The look of a figure's nth series."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)], "linewidth": 1.5}


def add_legend(figure: Figure) -> None:
    """Above the axes, where it hides no data. Dollar signs stay text."""
    for text in figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=9).get_texts():
        text.set_parse_math(False)


def check_room(folder: Path, names: Iterable[str]) -> None:
    """Raise InputError unless figures of these names can go to `folder` without replacing anything else."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder; name a folder for the figures")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} is read-only; name another folder")
    for path in (folder / f"{name}.{kind}" for name in names for kind in _METADATA):
        if os.path.lexists(path) and not _is_ours(path):
            raise InputError(f"{path} was not drawn by netsim and is left as it is; move it, or name another folder")


def save(figures: Mapping[str, Figure], folder: Path) -> list[Path]:
    """Write NAME.png and NAME.pdf for each figure, each file whole or not at all."""
    check_room(folder, figures)
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, figure in figures.items():
        for kind, metadata in _METADATA.items():
            path = folder / f"{name}.{kind}"
            with written_whole(path) as partial:
                figure.savefig(partial, format=kind, dpi=200, metadata=metadata)
            paths.append(path)
    return paths


def _is_ours(path: Path) -> bool:
    return path.is_file() and not path.is_symlink() and _MARK.encode() in path.read_bytes()
