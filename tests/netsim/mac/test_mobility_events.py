import pandas as pd
import pytest

import netsim
from tests.netsim.worlds import run_small, staged, track

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}
TWO_CELLS = [(0, 0, 30, 90), (3000, 0, 30, 270)]
EAGER = {"filter_k": 0, "time_to_trigger_ms": 0, "measurement_ms": 10, "preparation_ms": 0}


@pytest.mark.parametrize(("turn_s", "ping_pongs"), [(0.5, 1), (2, 0)])
def test_return_within_a_second_is_a_ping_pong(turn_s, ping_pongs):
    # It hands over at x = 1672 m and back at 1328 m, so it stays for 1.07 times turn_s.
    there_and_back = track((0, 1200, 0, 30), (turn_s, 1850, 0, 30), (2 * turn_s, 1200, 0, 30))
    summary = netsim.run(staged(TWO_CELLS, [there_and_back], network=OMNI, handover=EAGER, duration_s=4)).summary
    assert (summary["handovers"], summary["ping_pongs"]) == (2, ping_pongs)


def stepping(*steps):
    """Each step is a time, and B's lead over A from then on. With two cells, A's downlink SINR is minus that lead."""
    fixes = []
    for (time_s, lead_db), (end_s, _) in zip(steps, [*steps[1:], (9, 0)], strict=True):
        x_m = 3000 / (1 + 10 ** (-lead_db / 20))
        fixes += [(max(time_s - 0.002, 0), x_m, 0, 30), (end_s - 0.003, x_m, 0, 30)]
    return track(*fixes)


def changes(steps, **handover):
    scenario = staged(TWO_CELLS, [stepping((0, -3), *steps)], network=OMNI, handover=EAGER | handover, duration_s=4)
    result = netsim.run(scenario)
    events = result.events[1:]
    for event in ("handover", "handover failure", "link failure"):
        assert result.summary[event.replace(" ", "_") + "s"] == (events.event == event).sum()
    silent_ms = round((1 - result.ues.airtime[0]) * 4000)
    return [tuple(row) for row in events[["time_s", "event", "cell"]].to_numpy()], silent_ms


HYSTERESIS = {"offset_db": 1, "hysteresis_db": 2, "time_to_trigger_ms": 480, "preparation_ms": 50}


def test_time_to_trigger_starts_anew_when_the_entry_condition_lapses():
    # A lead of 2 dB is short of entering, at 3 dB, though far from leaving, at −1 dB.
    assert changes([(1, 4), (1.3, 2), (2, 4)], **HYSTERESIS) == ([(2.53, "handover", "B")], 40)


def test_hysteresis_acts_as_more_offset():
    events = [
        run_small({"duration_s": 5, "handover": {"time_to_trigger_ms": 480, key: 3, other: 0}}).events
        for key, other in [("offset_db", "hysteresis_db"), ("hysteresis_db", "offset_db")]
    ]
    assert len(events[0]) > 35
    pd.testing.assert_frame_equal(*events)


def test_command_that_comes_while_t310_runs_is_a_failure():
    # From an SINR of 2 to 0.1: the mean of 20 samples is below Qout, 0.158, only once all are new, 190 ms on.
    assert changes([(1, 10)], **HYSTERESIS) == ([(1.53, "handover failure", "B")], 200)
    in_time = HYSTERESIS | {"time_to_trigger_ms": 100}
    assert changes([(1, 10)], **in_time) == ([(1.15, "handover", "B")], 40)


def test_target_that_is_below_qout_as_the_execution_ends_is_a_failure():
    assert changes([(1, 4), (1.55, -10)], **HYSTERESIS) == ([(1.57, "handover failure", "A")], 240)


def test_link_fails_a_t310_after_the_window_is_below_qout():
    assert changes([(1, 10)], offset_db=30) == ([(2.19, "link failure", "B")], 200)


def test_link_that_fails_within_the_time_to_trigger_fails_the_handover_too():
    events, silent_ms = changes([(1, 10)], **HYSTERESIS | {"time_to_trigger_ms": 2560})
    assert (events, silent_ms) == ([(2.19, "link failure", "B"), (2.19, "handover failure", "B")], 200)


@pytest.mark.parametrize(("back_s", "failures"), [(2.12, 0), (2.13, 1)])
def test_qin_is_judged_over_100_ms(back_s, failures):
    # From 0.1 to 0.302, the mean of 10 samples passes Qin, 0.251, with the eighth. T310 expires at 2.19 s.
    assert len(changes([(1, 10), (back_s, 5.2)], offset_db=30)[0]) == failures
