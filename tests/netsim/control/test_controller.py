import numpy as np
import pandas as pd
import pytest

import netsim
import powerctl
import scenarios
from netsim.control.solving import EARLY_STOP, SlotSolver
from powerctl.methods import METHODS
from tests.netsim.worlds import NOISE_MW, gains_db, run_small, small, staged, still, track

ONE_A_CELL = {"groups.drones": {"count": 12, "mobility": {"model": "in-cell"}}, "handover.model": "none"}
CELL = [(0, 0, 30, 90)]


def full_power(problem):
    return problem.max_power


def test_users_function_gets_the_true_gains_and_sets_the_powers():
    problems, scenario = [], small(ONE_A_CELL)
    result = netsim.run(scenario, power_control=lambda problem: problems.append(problem) or np.arange(12.0))
    np.testing.assert_allclose(10 * np.log10(problems[0].gains), gains_db(scenario)[0], atol=1e-9)
    np.testing.assert_allclose(problems[0].noise, NOISE_MW)
    np.testing.assert_allclose(10 ** (result.trace.power_dbm[:12] / 10), [np.nan, *range(1, 12)])
    assert result.updates.time_s.tolist() == [0, 0.1, 0.2, 0.3, 0.4]


def test_open_loop_holds_until_the_delayed_plan_arrives():
    fine = ONE_A_CELL | {"trace.bin_ms": 10}
    delayed = run_small(fine | {"controller.delay_ms": 130}, power_control=full_power).trace
    open_loop = run_small(fine | {"controller.enabled": False}).trace
    before = delayed.time_s < 0.13
    pd.testing.assert_frame_equal(delayed[before], open_loop[before])
    np.testing.assert_allclose(delayed.power_dbm[~before], 23)


@pytest.mark.parametrize("answer", [np.nan, -1.0, 1e6])
def test_failed_solves_fall_back_to_open_loop_and_are_counted(answer, caplog):
    failed = run_small(ONE_A_CELL, power_control=lambda problem: np.full(12, answer))
    pd.testing.assert_frame_equal(failed.trace, run_small(ONE_A_CELL | {"controller.enabled": False}).trace)
    assert failed.summary["controller_failures"] == 5
    assert len(caplog.messages) == 1


def test_fault_in_the_users_function_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        run_small(power_control=lambda problem: 1 / 0)
    with pytest.raises(netsim.InputError, match="one power in mW for each link"):
        run_small(power_control=lambda problem: None)


@pytest.mark.parametrize(("settings", "slots"), [({}, 6), ({"max_slots": 4}, 4), ({"period_ms": 2}, 2)])
@pytest.mark.parametrize("objective", ["fair", "sum-rate"])
def test_frame_fits_the_fullest_cell_and_nobody_is_left_out_for_long(objective, settings, slots):
    ues = [still(200 * 2**step, 0, 30) for step in range(6)]
    result = netsim.run(
        staged(CELL, ues, controller={"objective": objective, "flexible": False} | settings, duration_s=6)
    )
    assert set(result.updates.slots) == {slots}
    np.testing.assert_allclose(result.ues.airtime, 1 / 6, atol=0.03)


def test_cell_that_chooses_shares_its_time_equally_among_steady_ues():
    result = netsim.run(staged(CELL, [still(200 * 2**step, 0, 30) for step in range(6)], controller={}, duration_s=6))
    assert set(result.updates.slots) == {9}
    np.testing.assert_allclose(result.ues.airtime, 1 / 6, atol=0.005)


