"""The controller against open loop with the proportional-fair scheduler, in the same world."""

import netsim
import scenarios


def on_and_off(preset, overrides):
    return [netsim.run(scenarios.load(preset, overrides | {"controller.enabled": on})) for on in (True, False)]


def test_fleet_gains_over_full_power_with_the_same_memory_and_starves_nobody():
    keys = {"duration_s": 20, "warmup_s": 5}
    planned, open_loop = (result.summary for result in on_and_off("fleet", keys))
    loud = {"controller.enabled": False, "open_loop": {"alpha": 0, "p0_dbm": 3}, "scheduler.memory_ms": 500}
    tuned = netsim.run(scenarios.load("fleet", keys | loud)).summary
    assert planned["geomean_throughput_mbps"] > 1.2 * tuned["geomean_throughput_mbps"]
    assert planned["p5_throughput_mbps"] > 1.6 * tuned["p5_throughput_mbps"]
    assert planned["p5_second_mbps"] > 1.5 * open_loop["p5_second_mbps"]
    assert planned["starved_share"] < 0.002


def test_video_that_open_loop_carries_is_not_delayed():
    video = {"duration_s": 12, "seed": 5, "groups.drones.traffic": {"model": "video", "rate_mbps": 1}}
    planned, open_loop = (result.summary for result in on_and_off("fleet", video))
    assert planned["p95_delay_ms"] <= 1.25 * open_loop["p95_delay_ms"] + 2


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
