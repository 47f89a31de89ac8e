"""A run over time."""

import difflib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.figures.style import (
    COLOURS,
    GREY,
    MOST_SERIES,
    SCALE,
    add_legend,
    as_typed,
    dress,
    line,
    panels,
    remark,
    wrapped,
)
from analysis.frames import digest, frames_of_ue, tables_of
from analysis.ground import top_of_scale
from netsim.storage.result import Result
from netsim.support.errors import InputError

_PANELS = {
    "throughput_mbps": ("Throughput\n(Mbit/s)", 1),
    "sinr_db": ("SINR\n(dB)", 1),
    "power_dbm": ("Power\n(dBm)", 1),
    "signal_dbm": ("At its cell\n(dBm)", 1),
    "queue_bits": ("Queue\n(kB)", 8000),
}
_CHANGES = {"handover": (COLOURS[4], "--"), "handover failure": (COLOURS[3], "-."), "link failure": ("black", ":")}
_MOST_LINES = 25  # more changes of cell are drawn as ticks
_MOST_TICKS = 150
_MOST_ROWS = 1000
_GROUND_M = 3  # a UE that never rises above this is no UAV
_AGE_BINS = 20
_INNER_LEGEND: dict[str, Any] = {"ncols": 2, "fontsize": 8, "borderaxespad": 0, "borderpad": 0.1, "edgecolor": "none"}


def ue_timeline(result: Result, ue: str | None = None, axes: Sequence[Axes] | None = None) -> Figure:
    """One UE's throughput, SINR, power, signal and interference, and queue. By default a UE of middling throughput.

    Given four axes and not five, it leaves out signal and interference.
    """
    ue = typical_ue(result) if ue is None else ue
    number = _number_of(result, ue)
    frames, (start_s, end_s) = frames_of_ue(result, number), result.ues.loc[number, ["start_s", "end_s"]]
    shown = {name: look for name, look in _PANELS.items() if name != "signal_dbm" or axes is None or len(axes) != 4}
    points, stack = frames.points, panels(axes, rows=len(shown), height_in=7.2)
    edges_s = np.append(points["time_s"].clip(lower=start_s), end_s)
    changes = result.events[(result.events["ue"] == ue) & result.events["from_cell"].notna()]
    for side, (column, (label, per_unit)) in zip(stack, shown.items(), strict=True):
        trace = side.stairs(
            points[column] / per_unit, edges_s, baseline=None, color=COLOURS[0], lw=1, zorder=3, clip_on=False
        )
        entries: list[tuple[Artist, str]] = [(trace, ue)]
        if column == "signal_dbm" and points[column].notna().any():
            rest = side.stairs(points["interference_dbm"], edges_s, baseline=None, color=COLOURS[1], lw=1, zorder=2)
            side.margins(y=0.3)
            side.legend([trace, rest], ["Signal", "Interference and noise"], loc="upper right", **_INNER_LEGEND)
        entries += _mark_warmup(result, side, start_s)
        for event, times_s in changes.groupby("event")["time_s"]:
            colour, dashes = _CHANGES[str(event)]
            top, dashes = (1, dashes) if len(changes) <= _MOST_LINES else (0.12 if dashes == "--" else 0.06, "-")
            marks = side.vlines(times_s, 0, top, colour, transform=side.get_xaxis_transform(), ls=dashes, zorder=4)
            entries.append((marks, str(event).capitalize()))
        figure = dress(side, "Time (s)" if side is stack[-1] else "", label)
        side.set_xlim(start_s, end_s)
        if points[column].isna().all():
            remark(side, "Missing from this result" if points["airtime"].any() else "It never sent")
    stack[0].set_ylim(bottom=0)
    stack[-1].set_ylim(bottom=0)
    if (
        "full-buffer" in result.sources["source"][result.sources["ue"] == ue].tolist()
        and not points["queue_bits"].any()
    ):
        trace.remove()
        entries[0] = (stack[0].patches[0], ue)
        remark(stack[-1], "Full buffer: always more to send")
    add_legend(stack[0], entries + _mark_updates(result, stack[0], start_s, end_s))
    return figure


