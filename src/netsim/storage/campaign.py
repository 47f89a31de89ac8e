"""A campaign's folder as its readers see it: campaign.json, and a result for each run under runs/."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsim.config.scenario import Scenario
from netsim.config.spelling import NULL, toml_value
from netsim.storage.record import Record, damaged, given_keys, read_stamped, scenario_of
from netsim.storage.result import Result
from netsim.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

CAMPAIGN_FILE = "campaign.json"
RUNS_FOLDER = "runs"
TUNING_FOLDER = "tuning"  # a campaign of its own, as is the next
TUNED_FOLDER = "tuned"  # a period study's tuned baselines
VARIANT = "variant"
CONTROLLER, OPEN_LOOP, TUNED = "controller", "open loop", "tuned open loop"
PERIOD, ENABLED = "controller.period_ms", "controller.enabled"  # the keys of a period study
COSTS_OTHERS, DELIVERS_LESS = "costs other groups", "delivers less"  # why a trial of the tuning may not win

_PARTS = {"scenario": dict, "inputs": dict, "keys": list, "varied": list, "settings": list, "runs": list}
_SETTING_FIELDS = {"values", "overrides", "function", "function_digest", "digest"}
_TUNING_FIELDS = {"measure", "seed", "duration_s", "slack_mbps", "trials", "best"}
_RUN_FIELDS = {"setting", "seed", "run", "summary", "timing", "error", "repeat"}


class CampaignResult:
    """The outcome of `scenarios.Campaign.run`, or of `CampaignResult.load`."""

    def __init__(self, record: Record, folder: Path) -> None:
        self._record = record
        self.folder = folder
        self.version: str = record.get("product_version", "")
        self.keys: tuple[str, ...] = tuple(record["keys"])  # the columns of `runs` that tell settings apart
        self.warnings: tuple[str, ...] = tuple(record.get("warnings", ()))  # of all its runs, each once

    @classmethod
    def load(cls, folder: Path | str) -> CampaignResult:
        """Open the folder that a campaign wrote."""
        folder = Path(folder).expanduser()
        return cls(read_campaign(folder), folder.resolve())

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that the settings vary."""
        return scenario_of(self._record, self.folder)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row a run, as in runs.csv: its setting, `seed`, its summary, `run`, `error` and `repeat`."""
        return self._table("summary", ("run", "error", "repeat"))

    @cached_property
    def timing(self) -> pd.DataFrame:
        """The same rows, with the wall-clock figures `wall_s` and `solve_ms`."""
        return self._table("timing", ("run",))

    def result(self, run: str) -> Result:
        """One run's own result, by its entry in the column `run`."""
        return Result.load(self.folder / RUNS_FOLDER / run)

    def __repr__(self) -> str:
        return f"<CampaignResult in {self.folder}: {len(self._record['runs'])} runs>"

    def _table(self, part: str, last: tuple[str, ...]) -> pd.DataFrame:
        import pandas as pd

        runs = self._record["runs"]
        values = [self._record["settings"][run["setting"]]["values"] for run in runs]
        figures = pd.DataFrame([run[part] or {} for run in runs], index=range(len(runs)))
        return pd.DataFrame(
            {
                **{key: [as_cell(row.get(key)) for row in values] for key in self.keys},
                "seed": [run["seed"] for run in runs],
                **{name: pd.to_numeric(figures[name]) for name in figures},
                **{name: [run[name] for run in runs] for name in last},
            }
        )


def tuning_of(campaign: CampaignResult, *, of_comparison: bool = False) -> Record | None:
    """What `scenarios.campaign.tuning.tune` found, for a comparison or for a period study's baselines."""
    tuning: Record | None = record_of(campaign).get("tuning")
    return None if of_comparison and "baselines" in (tuning or ()) else tuning


def setting_functions(setting: Record) -> dict[str, str]:
    """The names of a setting's code, by keyword. Earlier releases wrote just that of its `power_control`."""
    names = setting["function"] or {}
    return names if isinstance(names, dict) else {"power_control": names}


def read_campaign(folder: Path) -> Record:
    record = read_stamped(folder, CAMPAIGN_FILE, "campaign", _PARTS)
    settings, runs = record["settings"], record["runs"]
    if not (
        all(isinstance(setting, dict) and setting.keys() >= _SETTING_FIELDS for setting in settings)
        and all(isinstance(run, dict) and run.keys() >= _RUN_FIELDS for run in runs)
        and all(run["setting"] in range(len(settings)) and str(run["run"]).isalnum() for run in runs)
    ):
        raise damaged(folder / CAMPAIGN_FILE, "its list of runs makes no sense")
    if "tuning" in record and not (isinstance(record["tuning"], dict) and record["tuning"].keys() >= _TUNING_FIELDS):
        raise damaged(folder / CAMPAIGN_FILE, "its record of the tuning makes no sense")
    return record


def load_any(folder: Path | str) -> Result | CampaignResult:
    folder = Path(folder).expanduser()
    return CampaignResult.load(folder) if (folder / CAMPAIGN_FILE).exists() else Result.load(folder)


def record_of(stored: Result | CampaignResult) -> Record:
    """Its run.json or campaign.json, for the product's other packages. Users get only the classes' own names."""
    return stored._record


def refuse_campaign(folder: Path) -> None:
    if (folder / CAMPAIGN_FILE).exists():
        raise InputError(f"{folder} is a campaign, whose table is runs.csv; name a run in {folder / RUNS_FOLDER}")


def as_cell(value: Any) -> Any:
    """A varied value as its column holds it."""
    return toml_value(value) if isinstance(value, dict | list) else None if value == NULL else value


def spelled(value: Any) -> str:
    is_empty = value is None or value != value
    return NULL if is_empty else value if isinstance(value, str) else toml_value(given_keys(value))


def setting_label(values: Mapping[str, Any]) -> str:
    """A setting in words, for messages, pages and legends."""
    return ", ".join(spelled(value) if key == VARIANT else f"{key} = {spelled(value)}" for key, value in values.items())
