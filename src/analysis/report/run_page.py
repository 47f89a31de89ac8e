"""The page of one run."""

from collections.abc import Iterator

from analysis import figures
from analysis.figures.distributions import QUANTITIES
from analysis.figures.over_time import typical_ue
from analysis.frames import digest
from analysis.measures import DELAY, MEASURES, THROUGHPUT, figure
from analysis.overview import breakdowns, extent, has_one_delay, in_words, overview, starvation
from analysis.report.page import Page, Plate, listing
from analysis.report.replay import replay_data
from netsim.storage.repeat import repeat_command
from netsim.storage.result import Result, functions_of

FIGURE_NAMES = ("map", "load", "heat-map", "ue", *(f"cdf-{name}" for name in QUANTITIES), "plan-age", "strongest-cell")

_TILES = (*THROUGHPUT, "p5_second_mbps", "spectral_efficiency", DELAY)
_UE_HEADINGS = {
    "ue": "UE",
    "group": "Group",
    "throughput_mbps": "Throughput (Mbit/s)",
    "start_s": "From (s)",
    "end_s": "To (s)",
    "p95_delay_ms": "95th pct delay (ms)",
    "dropped_percent": "Dropped (%)",
    "airtime_percent": "Airtime (%)",
    "energy_j": "Energy (J)",
    "handovers": "Handovers",
    "time_under_required_s": "Under required rate (s)",
}
_DISTRIBUTIONS = {
    "throughput": "Each UE's throughput over all the time that it existed.",
    "sinr": "SINR, over all bins of the trace, weighted by the time spent sending.",
    "power": "Transmit power, likewise.",
    "delay": "Delay of what each source delivered. Dropped and unfinished data is not in it.",
}


def compose(result: Result) -> Page:
    scenario, summary = result.scenario, result.summary
    command = repeat_command(scenario, functions_of(result))
    yours = in_words(functions_of(result))
    lead = " ".join(filter(None, (_lead(result), yours and f"Your code took part: {yours}.", starvation(result))))
    page = Page(scenario.inputs.source or "A run", extent(result), scenario, command, result.version, lead=lead)
    shown = [name for name in _TILES if summary.get(name) is not None and (name != DELAY or has_one_delay(result))]
    page.tiles = [(figure(summary[name]), MEASURES[name].unit, MEASURES[name].words) for name in shown]
    page.facts, page.warnings = overview(result), result.warnings
    page.notes = [assumption for assumption in result.assumptions if assumption not in result.warnings]
    if "trace" not in result.tables:
        page.notes.append("Only the summary of this run was kept, so there is nothing to draw.")
        return page
    if scenario.warmup_s:
        page.notes.append(
            "The numbers above, all delays and the plan's age leave out the warm-up. "
            "The replay, the other figures and the table of UEs keep it."
        )
    page.tables = breakdowns(result)
    page.plates = dict(_plates(result))
    if len(result.ues):
        ues = result.ues.assign(
            dropped_percent=100 * result.ues["dropped_bits"] / result.ues["offered_bits"],
            airtime_percent=100 * result.ues["airtime"],
        )
        page.listing = listing("UEs", ues, _UE_HEADINGS, "the command export writes them all")
        page.replay = replay_data(result)
    return page


def _lead(result: Result) -> str:
    summary, controller = result.summary, result.scenario.controller
    if not summary["ues"]:
        return f"No UE existed {'after the warm-up' if result.scenario.warmup_s else 'during this run'}."
    if not summary["offered_mbps"] and summary["mean_power_dbm"] is None:
        return f"No traffic was offered{' after the warm-up' * bool(result.scenario.warmup_s)}, so nothing was sent."
    control = f"With a new plan every {controller.period_ms:,g} ms" if controller.enabled else "On 3GPP open loop"
    mean, p5 = (figure(summary[name], "Mbit/s") for name in THROUGHPUT)
    if summary["ues"] == 1:
        return f"{control}, the UE got {mean}."
    return f"{control}, a UE got {mean} on average, and the worst 5% got {p5} or less."


def _plates(result: Result) -> Iterator[tuple[str, Plate]]:
    summary, frames = result.summary, digest(result).frames
    averaged = "Long runs are drawn as means over several bins."
    yield "map", Plate(figures.network_map(result), f"The flights, coloured by throughput. {averaged}")
    if len(result.ues):
        full = " A full buffer offers just what it delivers." * ("full-buffer" in result.sources["source"].tolist())
        yield "load", Plate(figures.load(result), f"The load of all UEs together.{full}")
        yield "heat-map", Plate(figures.throughput_heat_map(result), "A row a UE, blank while it does not exist.")
        ue = typical_ue(result)
        yield "ue", Plate(figures.ue_timeline(result, ue), f"{ue}, a UE of middling throughput in its group.")
    for quantity, caption in _DISTRIBUTIONS.items():
        if summary[DELAY] is not None if quantity == "delay" else result.ues["delivered_bits"].any():
            yield f"cdf-{quantity}", Plate(figures.cdf(result, quantity), caption)
    if len(result.plan_age) and summary["carried_mbps"]:
        caption = "What cells carry as their plan ages. A period study sets this against open loop."
        yield "plan-age", Plate(figures.plan_age(result), caption)
    if result.scenario.channel.map_file:  # a result does not hold its map
        return
    height_m = round(frames.sums["height_m"].median(), 1) if len(result.ues) else 60
    height_m = round(height_m) if height_m > 10 else height_m
    caption = (
        "At the UEs' median height, in line of sight and without shadowing. A small lead means strong interference."
    )
    yield "strongest-cell", Plate(figures.strongest_cell(result, height_m), caption)
