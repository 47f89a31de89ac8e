"""What a campaign costs beyond its runs. Run as `python -m benchmarks.campaign`."""

import tempfile
import time

import numpy as np
import psutil

import scenarios

SHORT = {"duration_s": 0.01, "network": {"rows": 1, "columns": 1}, "groups": {"drones": {"count": 3}}}


def timed(scenario, seeds: int, workers: int, **options) -> tuple[float, float, np.ndarray]:
    """The campaign's wall time, that of its runs together, and the client's memory in MB after each run."""
    memory_mb, process = [], psutil.Process()
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        result = scenarios.Campaign(scenario, seeds=seeds).run(
            folder, workers, progress=lambda *_: memory_mb.append(process.memory_info().rss / 1e6), **options
        )
        return time.perf_counter() - began, result.timing.wall_s.sum(), np.array(memory_mb)


if __name__ == "__main__":
    timed(scenarios.load("fleet", {"duration_s": 0.2}), 1, 1)  # fills the compiler's cache
    longer = scenarios.load("fleet", {"duration_s": 100})
    one, two = np.min([[timed(longer, 12, workers)[:2] for workers in (1, 2)] for _ in range(2)], axis=0)
    print(f"12 runs of {one[1] / 12:.1f} s: one worker {one[0]:.1f} s, two {two[0]:.1f} s: {one[0] / two[0]:.2f} times")
    print(f"Two workers are busy {two[1] / two[0] / 2:.0%} of the time, and each run takes {two[1] / 12:.1f} s")
    wall_s, runs_s, memory_mb = timed(SHORT, 2000, 1)
    print(f"2,000 short runs on one worker: {(wall_s - runs_s) / 2:.1f} ms a run beyond the runs, start-up included")
    print("The client after 200, 1,000 and 2,000 runs:", ", ".join(f"{memory_mb[n]:.0f} MB" for n in (200, 1000, 2000)))
