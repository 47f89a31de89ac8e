"""Which runs belong to a campaign, and how each has ended."""

import json
import logging
import pickle
from collections import defaultdict
from typing import Any, NamedTuple

from netsim.config.scenario import Scenario
from netsim.errors import InputError
from netsim.results.campaign import VARIANT, CampaignResult
from netsim.results.repeat import repeat_command
from netsim.results.result import Result
from scenarios.campaign.folder import CampaignFolder
from scenarios.campaign.identity import product_build, run_name, setting_digest
from scenarios.campaign.job import Job, Outcome
from scenarios.campaign.settings import Setting, with_seed
from scenarios.loading import load

Entry = dict[str, Any]

_log = logging.getLogger("netsim")


class Design(NamedTuple):
    keys: list[str]  # the columns that tell settings apart
    varied: list[str]  # those of them that span the grid
    from_file: bool
    is_study: bool  # whether only variants like its own may share its tables


class Ledger:
    def __init__(
        self,
        folder: CampaignFolder,
        base: Scenario,
        design: Design,
        settings: list[Setting],
        seeds: list[int],
        summaries_only: bool,
    ) -> None:
        self._folder, self._base, self._design, self._summaries_only = folder, base, design, summaries_only
        self._records = [setting.record() for setting in settings]
        self._entries: dict[tuple[int, int], Entry] = {}  # by setting and seed
        self._awaiting: dict[str, list[Entry]] = defaultdict(list)  # several settings can be one run
        self._settings = settings
        self._remarks: set[str] = set()
        for seed in seeds:  # seed by seed, so that a campaign that is cut short can already be compared
            for number, setting in enumerate(settings):
                entry = self._enter(number, seed, run_name(setting.digest, seed))
                result = folder.finished(entry["run"])
                if result and (summaries_only or result.tables):
                    _fill(entry, result)
                else:
                    self._awaiting[entry["run"]].append(entry)
        self.total = len({entry["run"] for entry in self._entries.values()})
        self._keep_earlier_runs()

    @property
    def missing(self) -> list[str]:
        return list(self._awaiting)

    def job(self, name: str) -> Job:
        entry = self._awaiting[name][0]
        setting = self._settings[entry["setting"]]
        function = setting.function.pickled if setting.function else None
        scenario = pickle.dumps(setting.scenario)
        return Job(product_build(), scenario, setting.contents, function, entry["seed"], self._summaries_only)

    def settle(self, name: str, outcome: Outcome) -> None:
        result = None if outcome.error else self._folder.store(name, outcome.files)
        for entry in self._awaiting.pop(name):
            if result:
                _fill(entry, result)
            else:
                setting = self._settings[entry["setting"]]
                scenario = with_seed(setting.scenario, setting.scenario.inputs, entry["seed"])
                function = setting.function.name if setting.function else None
                entry.update(error=outcome.error, repeat=repeat_command(scenario, function))
        for level, remark in outcome.remarks:
            if remark not in self._remarks:
                self._remarks.add(remark)
                _log.log(level, "%s", remark)

    def write(self) -> CampaignResult:
        entries = [self._entries[place] for place in sorted(self._entries)]
        ended = [entry for entry in entries if entry["summary"] or entry["error"]]
        keys = list(dict.fromkeys([*self._design.keys, *(key for record in self._records for key in record["values"])]))
        from_file = self._design.from_file and len(self._records) == len(self._settings)
        lists = {"keys": keys, "varied": self._design.varied, "from_file": from_file}
        return self._folder.write_lists(self._base, lists | {"settings": self._records, "runs": ended})

    def _enter(self, setting: int, seed: int, name: str) -> Entry:
        blank = dict.fromkeys(("summary", "timing", "error", "repeat"))
        return self._entries.setdefault((setting, seed), {"setting": setting, "seed": seed, "run": name} | blank)

    def _keep_earlier_runs(self) -> None:
        """Other seeds and values of the same keys stay listed, if they would come out the same today."""
        earlier = self._folder.earlier()
        if earlier is None:
            return
        numbers = {_identity(record): number for number, record in enumerate(self._records)}
        same_grid = set(earlier["varied"]) == set(self._design.varied)
        places = [self._place(record, numbers) if same_grid else None for record in earlier["settings"]]
        for run in earlier["runs"]:
            number = places[run["setting"]]
            new = number is not None and (number, run["seed"]) not in self._entries
            if number is not None and new and (result := self._folder.finished(run["run"])):
                _fill(self._enter(number, run["seed"], run["run"]), result)
        listed = {entry["run"] for entry in self._entries.values()}
        if stale := sum(run["run"] not in listed for run in earlier["runs"] if run["summary"]):
            _log.warning(
                "%d earlier runs had other keys, files, code or another version, so runs.csv leaves them out. "
                "Their folders are kept.",
                stale,
            )

    def _place(self, record: dict[str, Any], numbers: dict[str, int]) -> int | None:
        """The number of an earlier setting among today's, to which it is added if need be. None if it is stale."""
        number = numbers.get(_identity(record))
        if number is not None:
            return number if self._records[number]["digest"] == record["digest"] else None
        if not self._fits(record):
            return None
        try:
            digest = setting_digest(load(self._base, record["overrides"]), record["function_digest"])
        except InputError:
            return None
        if digest != record["digest"]:
            return None
        self._records.append(record)
        return len(self._records) - 1

    def _fits(self, record: dict[str, Any]) -> bool:
        """An earlier variant gives way to one of today's that has its name or its meaning, but not both."""
        values, design = record["values"], self._design
        if (VARIANT in values) != (VARIANT in design.keys):
            return False
        if design.is_study and (record["function"] or not {"controller.enabled"} <= values.keys() <= {*design.keys}):
            return False
        name, meaning = values.get(VARIANT), self._meaning(record)
        today = self._records[: len(self._settings)]
        return all((other["values"].get(VARIANT) == name) == (self._meaning(other) == meaning) for other in today)

    def _meaning(self, record: dict[str, Any]) -> tuple[dict[str, Any], str | None]:
        fixed = {key: value for key, value in record["overrides"].items() if key not in self._design.varied}
        return fixed, record["function_digest"]


def _identity(record: dict[str, Any]) -> str:
    """Neither the order of keys counts, nor 1.0 against 1."""
    plain = json.loads(json.dumps(record["values"]), parse_int=float)
    return json.dumps(plain, sort_keys=True)


def _fill(entry: Entry, result: Result) -> None:
    entry.update(summary=result.summary, timing=result.timing)
