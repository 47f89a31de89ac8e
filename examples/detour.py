"""A UAV that turns towards the mast when its link is poor, against one that flies straight on.

python examples/detour.py
"""

import netsim
import scenarios

POOR_MBPS, SPEED_MPS, HEIGHT_M = 40, 25, 60
GOAL_M = (1500, 3000)
scout = {"count": 1, "height_m": HEIGHT_M, "mobility": {"model": "hover", "positions_m": [[-1500, 3000]]}}
network = {"network.rows": 1, "network.columns": 1, "controller.enabled": False}
scenario = scenarios.load("fleet", network | {"duration_s": 200, "groups.drones": scout})


def mission(sim, detours):
    """Look every second. After a poor one, fly 500 m nearer to the mast, and from there on to the goal."""
    arrival, before = sim.fly_to("drones-0", *GOAL_M, HEIGHT_M, SPEED_MPS), sim.ues().loc["drones-0"]
    while arrival not in (yield arrival | sim.timeout(1)):
        now = sim.ues().loc["drones-0"]
        if detours and now.delivered_bits - before.delivered_bits < POOR_MBPS * 1e6:
            detours -= 1
            yield sim.fly_to("drones-0", now.x_m + 500, now.y_m - 500, HEIGHT_M, SPEED_MPS)
            arrival = sim.fly_to("drones-0", *GOAL_M, HEIGHT_M, SPEED_MPS)
        before = sim.ues().loc["drones-0"]
    return sim.now_s, sim.ues().delivered_bits["drones-0"] / sim.now_s / 1e6


outcomes = {}
for name, detours in (("straight", 0), ("with detours", 3)):
    with netsim.Simulation(scenario) as sim:
        flight = sim.process(mission(sim, detours))
        sim.finish()
    outcomes[name] = flight.value
    print("{:12}  arrives after {:.0f} s, at {:.1f} Mbit/s on the way".format(name, *flight.value))
