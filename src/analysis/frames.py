"""A trace of any size, averaged in one pass into frames that are few enough to draw."""

import math
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from netsim.numerics.arrays import Floats, Ints
from netsim.storage.result import Result
from netsim.support.errors import InputError

MOST_FRAMES = 1500
MOST_POINTS = 150_000
# Columns in dB, and their linear sums over the time spent sending.
_LINEAR = {
    "sinr_db": "sinr_s",
    "power_dbm": "power_mw_s",
    "signal_dbm": "signal_mw_s",
    "interference_dbm": "interference_mw_s",
}
_SUMS = ("span_s", "sent_s", "offered_bits", "delivered_bits", "queue_bit_s", *_LINEAR.values())
_FIRSTS = ("x_m", "y_m", "height_m", "cell")
# Bins of 0.05 dB for the distributions of SINR and power.
LEVELS_DB = np.linspace(-150, 150, 6001)


@dataclass(frozen=True)
class Frames:
    """`sums` has a row for each UE in each frame, UE by UE. UEs and cells are numbered as in their tables."""

    sums: pd.DataFrame
    bins: int  # of the trace, in a frame
    frame_s: float

    @property
    def points(self) -> pd.DataFrame:
        """As the trace's columns: place and cell at the frame's start, and the rest as means."""
        sums = self.sums
        sent_s = sums["sent_s"]
        return sums[["ue", "frame", *_FIRSTS]].assign(
            time_s=sums["frame"] * self.frame_s,
            throughput_mbps=sums["delivered_bits"] / sums["span_s"] / 1e6,
            **{name: 10 * np.log10(sums[total].where(sums[total] > 0) / sent_s) for name, total in _LINEAR.items()},
            airtime=sums["sent_s"] / sums["span_s"],
            queue_bits=sums["queue_bit_s"] / sums["span_s"],
        )

    def count_in(self, duration_s: float) -> int:
        """The frames of a whole run, with or without UEs. The last may be short."""
        return math.ceil(round(duration_s / self.frame_s, 6))

    def at_most(self, frames: int) -> "Frames":
        step = math.ceil((self.sums["frame"].max() + 1) / frames) if len(self.sums) else 1
        how = dict.fromkeys(_SUMS, "sum") | dict.fromkeys(_FIRSTS, "first")
        sums = self.sums.assign(frame=self.sums["frame"] // step).groupby(["ue", "frame"], as_index=False).agg(how)
        return Frames(sums, self.bins * step, self.frame_s * step)


@dataclass(frozen=True)
class Digest:
    frames: Frames
    sent_s_by_level: dict[str, Floats]  # for sinr_db and power_dbm: [group, bin of LEVELS_DB], from every row


_digests: "weakref.WeakKeyDictionary[Result, Digest]" = weakref.WeakKeyDictionary()


def digest(result: Result) -> Digest:
    if result not in _digests:
        _digests[result] = _read(result, np.arange(len(tables_of(result).ues)))
    return _digests[result]


def frames_of_ue(result: Result, ue: int) -> Frames:
    return _read(result, np.array([ue])).frames


def tables_of(result: Result) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"this takes the result of one run, not {type(result).__name__}; see netsim.Result.load")
    if "trace" not in result.tables:
        raise InputError(f"{result.folder} holds only a summary; run it again without --summaries-only")
    return result


def _read(result: Result, ues: Ints) -> Digest:
    scenario, bin_s = result.scenario, result.scenario.trace.bin_ms / 1000
    start_s, end_s = (result.ues[name].to_numpy()[ues] for name in ("start_s", "end_s"))
    needed_s = max(scenario.duration_s / MOST_FRAMES, (end_s - start_s).sum() / MOST_POINTS)
    bins = max(math.ceil(round(needed_s / bin_s, 6)), 1)
    first, last = (np.floor(time_s / bin_s).astype(np.int64) // bins for time_s in (start_s, end_s))
    counts = last - first + 2  # one to spare, against rounding
    row_of_frame_0 = counts.cumsum() - counts - first
    rows = int(counts.sum())
    sums = {name: np.zeros(rows) for name in _SUMS} | {name: np.full(rows, np.nan) for name in _FIRSTS}
    group = pd.Index(scenario.groups).get_indexer(result.ues["group"])[ues]
    levels = {name: np.zeros((len(scenario.groups), len(LEVELS_DB))) for name in ("sinr_db", "power_dbm")}
    for part in _parts(result, ues):
        row = row_of_frame_0[part["ue"]] + np.rint(part["time_s"] / bin_s).astype(np.int64) // bins
        for name in _SUMS:
            sums[name] += np.bincount(row, part[name], rows)
        new = np.flatnonzero(np.isnan(sums["x_m"][row]))
        new = new[np.unique(row[new], return_index=True)[1]]
        for name in _FIRSTS:
            sums[name][row[new]] = part[name][new]
        for name, counted in levels.items():
            level = np.rint((np.nan_to_num(part[name]).clip(*LEVELS_DB[[0, -1]]) - LEVELS_DB[0]) * 20).astype(np.int64)
            flat = np.bincount(group[part["ue"]] * len(LEVELS_DB) + level, part["sent_s"], counted.size)
            counted += flat.reshape(counted.shape)
    table = pd.DataFrame({"ue": ues.repeat(counts), "frame": np.arange(rows) - row_of_frame_0.repeat(counts)} | sums)
    return Digest(Frames(table[table["span_s"] > 0].astype({"cell": int}), bins, bins * bin_s), levels)


def _parts(result: Result, ues: Ints) -> Iterator[dict[str, np.ndarray]]:
    """The chosen UEs' rows of the trace, with `ue` as a place among them."""
    names = {"ue": result.ues["ue"].iloc[ues].tolist(), "cell": result.cells["cell"].tolist()}
    known = {column: pa.array(values, pa.string()) for column, values in names.items()}

    def numbered(column: pa.DictionaryArray, among: pa.Array) -> pa.Array:
        return pc.index_in(column.dictionary, among).take(column.indices)

    for batch in result.arrow_batches("trace"):
        batch = batch.filter(numbered(batch["ue"], known["ue"]).is_valid())
        part = {
            name: (numbered(column, known[name]) if name in known else column).to_numpy(zero_copy_only=False)
            for name, column in zip(batch.schema.names, batch.columns, strict=True)
        }
        sent_s = part["airtime"] * part["span_s"]
        yield part | {
            "sent_s": sent_s,
            "queue_bit_s": part["queue_bits"] * part["span_s"],
            # An earlier version's trace lacks some of these.
            **{total: sent_s * np.nan_to_num(10 ** (part.get(name, np.nan) / 10)) for name, total in _LINEAR.items()},
        }
