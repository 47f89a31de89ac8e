"""The network from above."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.figures.style import COLOURS, SCALE, add_legend, dress, panels
from analysis.frames import digest, tables_of
from analysis.ground import Ground, top_of_scale
from netsim.config.inputs import Inputs, Pattern
from netsim.config.scenario import Scenario
from netsim.geometry.layout import Layout
from netsim.numerics.arrays import Floats, Ints
from netsim.storage.result import Result
from netsim.support.errors import InputError

_FRAMES = 120
_PATH_IN_MAP_WIDTHS = 30  # any more, and the flights would hide each other
_RASTER = 240
_OUTLINES = {"area": ("Flight area", COLOURS[0], "--"), "no-fly": ("No-fly zone", COLOURS[1], "-")}
_PALE = ("#88CCEE", "#DDCC77", "#44AA99", "#CC6677", "#332288", "#DDDDDD", "#117733", "#AA4499", "#999933")  # Tol's


def network_map(result: Result, ax: Axes | None = None) -> Figure:
    """Cells, sites and areas, with the flights coloured by throughput. Of many, some of each group are drawn."""
    ground, points = Ground(result), digest(result).frames.at_most(_FRAMES).points
    [axes] = panels(ax, height_in=ground.height_in(5.0) + 1.1)
    figure = _draw_ground(axes, ground)
    axes.add_collection(LineCollection([ring / 1000 for ring in ground.cells], colors="#CCCCCC", linewidths=0.6))
    entries: list[tuple[Artist, str]] = [(_draw_sites(axes, ground), "Site, with sectors")]
    for kind, (label, colour, dashes) in _OUTLINES.items():
        lines = [axes.plot(*ring.T / 1000, color=colour, ls=dashes, lw=1.3)[0] for ring in ground.areas.get(kind, ())]
        entries += [(lines[0], label)] if lines else []
    if len(points):
        scale = Normalize(0, top_of_scale(points["throughput_mbps"]))
        drawn = _legible_flights(result, ground, points)
        paths = LineCollection(list(_legs_km(drawn)[drawn["flown"]]), cmap=SCALE, norm=scale, linewidths=1.4)
        paths.set(array=drawn["throughput_mbps"][drawn["flown"]], capstyle="round", rasterized=len(drawn) > 20_000)
        axes.add_collection(paths)
        ends = drawn.groupby("ue").last()
        colours = drawn.groupby("ue")["throughput_mbps"].mean()
        axes.scatter(
            ends["x_m"] / 1000, ends["y_m"] / 1000, 12, colours, cmap=SCALE, norm=scale, ec="white", lw=0.4, zorder=3
        )
        label = "Last place" + (f" ({len(ends):,} of {len(result.ues):,} UEs)" if len(ends) < len(result.ues) else "")
        entries.append((Line2D([], [], ls="", marker="o", ms=4, color="#31688E"), label))
        figure.colorbar(paths, ax=axes, label="Throughput (Mbit/s)", extend="max", shrink=0.8)
    add_legend(axes, entries)
    return figure


def strongest_cell(result: Result, height_m: float = 60, axes: Sequence[Axes] | None = None) -> Figure:
    """On two axes: which cell is strongest, and its lead. In line of sight, and without shadowing."""
    from netsim.radio.coverage_map import strongest_cells

    ground = Ground(tables_of(result))
    if file := result.scenario.channel.map_file:
        raise InputError(f"this run took its gains from the map {file}, which a result does not hold; draw that file")
    west_m, south_m, east_m, north_m = ground.bounds_m
    x_m, y_m = np.meshgrid(np.linspace(west_m, east_m, _RASTER), np.linspace(south_m, north_m, _RASTER))
    cells = result.cells
    layout = Layout(
        tuple(cells["cell"]), *cells[["x_m", "y_m", "height_m", "azimuth_deg", "downtilt_deg"]].to_numpy().T
    )
    cell, lead_db = strongest_cells(_with_patterns(result), layout, x_m.ravel(), y_m.ravel(), height_m)
    left, right = panels(axes, columns=2, height_in=ground.height_in(2.6) + 1.0)
    colour = _colour_apart(cell.reshape(x_m.shape), len(cells))
    place = {"extent": (west_m / 1000, east_m / 1000, south_m / 1000, north_m / 1000), "origin": "lower"}
    palette = ListedColormap(_PALE)
    left.imshow(palette(colour[cell].reshape(x_m.shape)), interpolation="nearest", **place)  # type: ignore[arg-type]
    image = right.imshow(lead_db.reshape(x_m.shape), cmap="cividis", vmin=0, vmax=15, **place)  # type: ignore[arg-type]
    for side, title in ((left, f"Strongest cell at {height_m:g} m"), (right, "Its lead over the second")):
        figure = _draw_ground(side, ground)
        side.set_title(title, fontsize=10)
    _draw_sites(left, ground, palette(colour))
    right.plot(*ground.sites_m.T / 1000, "^", ms=3, color="white", mec="black", mew=0.5)
    right.set_ylabel("")
    figure.colorbar(image, cax=right.inset_axes((1.04, 0, 0.05, 1)), label="Lead (dB)", extend="max")
    return figure


def _with_patterns(result: Result) -> Scenario:
    """The scenario with its antenna patterns, which a result stores."""
    if "patterns" not in result.tables:
        return result.scenario
    patterns = {
        name: Pattern(
            str(name), *rows[["gain_dbi", "downtilt_deg"]].iloc[0], *rows[["horizontal_db", "vertical_db"]].to_numpy().T
        )
        for name, rows in result.read("patterns").groupby("pattern")
    }
    return result.scenario.with_inputs(Inputs(patterns=tuple(map(patterns.get, result.cells["pattern"]))))


def _draw_ground(axes: Axes, ground: Ground) -> Figure:
    west_km, south_km, east_km, north_km = np.divide(ground.bounds_m, 1000)
    axes.set(xlim=(west_km, east_km), ylim=(south_km, north_km), aspect="equal")
    return dress(axes, "East (km)", "North (km)", grid=False)


def _draw_sites(axes: Axes, ground: Ground, colours: Floats | None = None) -> Artist:
    spokes_km = list(ground.spokes_m / 1000)
    axes.add_collection(LineCollection(spokes_km, colors="black", linewidths=1 if colours is None else 2.6, zorder=4))
    if colours is not None:
        axes.add_collection(LineCollection(spokes_km, colors=colours, linewidths=1.5, zorder=4))
    size = min(5 if colours is None else 2, 40 / len(ground.sites_m) ** 0.5)
    return axes.plot(*ground.sites_m.T / 1000, "^", color="black", ms=size, zorder=5)[0]


def _legible_flights(result: Result, ground: Ground, points: pd.DataFrame) -> pd.DataFrame:
    """The points of as many UEs as can be told apart, each with the step to its next."""
    steps = points.groupby("ue")[["x_m", "y_m"]].shift(-1) - points[["x_m", "y_m"]]
    length_m = np.hypot(steps["x_m"], steps["y_m"])
    points = points.assign(east_m=steps["x_m"], north_m=steps["y_m"], flown=length_m < ground.longest_step_m)
    paths_m = length_m.where(points["flown"], 0).groupby(points["ue"]).sum()
    turn = result.ues.groupby("group").cumcount()[paths_m.index].sort_values(kind="stable")
    fits = paths_m[turn.index].cumsum() <= _PATH_IN_MAP_WIDTHS * ground.size_m
    return points[points["ue"].isin(turn.index[fits | (turn == 0)])]


def _legs_km(points: pd.DataFrame) -> Floats:
    start_m = points[["x_m", "y_m"]].to_numpy()
    legs_m: Floats = np.stack([start_m, start_m + points[["east_m", "north_m"]].to_numpy()], axis=1)
    return legs_m / 1000


def _colour_apart(cell: Ints, cells: int) -> Ints:
    """For each cell the colour with which it shares the least border."""
    pairs = np.concatenate([[cell[1:].ravel(), cell[:-1].ravel()], [cell[:, 1:].ravel(), cell[:, :-1].ravel()]], axis=1)
    pairs = np.concatenate([pairs, pairs[::-1]], axis=1)
    own, other = pairs[:, pairs[0] != pairs[1]]
    colour = np.full(cells, len(_PALE))
    for index in range(cells):
        borders = np.bincount(colour[other[own == index]], minlength=len(_PALE) + 1)[:-1]
        colour[index] = (np.roll(borders, -index).argmin() + index) % len(_PALE)
    return colour
