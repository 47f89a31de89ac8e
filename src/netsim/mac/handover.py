"""Which cell serves each UE: event A3 on filtered measurements (TS 36.331, 5.5.3.2 and 5.5.4.4)."""

from typing import NamedTuple

import numpy as np

from netsim.config.cells import Handover
from netsim.config.radio import Radio
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Ints, Singles, Table
from netsim.numerics.vector_math import lg, single
from netsim.state.rows import NOBODY
from powerctl.kernels import interleaved, kernel, pinned

_NOT_ENTERED = np.float32(-1)
_FILTER_PERIOD_MS = 200  # the sample period that the standard's coefficient assumes
_IDEAL = Handover(offset_db=0, time_to_trigger_ms=0, filter_k=0, preparation_ms=0, interruption_ms=0)


class Measurements(NamedTuple):
    level_db: Singles  # [cell, seat], filtered
    held_ttis: Singles  # [cell, seat]: for how long the cell has met the entry condition
    serving_db: Singles  # the rest by seat
    best_db: Singles
    target: Ints  # the cell to change to, or NOBODY


class Trigger(NamedTuple):
    sample_weight: float
    enter_db: float
    elapsed_ttis: float
    hold_ttis: float


class HandoverRule:
    def __init__(self, handover: Handover, radio: Radio, update_ms: float, cells: int, fleet: Fleet) -> None:
        ideal, seats = handover.model == "ideal", fleet.seats
        settings = _IDEAL if ideal else handover
        self.period_ttis = radio.ttis(update_ms if ideal else settings.measurement_ms)
        self.preparation_ttis = radio.ttis(settings.preparation_ms)
        self.interruption_ttis = radio.ttis(settings.interruption_ms)
        periods = self.period_ttis * radio.tti_ms / _FILTER_PERIOD_MS
        self._trigger = Trigger(
            sample_weight=1 - (1 - 2 ** (-settings.filter_k / 4)) ** periods,
            enter_db=settings.offset_db + settings.hysteresis_db,
            elapsed_ttis=float(self.period_ttis),
            hold_ttis=float(radio.ttis(settings.time_to_trigger_ms)),
        )
        level_db, held_ttis = np.zeros((2, cells, seats), dtype=np.float32)
        serving_db, best_db = np.zeros((2, seats), dtype=np.float32)
        self._seen = Measurements(level_db, held_ttis, serving_db, best_db, np.full(seats, NOBODY))
        self._filter = fleet.team.sharing(pinned(_filter), cells, lambda part: (level_db[part], part.start))
        self._judge = fleet.sharing_seats(pinned(_judge), self._seen, self._trigger)

    def start_filter(self, seat: int, gains: Singles) -> None:
        self._seen.level_db[:, seat] = 10 * np.log10(gains[:, seat])
        self.restart_timers(seat)

    def forget_cell(self, cell: int, gains: Singles) -> None:
        self._seen.level_db[cell], self._seen.held_ttis[cell] = 10 * np.log10(gains[cell]), _NOT_ENTERED

    def restart_timers(self, seat: int) -> None:
        self._seen.held_ttis[:, seat] = _NOT_ENTERED

    def has_entered(self, seat: int) -> bool:
        """Whether a time to trigger runs."""
        return bool(self._seen.held_ttis[:, seat].max() != _NOT_ENTERED)

    def targets(self, ues: Table, gains: Singles) -> Ints:
        """Take a measurement. For each seat: the cell to hand over to, or NOBODY."""
        self._filter(gains, self._trigger.sample_weight)
        self._judge(ues)
        return self._seen.target


@kernel
@interleaved
def _filter(level_db: Singles, first_cell: int, gains: Singles, sample_weight: float) -> None:
    new, kept = single(10 * sample_weight), single(1 - sample_weight)
    for row in range(len(level_db)):
        sample = gains[first_cell + row]
        for seat in range(len(sample)):
            level_db[row, seat] = kept * level_db[row, seat] + new * lg(sample[seat])


@kernel
def _judge(first: int, end: int, occupants: Ints, seen: Measurements, trigger: Trigger, ues: Table) -> None:
    """The target is the strongest cell that has met the entry condition throughout the time to trigger (5.5.4.1)."""
    seats = range(np.uintp(first), np.uintp(end))
    for seat in seats:
        empty = occupants[seat] == NOBODY
        seen.serving_db[seat] = np.inf if empty else seen.level_db[ues[occupants[seat]].cell, seat]
        seen.best_db[seat], seen.target[seat] = seen.serving_db[seat], NOBODY
    enter_db, elapsed_ttis, hold_ttis = (
        single(trigger.enter_db),
        single(trigger.elapsed_ttis),
        single(trigger.hold_ttis),
    )
    for cell in range(len(seen.level_db)):
        level_db, held_ttis = seen.level_db[cell], seen.held_ttis[cell]
        triggered = 0
        for seat in seats:
            lead_db, held = level_db[seat] - seen.serving_db[seat], held_ttis[seat]
            longer = held + elapsed_ttis if held >= 0 else single(0)
            held_ttis[seat] = held = longer if lead_db > enter_db else _NOT_ENTERED
            triggered += int(held >= hold_ttis)
        if not triggered:
            continue
        for seat in seats:
            if held_ttis[seat] >= hold_ttis and level_db[seat] > seen.best_db[seat]:
                seen.best_db[seat], seen.target[seat] = level_db[seat], cell
