"""The trace: a row for each UE in each bin of time, written out in batches."""

import math
from collections.abc import Callable

import pyarrow as pa

from netsim.mac.network import Network
from netsim.mobility.motion import Routes, locate
from netsim.numerics.arrays import Row, Table
from netsim.recording.columns import coded, numbers, texts
from netsim.state.rows import NOBODY, Ue
from powerctl.kernels import inlined, kernel

_BATCH_ROWS = 1 << 17


class TraceRow(Row):
    time_s: float
    ue: int
    cell: int
    x_m: float
    y_m: float
    height_m: float
    throughput_mbps: float
    sinr_db: float
    power_dbm: float
    airtime: float
    queue_bits: int
    offered_bits: int
    delivered_bits: int
    span_s: float
    signal_dbm: float
    interference_dbm: float
    blocks: float


class Mark(Row):
    """A UE's lifetime, and its cell and totals as the bin opened."""

    launch_tti: int
    landing_tti: int
    cell: int = NOBODY
    offered_bits: int
    delivered_bits: int
    sent_ttis: int
    sent_blocks: int


class TraceRecorder:
    def __init__(self, network: Network, write: Callable[[pa.Table], None]) -> None:
        roster = network.fleet.roster
        self._network = network
        self._write = write
        self._marks = Mark.table(
            len(roster),
            launch_tti=[member.launch_tti for member in roster],
            landing_tti=[member.landing_tti for member in roster],
        )
        self._names = {"ue": texts([member.name for member in roster]), "cell": texts(network.layout.name)}
        self._rows = TraceRow.table(_BATCH_ROWS + len(roster))
        self._filled = 0
        self._opened_tti = 0
        self._tti_s = network.scenario.radio.tti_ms / 1000

    def turn_bin(self, tti: int) -> None:
        """Close the bin that ends at this instant, and open the next."""
        if self._filled >= _BATCH_ROWS:
            self.flush()
        network, rows = self._network, self._rows[self._filled :]
        queues, routes = network.traffic.queues.rows, network.fleet.routes
        self._filled += _turn_bin(self._opened_tti, tti, self._tti_s, network.ues, queues, routes, self._marks, rows)
        self._opened_tti = tti

    def flush(self) -> None:
        rows = self._rows[: self._filled]
        rows["time_s"] = rows["time_s"].round(9)  # so that times compare as people write them
        columns = {
            name: coded(rows[name], self._names[name]) if name in self._names else numbers(rows[name].copy())
            for name in TraceRow.__annotations__
        }
        self._write(pa.table(columns))
        self._filled = 0


@kernel
def _turn_bin(
    opened_tti: int,
    tti: int,
    tti_s: float,
    ues: Table,
    queues: Table,
    routes: Routes,
    marks: Table,
    rows: Table,
) -> int:
    filled = 0
    for index in range(len(ues)):
        ue, mark = ues[index], marks[index]
        first_tti, end_tti = max(opened_tti, mark.launch_tti), min(tti, mark.landing_tti)
        if first_tti < end_tti:
            row = rows[filled]
            filled += 1
            row.time_s, row.ue = opened_tti * tti_s, index
            row.x_m, row.y_m, row.height_m, _ = locate(routes, index, first_tti * tti_s)
            row.queue_bits = 0
            for queue in range(ue.first_queue, ue.end_queue):
                row.queue_bits += queues[queue].queued_bits
            _measure(row, ue, mark, end_tti - first_tti, tti_s)
        mark.cell = ue.cell
    return filled


@inlined
def _measure(row: TraceRow, ue: Ue, mark: Mark, ttis: int, tti_s: float) -> None:
    sent_ttis = ue.sent_ttis - mark.sent_ttis
    row.cell = mark.cell if mark.cell != NOBODY else ue.cell
    row.span_s = ttis * tti_s
    row.offered_bits = ue.offered_bits - mark.offered_bits
    row.delivered_bits = ue.delivered_bits - mark.delivered_bits
    row.throughput_mbps = row.delivered_bits / row.span_s / 1e6
    row.airtime = sent_ttis / ttis
    row.sinr_db, row.power_dbm = _mean_db(ue.bin_sinr, sent_ttis), _mean_db(ue.bin_power_mw, sent_ttis)
    row.signal_dbm = _mean_db(ue.bin_signal_mw, sent_ttis)
    row.interference_dbm = _mean_db(ue.bin_interference_mw, sent_ttis)
    row.blocks = (ue.sent_blocks - mark.sent_blocks) / sent_ttis if sent_ttis else math.nan
    mark.sent_blocks = ue.sent_blocks
    mark.offered_bits, mark.delivered_bits, mark.sent_ttis = ue.offered_bits, ue.delivered_bits, ue.sent_ttis
    ue.bin_sinr = ue.bin_power_mw = ue.bin_signal_mw = ue.bin_interference_mw = 0.0


@inlined
def _mean_db(total: float, count: int) -> float:
    return 10 * math.log10(total / count) if count else math.nan
