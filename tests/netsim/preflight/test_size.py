from types import SimpleNamespace

import pytest

import netsim
import scenarios
from netsim.preflight import size
from tests.netsim.worlds import small


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"groups.drones.count": 10**9}, "1,000,000,000 UEs at once is past the limit of 100,000"),
        ({"groups.drones": {"launch": {"per_s": 5000, "flight_s": 1}}, "duration_s": 3600}, "18,000,000 UEs in all"),
        ({"network.rows": 10**6, "network.antenna.file": "unread.msi"}, "12,000,000 cells"),
        ({"duration_s": 1e8}, "duration_s.*past the limit"),
        ({"duration_s": 86_400, "trace.bin_ms": 1}, "about 20,736,000,000 rows"),
    ],
)
def test_scenario_past_a_limit_is_refused_with_the_estimate(overrides, message):
    with pytest.raises(netsim.InputError, match=message):
        scenarios.load("fleet", overrides)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"groups.drones.count": 50_000, "network": {"rows": 50, "columns": 50}}, "50,000 UEs to 7,500 cells"),
        ({"duration_s": 3600, "trace.bin_ms": 1}, r"43\.2 GB, is for the trace; write it to a folder"),
        (
            {"groups.drones.count": 20_000, "network": {"rows": 15, "columns": 15, "receiver": {"antennas": 64}}},
            "the links to each antenna; use fewer antennas",
        ),
        (
            {"network": {"rows": 20, "columns": 20}, "radio.subbands": 100, "controller.max_slots": 1000},
            "the controller; use fewer cells or sub-bands",
        ),
    ],
)
def test_scenario_past_the_machines_memory_is_refused_with_the_estimate(monkeypatch, overrides, message):
    monkeypatch.setattr(size, "memory_bytes", lambda: 8e9)
    with pytest.raises(netsim.InputError, match=f"the machine has 8.0 GB.*{message}"):
        netsim.run(scenarios.load("fleet", overrides))


def test_trace_that_the_disk_cannot_hold_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(size.shutil, "disk_usage", lambda folder: SimpleNamespace(free=1000))
    with pytest.raises(netsim.InputError, match=r"needs about [1-9][\d.]+ kB, and the disk of .* has 1\.0 kB free"):
        netsim.run(small(), tmp_path / "new/out")
    assert not list(tmp_path.iterdir())


def test_estimate_of_the_trace_is_exact_for_a_steady_fleet_and_errs_high_with_launches():
    launching = small({"groups.drones": {"launch": {"every_s": 0.1, "flight_s": 0.2}}})
    assert size.trace_rows(small()) == len(netsim.run(small()).trace)
    assert len(netsim.run(launching).trace) == 9 <= size.trace_rows(launching) <= 10