def test_whoever_takes_an_offered_slot_puts_the_planned_interference_into_the_other_cell():
    cells, omni = [(0, 0, 30, 0), (3000, 0, 30, 0)], {"antenna": {"model": "omni"}}
    ues = [still(500, 0, 30), still(1000, 0, 30), still(2500, 0, 30)]
    scenario = staged(cells, ues, network=omni, controller={"max_slots": 1, "period_ms": 1000}, trace={"bin_ms": 1})
    trace = netsim.run(scenario, power_control=lambda problem: [10.0, 10.0]).trace
    near, far, other = (trace[trace.ue == f"ue-{ue}"].dropna() for ue in range(3))
    assert len(near) > 400 < len(far)
    assert near.power_dbm.mean() - far.power_dbm.mean() == pytest.approx(20 * np.log10(2500 / 2000), abs=0.001)
    assert np.ptp(other.interference_dbm) < 0.001


@pytest.mark.parametrize("link", ["shannon", "lte"])
def test_frame_in_one_call_is_the_frame_slot_by_slot(link, monkeypatch):
    at_once = run_small({"radio.link": link})
    monkeypatch.setattr(SlotSolver, "sweeps", None)
    by_slot = run_small({"radio.link": link})
    pd.testing.assert_frame_equal(at_once.trace, by_slot.trace)
    pd.testing.assert_frame_equal(*(run.updates.drop(columns="solve_ms") for run in (at_once, by_slot)))


def test_newcomer_gets_an_equal_turn_at_once_on_open_loop():
    ues = [still(500, 0, 30), still(700, 0, 30), track((0.2, 1000, 0, 30), (9, 1000, 0, 30))]
    trace = netsim.run(staged(CELL, ues, controller={"period_ms": 5000})).trace
    shared = trace[trace.time_s >= 0.2]
    np.testing.assert_allclose(shared.airtime, 1 / 3, atol=0.04)
    np.testing.assert_allclose(shared.power_dbm[shared.ue == "ue-2"], -6.288, atol=2e-3)


def test_slots_of_a_ue_that_has_landed_go_to_another():
    ues = [still(500, 0, 30), track((0, 1000, 0, 30), (0.2, 1000, 0, 30))]
    trace = netsim.run(staged(CELL, ues, controller={"period_ms": 5000})).trace
    assert trace.airtime[trace.ue == "ue-0"].tolist() == [0.5] * 2 + [1] * 8


@pytest.fixture(scope="module")
def paper_problems():
    problems = []
    keys = ("radio.tti_ms", "channel.update_ms", "trace.bin_ms", "controller.period_ms")
    scenario = scenarios.load("paper", {"duration_s": 300} | dict.fromkeys(keys, 1000))
    netsim.run(scenario, power_control=lambda problem: problems.append(problem) or problem.max_power)
    return problems


@pytest.mark.parametrize("solver", ["fixed-point", "newton"])
def test_early_stop_keeps_99_percent_and_half_the_effort_would_not(paper_problems, solver):
    def total(**stop):
        starts = [np.minimum(10**2.3, 10**-7.08 * np.diag(problem.gains) ** -0.8) for problem in paper_problems]
        pairs = zip(paper_problems, starts, strict=True)
        return sum(powerctl.solve(problem, start=start, solver=solver, **stop).objective for problem, start in pairs)

    converged, stop = total(tolerance=1e-9, max_iterations=5000), EARLY_STOP[solver]
    assert total(**stop) >= 0.99 * converged
    assert total(**stop | {"tolerance": 2 * stop["tolerance"]}) < 0.99 * converged
    assert total(**stop | {"max_iterations": stop["max_iterations"] // 2}) < 0.99 * converged


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_steer_a_small_network(method):
    scenario = small({"network": {"rows": 1, "columns": 1}, "groups.drones.count": 5, "controller.method": method})
    summary = netsim.run(scenario).summary
    assert summary["controller_failures"] == 0 < summary["mean_throughput_mbps"]


@pytest.mark.parametrize("method", ["am-gm", "mapel", "branch-and-bound"])
def test_method_that_cannot_cope_with_48_cells_is_refused_before_the_run(method):
    with pytest.raises(netsim.InputError, match=f"controller.method.*{method}.*48"):
        scenarios.load("paper", {"controller.method": method})
