"""The page of a campaign."""

from collections.abc import Iterator, Sequence

import pandas as pd

from analysis import figures
from analysis.comparison import compare_controller
from analysis.measures import MEASURES, THROUGHPUT, figure, measure
from analysis.periods import compare_periods, is_period_study
from analysis.report.page import MOST_ROWS, Page, Plate, listing
from analysis.statistics import Baseline, by_setting, choose_baseline, compare
from analysis.tables import USUAL, code_notes, comparison_table, period_table, sweep_table, telling_keys
from netsim.storage.campaign import ENABLED, PERIOD, CampaignResult, setting_label, spelled, tuning_of
from netsim.storage.repeat import repeat_campaign
from netsim.support.errors import InputError

FIGURE_NAMES = (*MEASURES, "frontier", "mean-against-p5", "plan-age")

_FAILURES_SHOWN = 10


def compose(campaign: CampaignResult, baseline: Baseline, measures: Sequence[str] | None) -> Page:
    runs, comparison, studied = campaign.runs, compare(campaign, baseline), is_period_study(campaign)
    tuning = tuning_of(campaign, of_comparison=True)
    kind = "Update periods" if studied else "The controller against open loop" if tuning else "A campaign"
    title = f"{kind}: {campaign.scenario.inputs.source or 'a scenario'}"
    extent = f"{len(by_setting(campaign)):,} settings, {len(runs):,} runs"
    flags = [word for name in measures or () if studied for word in ("--measure", name)]
    if baseline and not studied:
        chosen = choose_baseline(campaign, baseline).items()
        flags = [word for key, value in chosen for word in ("--baseline", f"{key}={spelled(value)}")]
    page = Page(title, extent, campaign.scenario, repeat_campaign(campaign, studied, flags), campaign.version)
    page.warnings = campaign.warnings
    asked = [*([tuning["measure"]] if tuning else ()), *(measures or ())]
    wanted = [name for name in dict.fromkeys((*asked, *USUAL)) if measure(name)]
    shown, keys = [name for name in wanted if name in set(comparison["measure"])], telling_keys(comparison)
    if not shown:
        page.lead = "No run of this campaign has a result yet."
    elif studied:
        study = compare_periods(campaign, measures)
        page.lead, page.tables, page.notes = study.answer, [period_table(study)], list(study.notes)
    elif tuning:
        found = compare_controller(campaign)
        page.lead, page.notes = found.answer, list(found.notes)
        page.tables = [comparison_table(found, measures)] if found.settings else []
        page.tables += [sweep_table(comparison, shown)] if baseline else []
        caption = f"Every setting that the tuning tried, and the controller, in {tuning['duration_s']:g} s on its seed."
        page.plates["frontier"] = Plate(figures.frontier(campaign), caption)
    else:
        table = sweep_table(comparison, [name for name in wanted if name in shown or name in asked])
        cut = f" The first {MOST_ROWS:,} settings are shown; comparison.csv has all." * (len(table.rows) > MOST_ROWS)
        page.lead = _best(comparison, shown[0], keys)
        page.tables = [table._replace(rows=table.rows[:MOST_ROWS], caption=table.caption + cut)]
    page.notes += [f"No run has a value of {name}." for name in asked if shown and name not in shown]
    page.notes += code_notes(campaign)
    failed = runs[runs["error"].notna()]
    page.notes += [f"{len(failed):,} runs failed, and are left out of all figures."] * bool(len(failed))
    page.notes += [f"{run.error} Repeat it with: {run.repeat}" for run in failed.head(_FAILURES_SHOWN).itertuples()]
    page.plates |= dict(_plates(campaign, shown, studied))
    headings = {key: key for key in keys} | {"seed": "Seed"} | {name: MEASURES[name].title for name in shown}
    values = {key: runs[key].map(spelled) for key in (*keys, "seed")} | {
        name: runs[name] * MEASURES[name].scale for name in shown
    }
    page.listing = listing("Runs", runs.assign(**values), headings | {"run": "Run"}, "runs.csv has them all")
    return page


def _best(comparison: pd.DataFrame, name: str, keys: list[str]) -> str:
    rows, (words, unit, better) = comparison[comparison["measure"] == name].dropna(subset="mean"), MEASURES[name]
    low, high = (rows.loc[index] for index in (rows["mean"].idxmin(), rows["mean"].idxmax()))

    def described(row: pd.Series) -> str:
        setting = setting_label({key: row[key] for key in keys})
        return figure(float(row["mean"] * MEASURES[name].scale), unit) + (f" ({setting})" if len(rows) > 1 else "")

    worst, best = (high, low) if better < 0 else (low, high)
    return (
        f"The {words} runs from {described(worst)} to {described(best)}."
        if len(rows) > 1
        else f"The {words} is {described(best)}."
    )


def _plates(campaign: CampaignResult, shown: list[str], studied: bool) -> Iterator[tuple[str, Plate]]:
    bars = (
        "Bars are 95% intervals over the seeds."
        if campaign.runs["seed"].nunique() > 1
        else "One seed gives no interval."
    )
    for name in shown:
        drawn = figures.period_curve(campaign, name) if studied else figures.measure_against(campaign, name)
        yield name, Plate(drawn, f"{MEASURES[name].name}. {bars}")
    if THROUGHPUT[0] in shown:
        yield "mean-against-p5", Plate(figures.mean_against_p5(campaign), "Up and to the right is better for everyone.")
    if studied and (plate := _plan_age(campaign)):
        yield "plan-age", plate


def _plan_age(campaign: CampaignResult) -> Plate | None:
    runs = campaign.runs[campaign.runs["error"].isna()]
    pairs = runs[runs[ENABLED]].merge(runs[~runs[ENABLED]], on="seed", suffixes=("", "_open"))
    if not len(pairs):
        return None
    longest = pairs.loc[pairs[PERIOD].idxmax()]
    try:
        drawn = figures.plan_age(campaign.result(longest["run"]), campaign.result(longest["run_open"]))
    except InputError:  # only summaries were kept
        return None
    return Plate(
        drawn,
        f"The gain in carried load as a plan ages, at a period of {longest[PERIOD]:,g} ms, on seed {longest['seed']}.",
    )
