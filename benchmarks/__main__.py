"""The table of docs/performance.md: us and the peers, in one run and on one thread. Run as `python -m benchmarks`."""

import argparse
import json
import math
from collections.abc import Iterator

import numpy as np

from benchmarks import gp
from benchmarks.maps import map_costs
from benchmarks.processes import NETSIM, cost_of
from benchmarks.simulator import command_cost, first_and_second_start, tti_s

Row = tuple[str, str, str]  # the work, our figure, and what it is set against

ROUNDS = 3
TTIS = {
    "`paper`, controller and trace included": ("paper", {}, 48),
    "`paper`, open loop, channel anew in every TTI": (
        "paper",
        {"controller.enabled": False, "channel.update_ms": 1, "duration_s": 20},
        48,
    ),
    "`fleet` with 480 UAVs": ("fleet", {"groups.drones.count": 480}, 480),
}
BASE_STATIONS = {"four antennas": {"network.receiver.antennas": 4}, "ten sub-bands": {"radio.subbands": 10}}
CITY = {"network.rows": 13, "network.columns": 13, "groups.drones.count": 5000}
GROWTH = "import json; from benchmarks.gp import measure_growth; print(json.dumps(measure_growth()))"


def one_gp() -> Iterator[Row]:
    figures = gp.measure()
    theirs = f"**{figures['speedup']:,.0f} ×** CVXPY solving a built model again ({figures['cvxpy_gp_s'] * 1e3:.0f} ms)"
    yield (
        f"One 48-link GP, to CVXPY's objective within {figures['disagreement']:.0e}",
        _us(figures["newton_gp_s"]),
        theirs,
    )


def ttis() -> Iterator[Row]:
    from benchmarks.peers import aimm_step_s, crrm_step_s  # the other parts run without them

    for label, (preset, overrides, ues) in TTIS.items():
        rounds = [(tti_s(preset, overrides), crrm_step_s(ues), aimm_step_s(ues, 240 // ues + 1)) for _ in range(ROUNDS)]
        ours, crrm, aimm = np.min(rounds, axis=0)
        theirs = f"**{crrm / ours:.1f} ×** a CRRM step ({_us(crrm)}); "
        theirs += f"{aimm / ours:,.0f} × an AIMM step ({aimm * 1e3:.0f} ms)"
        yield f"A TTI of {label}", _us(ours), theirs


def base_station() -> Iterator[Row]:
    fading = {"channel.rician_k_db": 15, "duration_s": 5}
    settings = [fading, *(fading | keys for keys in BASE_STATIONS.values())]
    plain_s, *spent_s = np.min([[tti_s("fleet", keys) for keys in settings] for _ in range(ROUNDS)], axis=0)
    for (label, keys), seconds in zip(BASE_STATIONS.items(), spent_s, strict=True):
        short, long = (command_cost("fleet", fading | keys | {"duration_s": span_s}) for span_s in (10, 50))
        against = f"**{seconds / plain_s:.1f} ×** one antenna and one sub-band ({_us(plain_s)}); "
        against += f"50 s take {long.peak_mb / short.peak_mb:.2f} × the memory of 10 s"
        yield f"A TTI of `fleet` with fading and {label}", _us(seconds), against


def growth() -> Iterator[Row]:
    cost = cost_of(GROWTH)
    times = json.loads(cost.output)
    for solver in ("fixed-point", "newton"):
        spent = {int(links): by_solver[solver] for links, by_solver in times.items()}
        powers = [
            math.log(spent[more] / spent[fewer]) / math.log(more / fewer) for fewer, more in ((100, 1000), (1000, 5000))
        ]
        ours = ", ".join(f"{float(f'{seconds * 1e3:.2g}'):,g}" for seconds in spent.values()) + " ms"
        against = f"grows as N^{powers[0]:.2f}, then N^{powers[1]:.2f}; {cost.peak_mb:.0f} MB at most"
        yield f"`sgp` by `{solver}` to 99%, for 100, 1,000 and 5,000 links", ours, against


def city(duration_s: int = 10) -> Iterator[Row]:
    command_cost("fleet", {"duration_s": 0.2})
    cost = command_cost("fleet", CITY | {"duration_s": duration_s})
    ours = f"{cost.wall_s / duration_s:.1f} s a simulated second"
    yield (
        f"507 cells and 5,000 UAVs with the controller, for {duration_s} s",
        ours,
        f"{cost.peak_mb:.0f} MB; start-up included",
    )


def duration() -> Iterator[Row]:
    short, long = (command_cost("paper", {"trace.bin_ms": 1, "duration_s": seconds}) for seconds in (30, 300))
    against = f"{long.wall_s / short.wall_s:.1f} × the time and {long.peak_mb / short.peak_mb:.2f} × the memory of 30 s"
    yield "`paper` for 300 s, with a row of trace for every TTI", f"{long.wall_s:.0f} s, {long.peak_mb:.0f} MB", against


def gain_map() -> Iterator[Row]:
    for label, cost in map_costs():
        yield f"`fleet` on a map of 57 cells × 8 × 500 × 500, {label}", f"{cost.peak_mb:.0f} MB", f"{cost.wall_s:.0f} s"


def start() -> Iterator[Row]:
    bare_s, help_s = (min(cost_of(*command).wall_s for _ in range(5)) for command in (("pass",), (NETSIM, "--help")))
    yield "`netsim --help`", f"{help_s:.2f} s", f"Python alone takes {bare_s:.2f} s"
    run_s = min(command_cost("paper", {"duration_s": 1}).wall_s for _ in range(ROUNDS))
    yield "`netsim run paper` for one second", f"{run_s:.1f} s", ""
    first, second = first_and_second_start()
    yield "The same for the first time, from a read-only folder", f"{first.wall_s:.0f} s", f"then {second.wall_s:.1f} s"


def _us(seconds: float) -> str:
    return f"{seconds * 1e6:,.{int(seconds < 1e-4)}f} µs"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (one_gp, ttis, base_station, growth, city, duration, gain_map, start)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="*", help=f"only some of: {', '.join(parts)}")
    print("| Work | Ours | Against |\n|---|---|---|")
    for name in parser.parse_args().part or parts:
        for row in parts[name]():
            print(f"| {' | '.join(row)} |", flush=True)
