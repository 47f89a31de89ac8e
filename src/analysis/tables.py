"""Comparisons as tables of text, for the terminal and the page alike."""

from collections.abc import Sequence

import pandas as pd

from analysis.comparison import VARIANTS, Comparison, change_in_words
from analysis.measures import (
    DELAY,
    GEOMEAN,
    MEASURES,
    STEADINESS,
    THROUGHPUT,
    as_change,
    figure,
    measure,
    percent,
    with_margin,
)
from analysis.overview import TextTable, in_words
from analysis.periods import PeriodStudy
from analysis.statistics import ONE_SEED, OTHER_WORLDS, Baseline, compare
from netsim.storage.campaign import OPEN_LOOP, TUNED, VARIANT, CampaignResult, record_of, setting_functions, spelled

_SHORT = {"mean_throughput_mbps": "Mean", "p5_throughput_mbps": "5th pct", DELAY: "95th pct delay"}
_SHORT |= {GEOMEAN: "Geo. mean", "p5_second_mbps": "5th pct second", "starved_share": "Starved"}
USUAL = (*THROUGHPUT, GEOMEAN, STEADINESS[0], DELAY)
_COMPARED: tuple[str, ...] = (GEOMEAN, *THROUGHPUT, *STEADINESS, DELAY, "p5_perceived_mbps", "deadline_miss_share")
_COMPARED += ("dropped_share", "queued_share", "mean_power_dbm", "mean_iot_db")


def describe(campaign: CampaignResult, measures: Sequence[str] | None = None, baseline: Baseline = None) -> str:
    """The comparison as a Markdown table, with a line on its seeds. By default it shows throughput and delay."""
    table = sweep_table(compare(campaign, baseline), measures)
    header = [" ".join(title.split()) for title in table.header]
    widths = [max(map(len, column)) for column in zip(header, *table.rows, strict=True)]
    rows = (header, ["-" * width for width in widths], *table.rows)
    lines = [" | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
    failed = int(campaign.runs["error"].notna().sum())
    failures = f" {failed} runs failed, and are left out; runs.csv has their errors." if failed else ""
    return (
        "".join(f"| {line} |\n" for line in lines) + f"\n{' '.join([table.caption, *code_notes(campaign)])}{failures}"
    )


def code_notes(campaign: CampaignResult) -> list[str]:
    """A sentence for each variant in which the user's code took part."""
    used = {one["values"].get(VARIANT): setting_functions(one) for one in record_of(campaign)["settings"]}
    return [f'"{variant}" ran with {in_words(names)}.' for variant, names in used.items() if names]


def period_table(study: PeriodStudy) -> TextTable:
    rows = study.table.to_dict("records")
    columns = {"Period\nms": ["open loop", *(f"{row['period_ms']:,g}" for row in rows[1:])]}
    for name in dict.fromkeys((*USUAL, *study.measures)):
        scale = MEASURES[name].scale
        columns[_heading(name)] = [with_margin(scale * row[name], scale * row[f"{name}_high"]) for row in rows]
        if name in study.measures:
            ratios = [(row[f"{name}_ratio"], row[f"{name}_ratio_low"], row[f"{name}_ratio_high"]) for row in rows]
            columns[f"{name}|Against\nopen loop"] = [as_change(*ratio) for ratio in ratios]
            columns[f"{name}|Gain\nkept"] = [_whole_percent(row[f"{name}_kept"]) for row in rows]
    columns["Signalling\nkbit/s"] = [figure(row["signalling_kbps"]) for row in rows]
    columns["Solve time\nof period"] = [percent(row["solve_ms"] / row["period_ms"]) for row in rows]
    return _table(columns, study.table["seeds"], "Gain kept is the share of the best period's gain.")


def comparison_table(comparison: Comparison, measures: Sequence[str] | None = None) -> TextTable:
    """A row a measure. One that is missing or 0 for all is left out, unless it was asked for."""
    gains = {(row["measure"], row["baseline"]): row for row in comparison.gains.to_dict("records")}
    asked, rows = (comparison.measure, *(measures or ())), []
    for name in dict.fromkeys((*asked, *_COMPARED)):
        kind, means = measure(name), [comparison.settings[variant].get(name) for variant in VARIANTS]
        if any(means) or name in asked or (name in STEADINESS and 0 in means):
            changes = [change_in_words(gains[name, to]) if (name, to) in gains else "-" for to in (OPEN_LOOP, TUNED)]
            rows.append([kind.title, *(figure(mean and kind.scale * mean) for mean in means), *changes])
    header = ["Measure", "Controller", "Open loop", "Tuned\nopen loop", "Against\nopen loop", "Against\ntuned"]
    pairs = comparison.gains["pairs"][comparison.gains["measure"] == "ues"]
    return TextTable(header, rows, _caption(pairs, ""))


def sweep_table(comparison: pd.DataFrame, measures: Sequence[str] | None = None) -> TextTable:
    first = comparison[comparison["measure"] == "ues"]
    columns = {f"key|{key}": [spelled(value) for value in first[key]] for key in telling_keys(comparison)}
    for name in measures or USUAL:
        scale = measure(name).scale
        rows = comparison[comparison["measure"] == name].to_dict("records")
        if rows:
            columns[_heading(name)] = [with_margin(scale * row["mean"], scale * row["high"]) for row in rows]
        elif measures:  # as in a campaign from before this measure
            columns[f"key|{_heading(name)}"] = ["-"] * len(first)
        if len(rows) > 1 and (measures or name in (*THROUGHPUT, DELAY)):
            columns[f"{name}|Against\nbaseline"] = [
                "baseline" if row["is_baseline"] else as_change(row["ratio"], row["ratio_low"], row["ratio_high"])
                for row in rows
            ]
    remark = f"{OTHER_WORLDS.capitalize()}." if OTHER_WORLDS in set(first["note"]) else ""
    return _table(columns, first["seeds"], remark)


def telling_keys(comparison: pd.DataFrame) -> list[str]:
    """The varied keys, without those that a variant's name already tells."""
    keys = list(comparison.columns[: comparison.columns.get_loc("is_baseline")])
    if VARIANT not in keys:
        return keys
    values = comparison.groupby(VARIANT)[keys].nunique(dropna=False).max().fillna(0)
    return [key for key in keys if key == VARIANT or values[key] > 1]


def _heading(name: str) -> str:
    return f"{_SHORT.get(name, MEASURES[name].name)}\n{MEASURES[name].unit}".strip()


def _whole_percent(share: float) -> str:
    return "-" if share != share else f"{share:.0%}"


def _table(columns: dict[str, list[str]], seeds: pd.Series, remark: str) -> TextTable:
    """A column's name holds its heading after the last bar. Columns with nothing to show are left out."""
    shown = {
        name: cells for name, cells in columns.items() if set(cells) - {"-", "baseline"} or name.startswith("key|")
    }
    header = [name.split("|", 1)[-1] for name in shown]
    return TextTable(header, [list(row) for row in zip(*shown.values(), strict=True)], _caption(seeds, remark))


def _caption(seeds: pd.Series, remark: str) -> str:
    fewest, most = seeds.min(), seeds.max()
    counted = f"{fewest} to {most}" if fewest < most else f"{most}"
    caption = f"Means over {counted} seeds, with 95% intervals." if most > 1 else f"{ONE_SEED.capitalize()}."
    caption = caption if most >= 1 else "No run has a result."
    return f"{caption} {remark}".strip()
