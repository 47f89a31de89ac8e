"""The figures of docs/learning.md. Run as `python -m benchmarks.learning [exponential] [paper] [environment]`."""

import functools
import sys
import time

import numpy as np
from scipy import stats

import netsim
import powerctl
import scenarios

NEW_MATRICES = 10_000
PAPER_SEEDS = range(1, 6)
TRAINING_SEEDS = range(100, 300)


def mean(values, digits: int) -> str:
    """With its 95% interval."""
    return f"{np.mean(values):.{digits}f} ± {stats.t.ppf(0.975, len(values) - 1) * stats.sem(values):.{digits}f}"


def trained(gains, **options) -> powerctl.learning.Model:
    began_s = time.perf_counter()
    model = powerctl.learning.train(gains, **options)
    print(f"\n{model}: {time.perf_counter() - began_s:.0f} s of training on {len(gains):,} matrices", flush=True)
    return model


def exponential() -> None:
    rng = np.random.default_rng(0)
    gains = rng.exponential(size=(300_000, 10, 10))
    problems = [powerctl.Problem(each, noise=1, weights=1) for each in rng.exponential(size=(NEW_MATRICES, 10, 10))]
    methods = {
        name: lambda problem, name=name: powerctl.solve(problem, name).power
        for name in ("wmmse", "full-power", "sgp", "search")
    }
    methods |= {"PCNet": trained(gains, noise=1, members=1), "ensemble": trained(gains, noise=1)}
    print("| Method | Sum rate, bit/s/Hz | Of WMMSE, % | A call, µs |\n|---|---|---|---|")
    rates = {}
    for name, method in methods.items():
        method(problems[0])
        began_s = time.perf_counter()
        powers = [method(problem) for problem in problems]
        call_s = (time.perf_counter() - began_s) / len(problems)
        rates[name] = np.array([problem.objective(power) for problem, power in zip(problems, powers, strict=True)])
        share = 100 + 100 * (rates[name] - rates["wmmse"]) / rates["wmmse"].mean()
        print(f"| {name} | {rates[name].mean():.3f} | {mean(share, 1)} | {call_s * 1e6:.0f} |", flush=True)


def paper_problems() -> list[powerctl.Problem]:
    """From other seeds than the test's, and at a speed that makes each matrix differ from the one before."""
    problems = []

    def note(problem: powerctl.Problem):
        problems.append(problem)
        return problem.max_power

    hurried = {"duration_s": 10, "groups.drones.mobility.speed_mps": 300}
    for seed in TRAINING_SEEDS:
        netsim.run(scenarios.load("paper", hurried | {"seed": seed}), power_control=note)
    return problems


def paper() -> None:
    problems = paper_problems()
    limits = {"noise": problems[0].noise, "max_power": problems[0].max_power}
    model = trained([problem.gains for problem in problems], **limits, members=2, steps=500)
    print("| On `paper` | Mbit/s a UAV | An update, ms |\n|---|---|---|")
    for name, overrides, function in (
        ("open loop", {"controller.enabled": False}, None),
        ("sgp", {}, None),
        ("ensemble", {}, model),
    ):
        run = functools.partial(netsim.run, power_control=function)
        results = [run(scenarios.load("paper", overrides | {"seed": seed})) for seed in PAPER_SEEDS]
        rates = [result.summary["mean_throughput_mbps"] for result in results]
        solve_ms = np.median([result.timing["solve_ms"] or 0 for result in results])
        print(f"| {name} | {mean(rates, 2)} | {solve_ms:.2f} |", flush=True)


def environment() -> None:
    with netsim.learning.UplinkEnv(scenarios.load("paper")) as env:
        env.action_space.seed(0)
        speeds = []
        for seed in PAPER_SEEDS:
            began_s, steps, over = time.perf_counter(), 0, False
            env.reset(seed=seed)
            while not over:
                over, steps = env.step(env.action_space.sample())[3], steps + 1
            speeds.append(steps / (time.perf_counter() - began_s))
    print(f"\nUplinkEnv on `paper`: {np.median(speeds):.0f} steps a second, with its resets")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (exponential, paper, environment)}
    for name in sys.argv[1:] or parts:
        parts[name]()
