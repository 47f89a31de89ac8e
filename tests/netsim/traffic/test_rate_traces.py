import pytest

import netsim
import scenarios
from tests.netsim.worlds import small


def loaded(tmp_path, text):
    (tmp_path / "rates.csv").write_text(text, encoding="utf-8")
    traffic = [{"model": "trace", "file": str(tmp_path / "rates.csv")}]
    return small({"groups.drones": {"count": 1, "traffic": traffic}, "duration_s": 2, "controller.enabled": False})


@pytest.mark.parametrize(
    "text",
    [
        "time_s,rate_mbps\n0,1.2\n0.5,6\n",
        "\ufeffCamera log\nTime (ms);Bitrate (kbit/s)\n0;1200,0\n\n500;6000,0\n",
        "Mbps,time_s\n6,0.5\n1.2,0\n1.2,0\n",
        "timestamp,throughput_bps\n2025-03-31 14:05:09.0,1200000\n2025-03-31 14:05:09.5,6e6\n",
        "time_s,rate\n0,1200 kbps\n0.5,6 Mbit/s\n",
        "time,rate\ns,kbit/s\n0,1200\n0.5,6000\n",
    ],
)
def test_trace_is_read_however_it_is_spelt(tmp_path, text):
    (trace,) = loaded(tmp_path, text).inputs.rate_traces.values()
    assert (*trace.time_s, *trace.rate_mbps) == pytest.approx((0, 0.5, 1.2, 6))


def test_run_offers_the_trace_and_says_that_the_last_rate_holds(tmp_path):
    scenario = scenarios.load(loaded(tmp_path, "time_s,rate_mbps\n0,1.2\n0.5,6\n"), {"seed": 2})
    assert netsim.run(scenario).ues.offered_bits[0] == 0.5 * 1.2e6 + 1.5 * 6e6
    assert "6 Mbit/s, holds from 0.5 s" in scenario.inputs.assumptions[0]
    assert len(scenario.inputs.hashes) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n1,2\n", "no header"),
        ("time_s,speed\n0,1\n1,2\n", "no column gives rate_mbps"),
        ("time_s,rate (MB/s)\n0,1\n1,2\n", "may mean bytes"),
        ("time_s,rate\n0,1 kBps\n1,2\n", "may mean bytes"),
        ("time,rate\ns,MB/s\n0,1\n1,2\n", "may mean bytes"),
        ("time_s,rate_mbps\n0,1\n1,-2\n", "row 3.*out of range"),
        ("time_s,rate_mbps\n0,1\n0,2\n", "row 3.*another rate"),
        ("time_s,rate_mbps\n0,1\n", "only one time"),
        ("ue,time_s,rate_mbps\na,0,1\nb,1,2\n", "several UEs"),
    ],
)
def test_doubtful_trace_is_refused(tmp_path, text, message):
    with pytest.raises(netsim.InputError, match=f"groups.drones.traffic.file: .*{message}"):
        loaded(tmp_path, text)
