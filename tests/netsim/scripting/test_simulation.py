import traceback

import numpy as np
import pandas as pd
import pytest
import simpy

import netsim
from tests.netsim.worlds import NOISE_MW, small, staged, still, track

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}
TWO_CELLS = [(0, 0, 30, 90), (3000, 0, 30, 270)]
BUSY = {
    "radio.link": "lte",
    "channel.rician_k_db": 3,
    "controller.measurement_error_db": 2,
    "groups.drones.traffic": [{"model": "command"}, {"model": "video", "rate_mbps": 3}, {"model": "scripted"}],
    "groups.drones.launch": {"per_s": 100, "flight_s": 0.3},
}


def lone_link(source=None, flight=None):
    """At an SINR of 3, a TTI carries 2 × 18,000 bits."""
    open_loop = {"alpha": 1, "p0_dbm": 10 * np.log10(3.00001 * NOISE_MW / 100)}
    group = {"traffic": {"model": "scripted"} | (source or {})}
    return staged(TWO_CELLS[:1], [flight or still(1000, 0, 30)], network=OMNI, open_loop=open_loop, group=group)


def outcomes(scenario, *sends):
    """Each send is a time and bits. Gives when each fired, and with what."""
    fired = {}

    def one(sim, number, time_s, bits):
        yield sim.timeout(time_s)
        arrived = yield sim.send("ue-0", bits)
        fired[number] = (sim.now_s, arrived)

    with netsim.Simulation(scenario) as sim:
        for number, send in enumerate(sends):
            sim.process(one(sim, number, *send))
        sim.finish()
    return [fired.get(number) for number in range(len(sends))]


def test_stepping_and_looking_change_nothing():
    def look(sim):
        while True:
            sim.ues(), sim.gains_db()
            yield sim.timeout(0.007) & sim.env.timeout(0.3)

    plain = netsim.run(small(BUSY))
    with netsim.Simulation(small(BUSY)) as sim:
        sim.process(look(sim))
        for until_s in (0, 0.0004, 0.013, 0.1, 0.1, 0.377, 99):
            sim.run(until_s)
            sim.ues()
        stepped = sim.finish()
    assert stepped.summary == plain.summary
    for table in ("trace", "ues", "events", "plan_age"):
        pd.testing.assert_frame_equal(stepped.read(table), plain.read(table), check_exact=True)
    assert (plain.script, stepped.script) == (None, "look")


def test_tables_show_the_instant():
    with netsim.Simulation(lone_link(flight=track((0, 1000, 0, 30), (1, 1000, 100, 50)))) as sim:
        assert sim.gains_db().loc["ue-0", "A"] == pytest.approx(-90.51, abs=0.01)
        sim.send("ue-0", 1e6)
        sim.run(0.005)
        assert sim.ues().loc["ue-0"].tolist() == ["ue", "A", 1000, pytest.approx(0.5), 30.1, 820_000, 180_000]


def test_send_fires_as_the_tti_of_its_last_bit_ends():
    sends = [(0, 36_000), (0.1, 36_100), (0.1, 100_000), (0.9, 1e8 / 2)]
    assert outcomes(lone_link(), *sends) == [(0.001, True), (0.102, True), (0.104, True), None]


def test_send_tells_of_data_that_is_lost():
    scenario = lone_link({"buffer_kb": 200, "deadline_ms": 20}, track((0, 1000, 0, 30), (0.5, 1000, 0, 30)))
    sends = [(0, 1e6), (0.001, 2e6), (0.01, 100), (0.49, 1e6)]
    assert outcomes(scenario, *sends) == [(0.021, False), (0.001, False), (0.021, True), (0.501, False)]


def test_every_scripted_bit_is_accounted_for():
    rng, sent = np.random.default_rng(1), []

    def script(sim):
        while True:
            yield sim.timeout(0.003)
            for ue in sim.ues().index[::3]:
                bits = int(rng.integers(1, 30_000))
                sent.append((bits, sim.send(ue, bits)))

    rows = netsim.run(small(BUSY), script=script).sources.query("source == 'scripted'")
    assert rows.offered_bits.sum() == sum(bits for bits, _ in sent)
    assert (rows.offered_bits == rows.delivered_bits + rows.dropped_bits + rows.queued_bits).all()
    assert rows.dropped_bits.sum() > 0
    assert 0 < sum(bits for bits, event in sent if event.triggered and event.value) <= rows.delivered_bits.sum()


def test_run_stops_at_an_event():
    with netsim.Simulation(lone_link()) as sim:
        sim.run(sim.send("ue-0", 100_000))
        assert sim.now_s == 0.003
        assert sim.finish().ues.delivered_bits[0] == 100_000


def test_resources_work_on_the_environment():
    done_s = []

    def upload(sim, radio):
        with radio.request() as turn:
            yield turn
            yield sim.send("ue-0", 360_000)
        done_s.append(sim.now_s)

    with netsim.Simulation(lone_link()) as sim:
        radio = simpy.Resource(sim.env)
        sim.process(upload(sim, radio)), sim.process(upload(sim, radio))
        sim.run()
    assert done_s == [0.01, 0.02]


