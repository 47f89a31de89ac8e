"""What a page holds, in the order in which it is read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from analysis.measures import figure
from analysis.overview import TextTable
from netsim.config.scenario import Scenario
from netsim.config.spelling import toml_text
from netsim.storage.record import given_keys

MOST_ROWS = 5000


class Plate(NamedTuple):
    figure: Figure
    caption: str


class Listing(NamedTuple):
    """A table that can be sorted. Each cell is its text, and for a number its value."""

    title: str
    header: list[str]
    rows: list[list[tuple[str, float | None]]]
    caption: str


@dataclass
class Page:
    title: str
    subtitle: str
    scenario: Scenario
    command: str
    version: str  # of the product that made the result
    lead: str = ""
    warnings: tuple[str, ...] = ()
    tiles: list[tuple[str, str, str]] = field(default_factory=list)  # the figure, its unit, and what it is
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    replay: dict[str, Any] | None = None
    plates: dict[str, Plate] = field(default_factory=dict)
    listing: Listing | None = None

    @property
    def given_toml(self) -> str:
        return toml_text(given_keys(self.scenario))

    @property
    def full_toml(self) -> str:
        return toml_text(self.scenario.model_dump(mode="json", exclude_none=True, exclude={"sweep"}))


def listing(title: str, table: pd.DataFrame, headings: Mapping[str, str], whole: str) -> Listing:
    """Columns without any value are left out. `whole` says where all rows can be found."""
    step = max(math.ceil(len(table) / MOST_ROWS), 1)
    columns = [name for name in headings if name in table and table[name].notna().any()]
    rows = [[_cell(value) for value in row.values()] for row in table[columns][::step].to_dict("records")]
    thinned = f" One row in {step} is shown; {whole}." if step > 1 else ""
    return Listing(title, [headings[name] for name in columns], rows, f"Click a heading to sort.{thinned}")


def _cell(value: Any) -> tuple[str, float | None]:
    if isinstance(value, str):
        return value, None
    return ("-", None) if pd.isna(value) else (figure(value), float(f"{value:.8g}"))
