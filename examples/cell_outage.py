"""The busiest cell fails for four seconds. What happens to its UAVs?

python examples/cell_outage.py
"""

import netsim
import scenarios

outcomes = {}
scenario = scenarios.load("fleet", {"duration_s": 13, "groups.drones.mobility": {"model": "hover"}})
with netsim.Simulation(scenario) as sim:
    sim.run(until_s=1)
    ues = sim.ues()
    cell = ues.cell.value_counts().idxmax()
    its_ues = ues.index[ues.cell == cell]
    print(f"Cell {cell} serves {len(its_ues)} UAVs.")
    for phase, on in (("before", True), ("outage", False), ("after", True)):
        sim.switch_cell(cell, on)
        before_bits = sim.ues().delivered_bits[its_ues]
        sim.run(until_s=sim.now_s + 4)
        ues = sim.ues().loc[its_ues]
        outcomes[phase] = (ues.cell == cell).sum(), (ues.delivered_bits - before_bits).mean() / 4e6
        print("{:6}  {:2} of them end in that cell; {:.2f} Mbit/s each".format(phase, *outcomes[phase]))
    events = sim.finish().events
print(events[events.ue.isin(its_ues) & (events.time_s > 0)].to_string(index=False))
