"""Is the controller worth having in every regime? One table, from `python -m benchmarks.regimes [REGIME …]`."""

import argparse
import operator
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import scenarios
from analysis.comparison import VARIANTS, kept_shares
from analysis.measures import DELAY, GEOMEAN, MEASURES, figure
from netsim.storage.campaign import CONTROLLER, OPEN_LOOP, TUNED

Figures = dict[str, dict[str, float]]  # by key and variant: the mean over the seeds
RELATIONS = {"≥": operator.ge, "≤": operator.le, "<": operator.lt, ">": operator.gt}
COMMAND_MISSES, GROUND_SHARE = "command misses", "ground users' share of open loop"
WEAKEST_GROUND = "ground users' p5_throughput_mbps"
PLAIN = "the controller with one antenna and one sub-band"
OVERLOADED_SHARE = 0.05  # of the data, undelivered


class Target(NamedTuple):
    """The controller's mean of `key` stands in `relation` to `factor` times the baseline's, plus `offset`."""

    key: str
    relation: str
    baseline: str | None = None
    factor: float = 1
    offset: float = 0

    def limit(self, figures: Figures) -> float:
        return self.offset + (self.factor * figures[self.key][self.baseline] if self.baseline else 0)

    def __str__(self) -> str:
        scaled = self.baseline and f"{self.factor:g} × " * (self.factor != 1) + self.baseline
        return f"{self.relation} {' + '.join(filter(None, (scaled, self.offset and f'{self.offset:g}')))}"


def headline(_: Figures) -> list[Target]:
    return [
        Target(GEOMEAN, "≥", TUNED, 1.2),
        Target("p5_throughput_mbps", "≥", TUNED, 1.6),
        Target("p5_second_mbps", "≥", OPEN_LOOP, 1.5),
        Target("starved_share", "<", offset=0.002),
    ]


def never_worse(_: Figures) -> list[Target]:
    return [Target(GEOMEAN, "≥", TUNED), Target("p5_second_mbps", "≥", OPEN_LOOP)]


def queued(figures: Figures) -> list[Target]:
    """Where open loop is overloaded, "clearly better" is taken as a fifth less delay, with more carried."""
    if figures["dropped_share"][OPEN_LOOP] + figures["queued_share"][OPEN_LOOP] > OVERLOADED_SHARE:
        return [Target(DELAY, "≤", OPEN_LOOP, 0.8), Target("carried_mbps", ">", OPEN_LOOP)]
    return [Target(DELAY, "≤", OPEN_LOOP, 1.25, 2), Target("carried_mbps", "≥", OPEN_LOOP)]


def promises(_: Figures) -> list[Target]:
    return [Target(COMMAND_MISSES, "≤", OPEN_LOOP), Target(GROUND_SHARE, "≥", offset=0.98)]


def with_antennas(_: Figures) -> list[Target]:
    return [
        Target(GEOMEAN, "≥", TUNED, 1.08),
        Target("p5_throughput_mbps", "≥", TUNED, 1.5),
        Target("starved_share", "≤", PLAIN),
    ]


def with_subbands(figures: Figures) -> list[Target]:
    return [Target(COMMAND_MISSES, "≤", PLAIN), Target(WEAKEST_GROUND, ">", PLAIN), *promises(figures)]


TRAFFIC = "groups.drones.traffic"
FOUR_ANTENNAS = {"channel.rician_k_db": 15, "network.receiver.antennas": 4}
REGIMES: dict[str, tuple[str, dict[str, Any], Callable[[Figures], list[Target]]]] = {
    "fleet": ("fleet", {}, headline),
    "wrap-around": ("fleet", {"network.wrap_around": True}, never_worse),
    "lte": ("fleet", {"radio.link": "lte"}, never_worse),
    "uma-av": ("fleet", {"channel.model": "uma-av", "groups.drones.height_m": 100}, never_worse),
    "k-15": ("fleet", {"channel.rician_k_db": 15}, never_worse),
    "k-minus-40": ("fleet", {"channel.rician_k_db": -40}, never_worse),
    **{f"video-{n}": ("fleet", {TRAFFIC: {"model": "video", "rate_mbps": n}}, queued) for n in (0.5, 1, 2)},
    **{f"files-{n}": ("fleet", {TRAFFIC: {"model": "files", "files_per_s": n}}, queued) for n in (0.05, 0.2, 0.5)},
    "rush-hour": ("rush-hour", {}, promises),
    "antennas-4": ("fleet", FOUR_ANTENNAS, with_antennas),
    "antennas-4-subbands-4": ("fleet", FOUR_ANTENNAS | {"radio.subbands": 4}, with_antennas),
    "subbands-10": ("rush-hour", {"radio.subbands": 10}, with_subbands),
}


def measured(campaign: scenarios.Campaign, out: Path) -> Figures:
    result = campaign.run(out)
    for error in result.runs["error"].dropna():
        raise SystemExit(f"{out.name}: {error}")
    runs = result.runs[["variant", *(key for key in MEASURES if key in result.runs)]].copy()
    if "ground" not in result.scenario.groups:
        return runs.groupby("variant").mean().to_dict()
    results = [result.result(run) for run in result.runs["run"]]
    runs[COMMAND_MISSES] = [one.sources.query("source == 'command'")["deadline_misses"].sum() for one in results]
    runs[WEAKEST_GROUND] = [one.groups.set_index("group")["p5_throughput_mbps"]["ground"] for one in results]
    figures = runs.groupby("variant").mean().to_dict()
    if OPEN_LOOP in figures[COMMAND_MISSES]:
        figures[GROUND_SHARE] = kept_shares(result, ["ground"])["ground"].to_dict()
    return figures


def rows(name: str, options: argparse.Namespace) -> Iterator[list[str]]:
    preset, keys, targets = REGIMES[name]
    timing = {"duration_s": options.seconds} if options.seconds else {}
    scenario = scenarios.load(preset, keys | timing | {"warmup_s": options.warmup, "trace.bin_ms": 10_000})
    figures = measured(scenarios.comparison(scenario, seeds=options.seeds), options.out / name)
    if any(target.baseline == PLAIN for target in targets(figures)):
        variants = {PLAIN: {"network.receiver.antennas": 1, "radio.subbands": 1}}
        plain = scenarios.Campaign(scenario, variants=variants, seeds=options.seeds)
        for key, values in measured(plain, options.out / f"{name}-plain").items():
            figures[key] |= values
    for target in targets(figures):
        values, limit = figures[target.key], target.limit(figures)
        met = RELATIONS[target.relation](values[CONTROLLER], limit)
        shortfall = figure(abs(values[CONTROLLER] - limit))
        cells = [figure(float(values[variant])) for variant in VARIANTS]
        wanted = f"{target} ({figure(limit)})" if target.baseline == PLAIN else str(target)
        yield [name, target.key, *cells, wanted, "yes" if met else f"**no**, by {shortfall}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("regimes", nargs="*", help=f"Names or their beginnings, of: {', '.join(REGIMES)}")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, help="In place of each preset's duration.")
    parser.add_argument("--warmup", type=float, default=0.0, help="In seconds.")
    parser.add_argument("--out", type=Path, default=Path("results/regimes"))
    options = parser.parse_args()
    for start in options.regimes:
        if not any(name.startswith(start) for name in REGIMES):
            parser.error(f"no regime starts with {start!r}; use {', '.join(REGIMES)}")
    print("| Regime | Measure | Controller | Open loop | Tuned open loop | Target | Met |\n" + "|---" * 7 + "|")
    for name in REGIMES:
        for row in rows(name, options) if name.startswith(tuple(options.regimes) or "") else ():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
