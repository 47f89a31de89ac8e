import pytest

import netsim
from tests.netsim.worlds import staged, track

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}
TWO_CELLS = [(0, 0, 30, 90), (3000, 0, 30, 270)]
EAGER = {"filter_k": 0, "time_to_trigger_ms": 0, "measurement_ms": 10}


@pytest.mark.parametrize(("turn_s", "ping_pongs"), [(0.5, 1), (2, 0)])
def test_return_within_a_second_is_a_ping_pong(turn_s, ping_pongs):
    # It hands over at x = 1672 m and back at 1328 m, so it stays for 1.07 times turn_s.
    there_and_back = track((0, 1200, 0, 30), (turn_s, 1850, 0, 30), (2 * turn_s, 1200, 0, 30))
    summary = netsim.run(staged(TWO_CELLS, [there_and_back], network=OMNI, handover=EAGER, duration_s=4)).summary
    assert (summary["handovers"], summary["ping_pongs"]) == (2, ping_pongs)


def test_link_fails_a_t310_after_the_downlink_drops_below_qout():
    # B is 8 dB stronger from x = 3000 / (1 + 10^−0.4) = 2146 m, passed at 11.46 s. The 200 ms average lags a little.
    crossing = track((0, 1000, 0, 30), (16, 2600, 0, 30))
    result = netsim.run(staged(TWO_CELLS, [crossing], network=OMNI, handover={"offset_db": 30}, duration_s=16))
    failures = result.events[result.events.event == "link failure"]
    assert failures[["from_cell", "cell"]].to_numpy().tolist() == [["A", "B"]]
    assert 12.46 <= failures.time_s.item() <= 12.75
    assert result.ues.airtime[0] == pytest.approx(1 - 0.2 / 16)
    assert (result.summary["link_failures"], result.summary["handovers"]) == (1, 0)