def test_fly_to_takes_distance_over_speed_and_changes_no_other_flight():
    seen = []

    def script(sim):
        yield sim.timeout(0.1)
        here = sim.ues().loc["drones-3"]
        given_up = sim.fly_to("drones-3", 0, 0, 60, 1)
        arrived = yield sim.fly_to("drones-3", here.x_m + 12, here.y_m, 69, speed_mps=60)
        seen.extend([sim.now_s, arrived, given_up.value, here.x_m + 12])

    plain, steered = netsim.run(small()).trace, netsim.run(small(), script=script).trace
    assert seen[:3] == [0.35, True, False]
    own, places = plain.ue == "drones-3", ["x_m", "y_m", "height_m"]
    pd.testing.assert_frame_equal(steered[places][~own], plain[places][~own], check_exact=True)
    np.testing.assert_allclose(steered.height_m[own], [60, 60, 63.6, 67.2, 69])
    assert steered.x_m[own].iloc[-1] == pytest.approx(seen[3])


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_cells_that_switch_in_one_instant_count_as_one_outage(order):
    def outage(sim):
        for cells, on in ((order, False), ("C", False), ("C" + order, True)):
            yield sim.timeout(0.5)
            for cell in cells:
                sim.switch_cell(cell, on)

    cells = [*TWO_CELLS, (6000, 0, 30, 270)]
    scenario = staged(cells, [still(1000, 0, 30)], network=OMNI, handover={"model": "none"}, duration_s=2)
    result = netsim.run(scenario, script=outage)
    failures = result.events.query("event == 'link failure'")
    assert failures[["time_s", "from_cell"]].to_numpy().tolist() == [[0.5, "A"], [1, "C"]]
    assert (failures.cell.iloc[0], result.trace.cell.iloc[-1]) == ("C", "A")


@pytest.mark.parametrize("controller", [{"enabled": False}, {}])
@pytest.mark.parametrize("cells", [1, 2])
def test_cell_that_is_off_carries_nothing(cells, controller):
    def outage(sim):
        yield sim.timeout(0.5)
        sim.switch_cell("A", False)
        yield sim.timeout(2.5)
        sim.switch_cell("A", True)

    scenario = staged(TWO_CELLS[:cells], [still(1000, 0, 30)], network=OMNI, controller=controller, duration_s=4)
    result = netsim.run(scenario, script=outage)
    trace, failures = result.trace, result.events.query("event == 'link failure'")
    off = trace[(trace.time_s >= 0.5) & (trace.time_s < 3)]
    assert failures[["time_s", "from_cell"]].to_numpy().tolist() == [[0.5, "A"]]
    assert off.delivered_bits[off.cell == "A"].sum() == 0
    assert off.airtime.tolist() == [0, 0] + [cells - 1] * 23
    assert (trace.cell.iloc[-1], trace.airtime.iloc[-1]) == ("A", 1)


def test_update_now_starts_the_period_anew():
    with netsim.Simulation(small()) as sim:
        for until_s in (0.13, 0.13, 0.33):
            sim.run(until_s)
            sim.update_now()
        updates = sim.finish().updates
    assert updates.time_s.tolist() == [0, 0.1, 0.13, 0.23, 0.33, 0.43]
    assert updates.time_s[updates.cause == "script"].tolist() == [0.13, 0.33]


def test_exception_keeps_its_traceback_and_leaves_no_result(tmp_path):
    class OwnError(Exception):
        def __init__(self, one, other):
            super().__init__(f"{one} {other}")

    def faulty(sim):
        yield sim.timeout(0.2)
        raise OwnError(1, 2)

    with pytest.raises(OwnError) as caught:
        netsim.run(small(), tmp_path / "run", script=faulty)
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda sim: sim.send("drone-1", 1), "no UE 'drone-1'.*such as 'drones-1'"),
        (lambda sim: sim.send("drones-1", 1), "add .*scripted.* to groups.drones.traffic"),
        (lambda sim: sim.send("drones-1", float("nan")), "bits is nan"),
        (lambda sim: sim.switch_cell("site9a", False), "no cell 'site9a'"),
        (lambda sim: sim.fly_to("drones-1", 0, 0, 60, 0), "speed_mps is 0"),
        (lambda sim: sim.timeout(-1), "seconds is -1"),
        (lambda sim: (sim.run(0.2), sim.run(0.1)), "in the past"),
        (lambda sim: sim.env.run(3000), "call sim.run"),
        (lambda sim: sim.process(print), "call a function that yields"),
        (lambda sim: (sim.finish(), sim.update_now()), "has finished"),
    ],
)
def test_mistake_gets_a_message_that_says_what_to_do(act, words):
    with netsim.Simulation(small()) as sim, pytest.raises(netsim.InputError, match=words):
        act(sim)
