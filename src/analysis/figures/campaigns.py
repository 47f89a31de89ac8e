"""A campaign's settings side by side. Bars are 95% intervals over the seeds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from analysis import measures
from analysis.comparison import require_tuning
from analysis.figures.style import (
    COLOURS,
    GREY,
    MARKERS,
    MOST_SERIES,
    add_legend,
    as_typed,
    dress,
    line,
    panels,
    remark,
    wrapped,
)
from analysis.measures import GEOMEAN, STEADINESS, THROUGHPUT
from analysis.periods import require_period_study
from analysis.statistics import compare
from analysis.tables import telling_keys
from netsim.storage.campaign import ENABLED, PERIOD, VARIANT, CampaignResult, setting_label, spelled
from netsim.support.errors import InputError

_UNITS = {"ms": "ms", "s": "s", "m": "m", "db": "dB", "dbm": "dBm", "dbi": "dBi", "deg": "°", "mps": "m/s"}
_UNITS |= {"mbps": "Mbit/s", "ghz": "GHz", "kb": "kB"}


def measure_against(
    campaign: CampaignResult, measure: str = THROUGHPUT[0], key: str | None = None, ax: Axes | None = None
) -> Figure:
    """A key of the summary against a varied key, with a series for each combination of the other keys."""
    rows = _rows(campaign, measure)
    keys = telling_keys(rows)
    key = key or max(keys, key=lambda name: _is_number(rows[name]) * rows[name].nunique(), default=None)
    if key is not None and key not in campaign.keys:
        raise InputError(f"this campaign does not vary {key!r}; it has {', '.join(campaign.keys) or 'no keys'}")
    others = [name for name in keys if name != key and (key in keys or name != VARIANT)]
    names = rows[key].map(spelled) if key else pd.Series("all runs", rows.index)
    places, numeric = names.unique().tolist(), key is not None and _is_number(rows[key])
    groups = list(rows.groupby(_labels(rows, others), sort=False))
    series = groups[:MOST_SERIES]
    [axes] = panels(ax, height_in=3.8 if numeric else min(1.6 + 0.3 * len(places) * max(len(series) ** 0.5, 1), 12))
    entries = []
    for number, (label, part) in enumerate(series):
        if numeric:
            part = part.sort_values(key)
            bars = axes.errorbar(part[key], part["mean"], _margins(part), **_look(number))
        else:
            level = names[part.index].map(places.index) + (number - (len(series) - 1) / 2) * 0.6 / len(series)
            bars = axes.errorbar(part["mean"], level, xerr=_margins(part), **_look(number, linestyle=""))
        entries.append((bars.lines[0], label))
    add_legend(axes, entries if others else [])
    if len(series) < len(groups):
        axes.set_title(f"The first {len(series)} of {len(groups)} series", fontsize=9, loc="right")
    title = measures.measure(measure).title
    if numeric:
        _log_if_wide(axes, rows[key])
        return dress(axes, _key_title(str(key)), title)
    for tick in axes.set_yticks(range(len(places)), [wrapped(place, 26) for place in places]):
        as_typed(tick.label1)
    axes.set_ylim(max(len(places), 1) - 0.5, -0.5)
    return dress(axes, title, "" if key in (VARIANT, None) else _key_title(str(key)))


def period_curve(campaign: CampaignResult, measure: str = THROUGHPUT[0], ax: Axes | None = None) -> Figure:
    """A key of the summary against the update period, with open loop as a line."""
    rows, [axes] = _rows(require_period_study(campaign), measure), panels(ax)
    planned = rows[rows[ENABLED]].sort_values(PERIOD)
    bars = axes.errorbar(planned[PERIOD], planned["mean"], _margins(planned), **_look(0))
    entries: list[tuple[Artist, str]] = [(bars.lines[0], "Controller")]
    for open_loop in rows[~rows[ENABLED]].to_dict("records"):
        entries.append((axes.axhline(open_loop["mean"], **line(1)), "Open loop"))
        axes.axhspan(open_loop["low"], open_loop["high"], color=COLOURS[1], alpha=0.15, linewidth=0)
    _log_if_wide(axes, planned[PERIOD])
    if (rows["mean"] >= 0).all():
        axes.set_ylim(0, 1.08 * axes.dataLim.ymax if axes.dataLim.ymax > 0 else 1)
    add_legend(axes, entries)
    return dress(axes, "Update period (ms)", measures.measure(measure).title)


def mean_against_p5(campaign: CampaignResult, ax: Axes | None = None) -> Figure:
    """A point a setting. Up and to the right is better for everyone."""
    mean, p5 = (_rows(campaign, name) for name in THROUGHPUT)
    [axes], labels = panels(ax, height_in=4.8), _labels(mean, telling_keys(mean))
    entries = []
    for number, label in enumerate(labels):
        one, other = mean.iloc[[number]], p5.iloc[[number]]
        look = _look(number if len(labels) <= 2 * MOST_SERIES else 0, linestyle="", elinewidth=0.6, capsize=0)
        entries.append(
            (axes.errorbar(one["mean"], other["mean"], _margins(other), _margins(one), **look).lines[0], label)
        )
    if not entries:
        remark(axes, "No run has a throughput")
    add_legend(axes, entries if 1 < len(entries) <= 2 * MOST_SERIES else [])
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    return dress(axes, measures.measure(THROUGHPUT[0]).title, measures.measure(THROUGHPUT[1]).title)


def frontier(campaign: CampaignResult, ax: Axes | None = None) -> Figure:
    """Each setting that a comparison's tuning tried, and the controller, all on the tuning's seed and duration.

    It shows throughput against `p5_second_mbps`, or where queues run empty too often for that, against delay.
    """
    tuning, [axes] = require_tuning(campaign), panels(ax, height_in=4.8)
    trials, x = tuning["trials"], GEOMEAN if tuning["measure"] == GEOMEAN else THROUGHPUT[0]
    summaries = [tuning["controller"], *(trial["summary"] for trial in trials.values())]
    y = next(
        (name for name in (STEADINESS[0], measures.DELAY) if all(row[name] is not None for row in summaries)),
        THROUGHPUT[1],
    )
    ring = {"markersize": 11, "markerfacecolor": "none", "markeredgewidth": 1.5}
    series: list[tuple[str, list[Any], dict[str, Any]]] = [
        (
            "Settings tried",
            [row["summary"] for row in trials.values() if not row["fault"]],
            {"marker": "o", "color": GREY},
        ),
        (
            "Not allowed to win",
            [row["summary"] for row in trials.values() if row["fault"]],
            {"marker": "x", "color": GREY},
        ),
        ("Open loop", [trials[tuning["own"]]["summary"]], {"marker": "s", "color": COLOURS[1], **ring}),
        ("Tuned open loop", [trials[tuning["best"]]["summary"]], {"marker": "D", "color": COLOURS[2], **ring}),
        ("Controller", [tuning["controller"]], {"marker": "*", "color": COLOURS[0], "markersize": 14}),
    ]
    for label, rows, look in series:
        if rows:
            points = np.array([(row[x], row[y]) for row in rows], dtype=float)
            axes.plot(*points.T, linestyle="", label=label, clip_on=False, **look)
    if y == measures.DELAY:
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=0)
    add_legend(axes)
    return dress(axes, measures.measure(x).title, measures.measure(y).title)


def _rows(campaign: CampaignResult, name: str) -> pd.DataFrame:
    rows = compare(campaign, measures=[name])
    rows[["mean", "low", "high"]] *= measures.measure(name).scale
    return rows


def _labels(rows: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    short = [{_short(key, keys): row[key] for key in keys} for row in rows.to_dict("records")]
    return pd.Series([setting_label(values) for values in short], rows.index, dtype=object)


def _short(key: str, keys: Sequence[str]) -> str:
    last = key.rpartition(".")[2]
    return key if last in ("model", "enabled") or sum(other.endswith(last) for other in keys) > 1 else last


def _key_title(key: str) -> str:
    unit = "1/s" if key.endswith("per_s") else _UNITS.get(key.rpartition("_")[2])
    return f"{key} ({unit})" if unit else key


def _is_number(values: pd.Series) -> bool:
    return bool(values.dtype.kind in "if" and values.notna().all())


def _margins(rows: pd.DataFrame) -> pd.Series:
    return rows["high"] - rows["mean"]


def _look(number: int, **changes: Any) -> dict[str, Any]:
    return line(number, marker=MARKERS[number % len(MARKERS)], markersize=4.5, capsize=2.5, elinewidth=1) | changes


def _log_if_wide(axes: Axes, values: pd.Series) -> None:
    if len(values) and 0 < values.min() < values.max() / 30:
        axes.set_xscale("log")
        axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,g}"), minor_formatter=NullFormatter())
    elif (
        0 < values.nunique() <= 8 and np.diff(np.unique(values.astype(float))).min(initial=np.inf) > np.ptp(values) / 12
    ):
        axes.set_xticks(np.unique(values))
