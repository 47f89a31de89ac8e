"""Radio link failure, judged on the downlink with all cells sending (TS 36.133, 7.6; TR 36.839)."""

import math
from typing import NamedTuple

import numpy as np

from netsim.arrays import Floats, Ints, Row, Singles, Table
from netsim.config.radio import THERMAL_NOISE_MW_PER_HZ
from netsim.config.scenario import Scenario
from netsim.state import NEVER, NOBODY
from powerctl._compiler import kernel

_CELL_POWER_DBM, _UE_NOISE_FIGURE_DB = 46, 9
_AVERAGING_MS = 200
_RECOVERY_MARGIN_DB = 2  # Qin over Qout


class Watch(Row):
    """By seat."""

    sinr: float = math.nan  # averaged
    expiry_tti: int = NEVER  # of timer T310


class Limits(NamedTuple):
    sample_weight: float
    noise: float  # over a cell's power
    out_of_sync: float
    in_sync: float
    patience_ttis: int


class LinkMonitor:
    def __init__(self, scenario: Scenario, seats: int) -> None:
        settings = scenario.handover
        noise_mw = THERMAL_NOISE_MW_PER_HZ * scenario.radio.bandwidth_hz
        self._limits = Limits(
            sample_weight=min(settings.measurement_ms / _AVERAGING_MS, 1.0),
            noise=noise_mw * 10 ** ((_UE_NOISE_FIGURE_DB - _CELL_POWER_DBM) / 10),
            out_of_sync=10 ** (settings.failure_sinr_db / 10),
            in_sync=10 ** ((settings.failure_sinr_db + _RECOVERY_MARGIN_DB) / 10),
            patience_ttis=scenario.ttis(settings.failure_ms),
        )
        self._watches = Watch.table(seats)
        self._received = np.zeros(seats)

    def restart(self, seat: int) -> None:
        self._watches[seat] = (math.nan, NEVER)

    def failed_seats(self, tti: int, ues: Table, occupants: Ints, gains: Singles) -> list[int]:
        """Take a measurement."""
        if not _measure(tti, self._watches, self._received, ues, occupants, gains, *self._limits):
            return []
        return [int(seat) for seat in np.flatnonzero((self._watches["expiry_tti"] <= tti) & (occupants != NOBODY))]


@kernel
def _measure(
    tti: int,
    watches: Table,
    received: Floats,
    ues: Table,
    occupants: Ints,
    gains: Singles,
    sample_weight: float,
    noise: float,
    out_of_sync: float,
    in_sync: float,
    patience_ttis: int,
) -> bool:
    """Whether any link has failed."""
    received[:] = 0.0
    for cell in range(len(gains)):
        for seat in range(len(occupants)):
            received[seat] += gains[cell, seat]
    any_failed = False
    for seat in range(len(occupants)):
        if occupants[seat] != NOBODY:
            watch, own = watches[seat], gains[ues[occupants[seat]].cell, seat]
            sinr = own / (received[seat] - own + noise)
            watch.sinr = sinr if math.isnan(watch.sinr) else watch.sinr + sample_weight * (sinr - watch.sinr)
            if watch.sinr > in_sync:
                watch.expiry_tti = NEVER
            elif watch.sinr < out_of_sync:
                watch.expiry_tti = min(watch.expiry_tti, tti + patience_ttis)
            any_failed |= watch.expiry_tti <= tti
    return any_failed