def typical_ue(result: Result) -> str:
    """The median of the first group's longer-lived UEs."""
    ues = tables_of(result).ues
    if not len(ues):
        raise InputError("this run has no UE to draw")
    ues = ues[ues["group"] == ues["group"].iloc[0]]
    lives_s = ues["end_s"] - ues["start_s"]
    names = ues[lives_s >= lives_s.median()].sort_values("throughput_mbps")["ue"]
    return str(names.iloc[len(names) // 2])


def throughput_heat_map(result: Result, ax: Axes | None = None) -> Figure:
    """A row a UE, group by group. It is blank while the UE does not exist."""
    frames, ues, duration_s = digest(result).frames.at_most(600), result.ues, result.scenario.duration_s
    [axes] = panels(ax, height_in=4.4)
    step = max(math.ceil(len(ues) / _MOST_ROWS), 1)
    figure = dress(axes, "Time (s)", "UE" if step == 1 else f"UE (one in {step})", grid=False)
    if not len(ues):
        remark(axes, "No UE")
        return figure
    points = frames.points[frames.sums["ue"] % step == 0]
    grid = np.full((math.ceil(len(ues) / step), frames.count_in(duration_s)), np.nan)
    grid[points["ue"] // step, points["frame"]] = points["throughput_mbps"]
    extent = (0, grid.shape[1] * frames.frame_s, len(ues) - 0.5, -0.5)
    top = top_of_scale(points["throughput_mbps"])
    image = axes.imshow(grid, SCALE, aspect="auto", interpolation="nearest", extent=extent, vmin=0, vmax=top)
    axes.set_xlim(0, duration_s)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    groups = ues.index.to_series().groupby(ues["group"], sort=False).agg(["min", "max", "mean"])
    if 1 < len(groups) <= MOST_SERIES:
        middles = _spread(groups["mean"].tolist(), len(ues) / 18)
        for label in axes.set_yticks(middles, [wrapped(name, 18) for name in groups.index]):
            as_typed(label.label1)
        axes.set_yticks(groups["min"][1:] - 0.5, minor=True)
        axes.tick_params("y", which="minor", length=12)
        axes.tick_params("y", which="major", length=0)
    figure.colorbar(image, ax=axes, label="Throughput (Mbit/s)", extend="max")
    return figure


def load(result: Result, axes: Sequence[Axes] | None = None) -> Figure:
    """On two axes: offered and carried load, and the number of UAVs aloft."""
    frames, duration_s = digest(result).frames.at_most(120), result.scenario.duration_s
    edges_s = np.append(np.arange(frames.count_in(duration_s)) * frames.frame_s, duration_s)
    sums = frames.sums
    flies = sums["ue"].map(digest(result).frames.sums.groupby("ue")["height_m"].max()) > _GROUND_M

    def per_s(values: Sequence[float]) -> np.ndarray:
        return np.bincount(sums["frame"], values, len(edges_s) - 1) / np.diff(edges_s)

    upper, lower = panels(axes, rows=2, height_in=4.4)
    upper.stairs(per_s(sums["delivered_bits"]) / 1e6, edges_s, baseline=None, label="Carried", **line(0))
    upper.stairs(per_s(sums["offered_bits"]) / 1e6, edges_s, baseline=None, label="Offered", **line(1, linewidth=1))
    lower.stairs(per_s(sums["span_s"] * flies), edges_s, baseline=None, **line(2, linestyle="-"))
    lower.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    for side in (upper, lower):
        side.set(xlim=(0, duration_s), ylim=(0, 1.1 * side.dataLim.ymax or 1))
        _mark_warmup(result, side, 0)
    add_legend(upper)
    dress(upper, "", "Load (Mbit/s)")
    return dress(lower, "Time (s)", "UAVs aloft")


def plan_age(result: Result, open_loop: Result | None = None, ax: Axes | None = None) -> Figure:
    """What cells carry as their plan ages. With the same scenario's run on `open_loop`, as the gain over that."""
    [axes], ages = panels(ax), tables_of(result).plan_age
    if not len(ages):
        remark(axes, "No plan was in force")
        return dress(axes, "Age of the plan (ms)", "")
    # A bin shorter than the frame would show its slots, and not its age.
    radio, oldest_ms = result.scenario.radio, ages["age_ms"].max()
    tti_ms = radio.tti_ms / radio.uplink_share  # from one uplink TTI to the next
    width_ms = tti_ms * max(math.ceil(oldest_ms / tti_ms / _AGE_BINS), result.updates["slots"].max())
    weighted = ages[["age_ms", "spectral_efficiency"]].mul(ages["cell_ttis"], axis=0).assign(ttis=ages["cell_ttis"])
    sums = weighted.groupby(np.minimum(ages["age_ms"] // width_ms, max((oldest_ms + tti_ms) // width_ms - 1, 0))).sum()
    age_ms, carried = sums["age_ms"] / sums["ttis"], sums["spectral_efficiency"] / sums["ttis"]
    baseline = open_loop.summary["spectral_efficiency"] if open_loop else 0
    axes.plot(age_ms, 100 * (carried / baseline - 1) if baseline else carried, marker="o", markersize=3, **line(0))
    axes.set(xlim=(0, None), ylim=(min(0, 1.1 * axes.dataLim.ymin), max(0, 1.1 * axes.dataLim.ymax) or 1))
    return dress(axes, "Age of the plan (ms)", "Gain over open loop (%)" if baseline else "Carried (bit/s/Hz a cell)")


def _number_of(result: Result, ue: str) -> int:
    names = tables_of(result).ues["ue"].tolist()
    if ue not in names:
        near = difflib.get_close_matches(str(ue), names, 1)
        raise InputError(f"this run has no UE {ue!r}; " + (f"did you mean {near[0]!r}?" if near else "see result.ues"))
    return int(names.index(ue))


def _mark_warmup(result: Result, axes: Axes, start_s: float) -> list[tuple[Artist, str]]:
    if result.scenario.warmup_s <= start_s:
        return []
    return [(axes.axvspan(start_s, result.scenario.warmup_s, color=GREY, alpha=0.2, lw=0, label="Warm-up"), "Warm-up")]


def _mark_updates(result: Result, axes: Axes, start_s: float, end_s: float) -> list[tuple[Artist, str]]:
    times_s = result.updates["time_s"][result.updates["time_s"].between(start_s, end_s)]
    if not len(times_s):
        return []
    step = next(n for n in (d * 10**e for e in range(12) for d in (1, 2, 5)) if len(times_s) <= n * _MOST_TICKS)
    axes.set_ylim(top=1.08 * axes.get_ylim()[1])
    place = axes.get_xaxis_transform()
    [ticks] = axes.plot(
        times_s[::step], [0.97] * len(times_s[::step]), "|", color="black", ms=4, mew=0.6, transform=place
    )
    return [(ticks, "Update" if step == 1 else f"Update (1 in {step})")]


def _spread(places: list[float], gap: float) -> list[float]:
    """So that the names of small groups do not overlap."""
    for index in range(1, len(places)):
        places[index] = max(places[index], places[index - 1] + gap)
    return places
