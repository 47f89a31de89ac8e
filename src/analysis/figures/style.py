"""The look that all figures share."""

import functools
import math
import textwrap
from collections.abc import Sequence
from typing import Any, cast

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

# Okabe and Ito's colours, which stay apart under colour blindness. Dashes and markers keep them apart in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
MARKERS = "osD^vP"
GREY = "#999999"
SCALE = "viridis"
MOST_SERIES = 12

_WIDTH_IN = 6.4
_LETTERS_AN_INCH, _LINE_IN = 13.5, 0.19  # in a legend
_OWN = "aerial-netsim"  # the label of a figure that is not the user's
_WIDE_FONTS = ("Noto Sans", "Arial Unicode", "Microsoft YaHei", "Hiragino Sans", "WenQuanYi", "Droid Sans Fallback")


def panels(axes: Axes | Sequence[Axes] | None, rows: int = 1, columns: int = 1, height_in: float = 3.8) -> list[Axes]:
    """The user's axes, or those of a new figure."""
    if axes is not None:
        given = [axes] if isinstance(axes, Axes) else list(axes)
        if len(given) != rows * columns:
            raise ValueError(f"this figure takes {rows * columns} axes, not {len(given)}")
        return given
    figure = Figure(figsize=(_WIDTH_IN, height_in), layout="constrained", label=_OWN)
    return list(figure.subplots(rows, columns, sharex=True, sharey=columns > 1, squeeze=False).flat)


def dress(axes: Axes, x_label: str, y_label: str, grid: bool = True) -> Figure:
    as_typed(axes.set_xlabel(x_label))
    as_typed(axes.set_ylabel(y_label))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(grid)
    axes.tick_params(grid_color="#E6E6E6", grid_linewidth=0.6)
    axes.set_axisbelow(True)
    return cast(Figure, axes.figure)


def new_figure(x_label: str, y_label: str, height_in: float = 3.8) -> tuple[Figure, Axes]:
    [axes] = panels(None, height_in=height_in)
    return dress(axes, x_label, y_label), axes


def line(number: int, **changes: Any) -> dict[str, Any]:
    """The look of a figure's nth series."""
    colour, dashes = COLOURS[number % len(COLOURS)], DASHES[number % len(DASHES)]
    return {"color": colour, "linestyle": dashes, "linewidth": 1.5, **changes}


def add_legend(axes: Axes, entries: Sequence[tuple[Artist, str]] | None = None) -> None:
    """Above the axes, where it hides no data. By default the entries are the artists with a label."""
    handles, labels = zip(*entries, strict=True) if entries else axes.get_legend_handles_labels()
    if not handles:
        return
    labels = tuple(map(wrapped, labels))
    longest = max(len(part) for label in labels for part in label.split("\n"))
    figure, own = cast(Figure, axes.figure), axes.figure.get_label() == _OWN
    width_in = _WIDTH_IN if own else axes.bbox.width / figure.dpi
    columns = max(1, min(int(_LETTERS_AN_INCH * width_in) // (longest + 7), 4))
    # Named afterwards, as Matplotlib leaves out a label that starts with an underscore.
    look: dict[str, Any] = {"handles": handles, "labels": ["x"] * len(labels), "ncols": columns, "fontsize": 9}
    if own:
        legend = figure.legend(loc="outside upper center", frameon=False, **look)
        lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
        figure.set_figheight(figure.get_figheight() + _LINE_IN * (lines - 1))
    else:
        legend = axes.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, **look)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        as_typed(text).set_text(label)


def wrapped(text: str, letters: int = 60) -> str:
    return "\n".join(textwrap.wrap(text, letters, max_lines=3, placeholder="…")) if len(text) > letters else text


def as_typed(text: Text) -> Text:
    """Dollar signs stay text, and other fonts lend the letters that the usual one lacks."""
    text.set_parse_math(False)
    text.set_usetex(False)
    text.set_fontfamily([*text.get_fontfamily(), *_fallback_fonts()])
    return text


def remark(axes: Axes, text: str) -> None:
    """For axes that have nothing to show."""
    axes.text(
        0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color="#555555", backgroundcolor="white"
    )
    axes.set_yticks([])


@functools.cache
def _fallback_fonts() -> list[str]:
    names = {font.name for font in font_manager.fontManager.ttflist if font.name.startswith(_WIDE_FONTS)}
    return sorted(names, key=lambda name: ("CJK" not in name, name))[:8]
