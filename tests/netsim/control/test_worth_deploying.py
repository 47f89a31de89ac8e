"""The controller against open loop with the proportional-fair scheduler, in the same world."""

import netsim
import scenarios


def on_and_off(preset, overrides):
    return [netsim.run(scenarios.load(preset, overrides | {"controller.enabled": on})) for on in (True, False)]


def test_fleet_gains_on_the_mean_and_the_5th_percentile_at_once():
    planned, open_loop = (result.summary for result in on_and_off("fleet", {"duration_s": 20}))
    assert planned["mean_throughput_mbps"] > 1.4 * open_loop["mean_throughput_mbps"]
    assert planned["p5_throughput_mbps"] > 1.7 * open_loop["p5_throughput_mbps"]


def test_bursts_do_not_wait_for_a_plan():
    light = {"model": "files", "size_kb": 500, "files_per_s": 0.05}
    overrides = {"duration_s": 30, "controller.period_ms": 5000, "groups.drones.traffic": light}
    planned, open_loop = (result.summary for result in on_and_off("fleet", overrides))
    assert planned["p95_delay_ms"] <= 1.5 * open_loop["p95_delay_ms"]


def test_rush_hour_harms_neither_commands_nor_ground_users():
    planned, open_loop = on_and_off("rush-hour", {"duration_s": 60})
    misses = [run.sources.query("source == 'command'").deadline_misses.sum() for run in (planned, open_loop)]
    ground = [run.groups.set_index("group").mean_throughput_mbps["ground"] for run in (planned, open_loop)]
    assert misses[0] <= misses[1]
    assert ground[0] >= 0.98 * ground[1]
