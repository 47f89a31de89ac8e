"""A camera that adapts its bitrate to the link, against fixed bitrates.

python examples/adaptive_bitrate.py
"""

from functools import partial

import numpy as np

import netsim
import scenarios

SEGMENT_S = 0.5
camera = {"count": 1, "mobility": {"model": "random-waypoint", "speed_mps": 30}, "traffic": {"model": "scripted"}}
scenario = scenarios.load("fleet", {"duration_s": 30, "groups.drones.count": 96, "groups.camera": camera})


def stream(sim, rate_mbps, adapt, segments):
    """A segment is recorded every half second, and is late unless it arrives before the next is ready."""
    while True:
        upload, next_ready = sim.send("camera-0", round(rate_mbps * 1e6 * SEGMENT_S)), sim.timeout(SEGMENT_S)
        yield next_ready
        in_time = upload.triggered and upload.value
        segments.append((rate_mbps, in_time))
        if adapt:
            rate_mbps *= 1.05 if in_time else 0.6


outcomes = {}
for rate_mbps, adapt in ((2, False), (3, False), (4, False), (5, False), (4, True)):
    name = "adaptive" if adapt else f"fixed at {rate_mbps}"
    segments = []
    netsim.run(scenario, script=partial(stream, rate_mbps=rate_mbps, adapt=adapt, segments=segments))
    rates_mbps, in_time = np.transpose(segments)
    outcomes[name] = np.mean(rates_mbps * in_time)
    print(f"{name:10}  {outcomes[name]:5.2f} Mbit/s in time, {1 - in_time.mean():4.0%} of the segments late")
