"""Distributions, by group and by run."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from analysis.figures.style import COLOURS, DASHES, MOST_SERIES, add_legend, dress, line, panels, remark
from analysis.frames import LEVELS_DB, digest, tables_of
from analysis.overview import delays_by_source
from netsim.numerics.arrays import Floats
from netsim.storage.result import Result
from netsim.support.errors import InputError

QUANTITIES = {
    "throughput": ("Mean throughput of a UE (Mbit/s)", "UEs"),
    "sinr": ("SINR (dB)", "sending time"),
    "power": ("Transmit power (dBm)", "sending time"),
    "delay": ("Delay (ms)", "packets"),
}
_TAIL = 0.001


def cdf(
    results: Result | Sequence[Result] | Mapping[str, Result], quantity: str = "throughput", ax: Axes | None = None
) -> Figure:
    """The distribution of throughput, sinr or power for each group, or of delay for each source of each group.

    A mapping names the runs to overlay.
    """
    if quantity not in QUANTITIES:
        raise InputError(f"there is no distribution of {quantity!r}; use one of {', '.join(QUANTITIES)}")
    if not isinstance(results, Mapping):
        listed = results if isinstance(results, Sequence) else [results]
        results = {f"Run {number}": result for number, result in enumerate(listed, start=1)}
    [axes], (x_label, whole) = panels(ax), QUANTITIES[quantity]
    samples = [list(_samples(tables_of(result), quantity)) for result in results.values()]
    named = [name for result in results.values() for name in result.scenario.groups]
    groups = list(dict.fromkeys([name for run in samples for name, _, _ in run] if quantity == "delay" else named))
    entries: list[tuple[Artist, str]] = []
    bulk = []
    for run, run_name in enumerate(results):
        for group, values, weights in samples[run]:
            order = np.argsort(values)
            values, share = values[order], weights[order].cumsum() / weights.sum()
            look = line(groups.index(group) if len(results) == 1 else run)
            if len(results) > 1 and len(groups) > 1:
                look |= {"color": COLOURS[groups.index(group) % len(COLOURS)], "linestyle": DASHES[run % len(DASHES)]}
            [curve] = axes.step(np.append(values[0], values), np.append(0, share), where="post", **look)
            entries.append((curve, ", ".join([run_name] * (len(results) > 1) + [group] * (len(groups) > 1)) or group))
            bulk += values[share.searchsorted([_TAIL, 1 - _TAIL])].tolist()
    axes.set_ylim(0, 1.02)
    if not entries:
        remark(axes, "Full buffers have no delay" if quantity == "delay" and _carried(results) else "Nothing was sent")
    elif quantity == "delay":
        axes.set(
            xscale="log", xlim=(axes.dataLim.xmin / 2, axes.dataLim.xmax * 5 ** (max(bulk) < 10 * min(bulk)) * 1.2)
        )
        axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,g}"), minor_formatter=NullFormatter())
    elif quantity == "throughput":
        axes.set_xlim(left=0)
    else:
        axes.set_xlim(min(bulk) - 1, max(bulk) + 1)
    add_legend(axes, entries[: 2 * MOST_SERIES])
    return dress(axes, x_label, f"Share of {whole} at or below")


def _samples(result: Result, quantity: str) -> Iterator[tuple[str, Floats, Floats]]:
    """For each curve: its name, values, and the weight of each."""
    if quantity == "delay":
        for (group, source), packets in delays_by_source(result).items():
            yield f"{group}: {source}", np.array(list(packets)), np.array(list(packets.values()))
        return
    ues = result.ues
    for number, group in enumerate(result.scenario.groups):
        members = ues[ues["group"] == group]
        if quantity == "throughput":
            values, weights = members["throughput_mbps"].to_numpy(), np.ones(len(members))
        else:
            column = "sinr_db" if quantity == "sinr" else "power_dbm"
            values, weights = LEVELS_DB, digest(result).sent_s_by_level[column][number]
        if weights.any():
            yield group, values[weights > 0], weights[weights > 0]


def _carried(results: Mapping[str, Result]) -> bool:
    return any("full-buffer" in result.sources["source"].tolist() for result in results.values())
