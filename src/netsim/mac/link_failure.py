"""Radio link monitoring, on the downlink with all cells sending (TS 36.133, 7.6; TR 36.839)."""

from typing import NamedTuple

import numpy as np

from netsim.config.cells import Handover
from netsim.config.radio import THERMAL_NOISE_MW_PER_HZ, Radio
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Bools, Floats, Ints, Row, Singles, Table
from netsim.state.rows import NEVER, NOBODY
from powerctl.kernels import kernel, pinned

_CELL_POWER_DBM, _UE_NOISE_FIGURE_DB = 46, 9
_RADIO_FRAME_MS = 10
_OUT_OF_SYNC_MS, _IN_SYNC_MS = 200, 100
_RECOVERY_MARGIN_DB = 2  # Qin over Qout


class Watch(Row):
    """By seat."""

    samples: int  # taken in its present cell
    expiry_tti: int = NEVER  # of timer T310


class Watches(NamedTuple):
    rows: Table
    sinr: Floats  # [seat, sample]: a ring, as long as Qout's window
    received: Floats  # scratch, by seat
    failed: Bools
    noise: float  # over a cell's power
    out_of_sync: float
    in_sync: float
    in_sync_samples: int
    patience_ttis: int


class LinkMonitor:
    def __init__(self, settings: Handover, radio: Radio, update_ms: float, fleet: Fleet) -> None:
        seats = fleet.seats
        self.period_ttis = radio.ttis(max(_RADIO_FRAME_MS, update_ms))
        period_ms = self.period_ttis * radio.tti_ms
        noise_mw = THERMAL_NOISE_MW_PER_HZ * radio.bandwidth_hz
        self._watches = Watches(
            rows=Watch.table(seats),
            sinr=np.zeros((seats, max(round(_OUT_OF_SYNC_MS / period_ms), 1))),
            received=np.zeros(seats),
            failed=np.zeros(seats, bool),
            noise=noise_mw * 10 ** ((_UE_NOISE_FIGURE_DB - _CELL_POWER_DBM) / 10),
            out_of_sync=10 ** (settings.failure_sinr_db / 10),
            in_sync=10 ** ((settings.failure_sinr_db + _RECOVERY_MARGIN_DB) / 10),
            in_sync_samples=max(round(_IN_SYNC_MS / period_ms), 1),
            patience_ttis=radio.ttis(settings.failure_ms),
        )
        self._measure = fleet.sharing_seats(pinned(_measure), self._watches)

    def restart(self, seat: int) -> None:
        self._watches.rows[seat] = (0, NEVER)

    def is_out_of_sync(self, seat: int) -> bool:
        """Whether T310 runs."""
        return bool(self._watches.rows[seat]["expiry_tti"] != NEVER)

    def can_hear(self, cell: int, gains: Singles) -> bool:
        """Whether a cell is above Qout at this instant, by one UE's gains to all cells."""
        own = float(gains[cell])
        return own >= self._watches.out_of_sync * (float(gains.sum(dtype=float)) - own + self._watches.noise)

    def failed_seats(self, tti: int, ues: Table, gains: Singles) -> list[int]:
        """Take a measurement."""
        self._measure(tti, ues, gains)
        return self._watches.failed.nonzero()[0].tolist()


@kernel
def _measure(first: int, end: int, occupants: Ints, watches: Watches, tti: int, ues: Table, gains: Singles) -> None:
    """A window counts only once it is full."""
    received, window, seats = watches.received, watches.sinr.shape[1], range(np.uintp(first), np.uintp(end))
    for seat in seats:
        received[seat], watches.failed[seat] = 0.0, False
    for cell in range(0, len(gains) - 3, 4):
        for seat in seats:
            received[seat] += (gains[cell, seat] + gains[cell + 1, seat]) + (
                gains[cell + 2, seat] + gains[cell + 3, seat]
            )
    for cell in range(len(gains) // 4 * 4, len(gains)):
        for seat in seats:
            received[seat] += gains[cell, seat]
    for seat in seats:
        if occupants[seat] == NOBODY:
            continue
        watch, ring, own = watches.rows[seat], watches.sinr[seat], gains[ues[occupants[seat]].cell, seat]
        newest = watch.samples % window
        ring[newest] = own / (max(received[seat] - own, 0.0) + watches.noise)
        watch.samples += 1
        total = 0.0
        if watch.expiry_tti == NEVER:
            for sample in range(window):
                total += ring[sample]
            if watch.samples >= window and total < watches.out_of_sync * window:
                watch.expiry_tti = tti + watches.patience_ttis
        else:
            for back in range(watches.in_sync_samples):
                total += ring[newest - back]
            if total > watches.in_sync * watches.in_sync_samples:
                watch.expiry_tti = NEVER
        watches.failed[seat] = watch.expiry_tti <= tti
