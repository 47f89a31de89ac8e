"""The table of docs/performance.md: us and the peers and release 0.1.0, in one run. Run as `python -m benchmarks`."""

import argparse
import json
import math
from collections.abc import Iterator

import numpy as np

from benchmarks import gp
from benchmarks.maps import map_costs
from benchmarks.processes import NETSIM, cost_of
from benchmarks.simulator import command_cost, first_and_second_start, release, rounded_over_exact, tti_s, wall_s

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
TOWN = {"groups.drones.count": 500}
ALL_MODELS = {
    "channel.shadowing_follows": "place",
    "channel.site_correlation": 0.5,
    "network.receiver.joint": True,
    "closed_loop.mode": "accumulated",
    "controller.measurement_error_db": 1,
    "warmup_s": 0.5,
}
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
    keys = CITY | {"duration_s": duration_s}
    with release() as former:
        for environment in ({}, former):  # compile
            command_cost("fleet", {"duration_s": 0.2}, **environment)
        ways = [((), former), *((("--threads", threads), {}) for threads in (1, 2))]
        rounds = [[command_cost("fleet", keys, *flags, **packages) for flags, packages in ways] for _ in range(ROUNDS)]
    theirs, *ours = map(min, zip(*rounds, strict=True))
    for label, cost in zip(("one thread", "two threads"), ours, strict=True):
        yield (
            f"507 cells and 5,000 UAVs with the controller, for {duration_s} s on {label}",
            f"{cost.wall_s / duration_s:.2f} s a simulated second, {cost.peak_mb:.0f} MB",
            f"**{theirs.wall_s / cost.wall_s:.2f} ×** release 0.1.0 ({theirs.wall_s / duration_s:.2f} s)",
        )


def city_growth() -> Iterator[Row]:
    for threads in (1, 2):
        town_s, city_s = np.min([[wall_s(keys, threads) for keys in (TOWN, CITY)] for _ in range(2)], axis=0)
        label = f"Five seconds of 500 and of 5,000 UAVs at ten a cell, `threads={threads}`"
        yield label, f"{town_s:.2f} and {city_s:.1f} s", f"grows as N^{math.log10(city_s / town_s):.2f}"


def shortcut(seeds: int = 3) -> Iterator[Row]:
    district = {"network.rows": 8, "network.columns": 8, "groups.drones.count": 1920}
    for label, keys in (("The city's throughput", CITY), ("That of 192 cells and 1,920 UAVs", district)):
        runs = [keys | {"duration_s": 5, "warmup_s": 1, "seed": seed + 1} for seed in range(seeds)]
        ratios = [rounded_over_exact(run) for run in runs]
        changes = [
            f"{name} {min(r[name] for r in ratios) - 1:+.2%} to {max(r[name] for r in ratios) - 1:+.2%}"
            for name in ratios[0]
        ]
        yield f"{label} with the shortcut, on {seeds} seeds", ", ".join(changes), "The same runs without it"


def place() -> Iterator[Row]:
    settings = [{"channel.shadowing_follows": follows, "duration_s": 20} for follows in ("flight", "place")]
    flight_s, place_s = np.min([[tti_s("fleet", keys) for keys in settings] for _ in range(ROUNDS)], axis=0)
    yield "A TTI of `fleet` with shadowing by place", _us(place_s), f"**{place_s / flight_s:.2f} ×** along the flight"


def duration() -> Iterator[Row]:
    short, long = (command_cost("paper", {"trace.bin_ms": 1, "duration_s": seconds}) for seconds in (30, 300))
    against = f"{long.wall_s / short.wall_s:.1f} × the time and {long.peak_mb / short.peak_mb:.2f} × the memory of 30 s"
    yield "`paper` for 300 s, with a row of trace for every TTI", f"{long.wall_s:.0f} s, {long.peak_mb:.0f} MB", against
    _, short, long = (command_cost("nr-city", ALL_MODELS | {"duration_s": seconds}) for seconds in (1, 15, 150))
    against = f"{long.peak_mb / short.peak_mb:.2f} × the memory of 15 s"
    yield "`nr-city` for 150 s, with all further models on", f"{long.wall_s:.0f} s, {long.peak_mb:.0f} MB", against


def gain_map() -> Iterator[Row]:
    for label, cost in map_costs():
        yield f"`fleet` on a map of 57 cells × 8 × 500 × 500, {label}", f"{cost.peak_mb:.0f} MB", f"{cost.wall_s:.0f} s"


def start() -> Iterator[Row]:
    bare_s, help_s = (min(cost_of(*command).wall_s for _ in range(5)) for command in (("pass",), (NETSIM, "--help")))
    yield "`netsim --help`", f"{help_s:.2f} s", f"Python alone takes {bare_s:.2f} s"
    run_s = min(command_cost("paper", {"duration_s": 1}).wall_s for _ in range(ROUNDS))
    yield "`netsim run paper` for one second", f"{run_s:.1f} s", ""
    with release() as former:
        rounds = [(*first_and_second_start(), first_and_second_start(former["PYTHONPATH"])[0]) for _ in range(2)]
    first, second, theirs = (min(costs).wall_s for costs in zip(*rounds, strict=True))
    against = f"**{first / theirs:.2f} ×** the time of release 0.1.0 ({theirs:.0f} s); then {second:.1f} s"
    yield "The same for the first time, from a read-only folder", f"{first:.0f} s", against


def _us(seconds: float) -> str:
    return f"{seconds * 1e6:,.{int(seconds < 1e-4)}f} µs"


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (one_gp, ttis, base_station, place, growth, city, city_growth, shortcut, duration, gain_map, start)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="*", help=f"only some of: {', '.join(parts)}")
    print("| Work | Ours | Against |\n|---|---|---|")
    for name in parser.parse_args().part or parts:
        for row in parts[name]():
            print(f"| {' | '.join(row)} |", flush=True)
