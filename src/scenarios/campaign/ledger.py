"""Which runs belong to a campaign, and how each has ended."""

import itertools
import json
import logging
import pickle
from collections import defaultdict
from typing import Any, NamedTuple

from netsim.config.scenario import Scenario
from netsim.storage.campaign import ENABLED, VARIANT, CampaignResult, record_of
from netsim.storage.record import RECORD_FILE, record_bytes
from netsim.storage.repeat import repeat_command
from netsim.storage.result import Result
from netsim.storage.world_keys import is_one_world, world_keys
from netsim.support.errors import InputError
from scenarios.campaign.folder import CampaignFolder
from scenarios.campaign.identity import engine, run_name, setting_digest
from scenarios.campaign.job import Job, Outcome
from scenarios.campaign.modules import Module, Project
from scenarios.campaign.settings import Setting, with_seed
from scenarios.loading.loader import load

Entry = dict[str, Any]

_OTHER_WORLD = (
    "Some stored runs met other flights, shadowing or traffic than others on their seed. "
    "They are run again, or left out if this command does not ask for them."
)

_log = logging.getLogger("netsim")


class Design(NamedTuple):
    keys: list[str]  # the columns that tell settings apart
    varied: list[str]  # those of them that span the grid
    from_file: bool
    is_study: bool  # whether only variants like its own may share its tables
    tuning: dict[str, Any] | None = None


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
        self._warnings: set[str] = set()
        self._project = Project()
        self._sent: dict[str, dict[str, Module]] = {}  # by run under way: the modules that went with it
        self._fresh: set[str] = set()  # the runs that have ended since the ledger was opened
        for seed in seeds:  # seed by seed, so that a campaign that is cut short can already be compared
            for number, setting in enumerate(settings):
                name, result = self._look_up(setting, seed)
                entry = self._enter(number, seed, name)
                if result and (summaries_only or result.tables):
                    self._fill(entry, result)
                else:
                    self._awaiting[entry["run"]].append(entry)
        self.total = len({entry["run"] for entry in self._entries.values()})
        self._asked = set(self._entries)
        self._keep_earlier_runs()
        self.reopen_other_worlds()

    @property
    def missing(self) -> list[str]:
        return list(self._awaiting)

    @property
    def done(self) -> int:
        return self.total - len(self._awaiting)

    def job(self, name: str) -> Job:
        entry = self._awaiting[name][0]
        setting = self._settings[entry["setting"]]
        functions = setting.functions.pickled if setting.functions else None
        scenario = pickle.dumps(setting.scenario)
        modules = self._sent[name] = dict(self._project.shipped) if functions else {}
        return Job(engine(), scenario, setting.contents, functions, entry["seed"], self._summaries_only, modules)

    def settle(self, name: str, outcome: Outcome) -> bool:
        """False if the run is still missing, as it went without one of the user's modules."""
        sent = self._sent.pop(name)
        if outcome.loaded and self._project.ship_for(outcome.loaded, sent):
            return False
        self._fresh.add(name)
        result = None if outcome.error else self._folder.store(name, self._with_loaded(outcome))
        for entry in self._awaiting.pop(name):
            if result:
                self._fill(entry, result)
            else:
                setting = self._settings[entry["setting"]]
                scenario = with_seed(setting.scenario, setting.scenario.inputs, entry["seed"])
                names = setting.functions.names if setting.functions else None
                entry.update(error=outcome.error, repeat=repeat_command(scenario, names))
        for level, remark in outcome.remarks:
            self._say_once(level, remark)
        return True

    def reopen_other_worlds(self) -> None:
        """Where runs that must share a world do not, those that were stored before are run again, or left out."""
        keys = [_identity({"values": world_keys(record["overrides"])}) for record in self._records]
        worlds = defaultdict(list)
        for (setting, seed), entry in self._entries.items():
            if entry["summary"]:
                worlds[keys[setting], seed].append(entry["world"])
        mixed = {place for place, met in worlds.items() if any(met) and not (all(met) and is_one_world(met))}
        for (setting, seed), entry in list(self._entries.items()):
            if (keys[setting], seed) in mixed and entry["summary"] and entry["run"] not in self._fresh:
                self._say_once(logging.WARNING, _OTHER_WORLD)
                entry.update(summary=None, timing=None, world=None)
                if (setting, seed) in self._asked:
                    self._awaiting[entry["run"]].append(entry)

    def write(self) -> CampaignResult:
        entries = [self._entries[place] for place in sorted(self._entries)]
        ended = [entry for entry in entries if entry["summary"] or entry["error"]]
        keys = list(dict.fromkeys([*self._design.keys, *(key for record in self._records for key in record["values"])]))
        from_file = self._design.from_file and len(self._records) == len(self._settings)
        lists: dict[str, Any] = {"keys": keys, "varied": self._design.varied, "from_file": from_file}
        lists |= {"tuning": self._design.tuning} if self._design.tuning else {}
        lists |= {"warnings": sorted(self._warnings)} if self._warnings else {}
        return self._folder.write_lists(self._base, lists | {"settings": self._records, "runs": ended})

    def write_with(self, tuning: dict[str, Any]) -> CampaignResult:
        self._design = self._design._replace(tuning=tuning)
        return self.write()

    def _look_up(self, setting: Setting, seed: int) -> tuple[str, Result | None]:
        """The stored run that loaded what it would load today, or else a free name. Other editions are kept."""
        names = (run_name(setting.digest, seed, edition) for edition in itertools.count())
        stored = ((name, self._folder.finished(name)) for name in names)
        return next((name, result) for name, result in stored if result is None or self._is_current(result))

    def _is_current(self, result: Result) -> bool:
        return "loaded" not in record_of(result) or not self._project.changes(record_of(result)["loaded"])

    def _with_loaded(self, outcome: Outcome) -> dict[str, bytes]:
        if outcome.loaded is None:
            return outcome.files
        loaded = self._project.record(outcome.loaded)
        for name in self._project.changes(loaded):
            remark = f"A run loaded {name}, which was not as it is here. The next command does such runs again."
            self._say_once(logging.WARNING, remark)
        return outcome.files | {RECORD_FILE: record_bytes(json.loads(outcome.files[RECORD_FILE]) | {"loaded": loaded})}

    def _fill(self, entry: Entry, result: Result) -> None:
        entry.update(summary=result.summary, timing=result.timing, world=record_of(result).get("world"))
        self._warnings.update(result.warnings)
        for warning in result.warnings:  # also of a run that was stored before
            self._say_once(logging.WARNING, warning)

    def _say_once(self, level: int, remark: str) -> None:
        if remark not in self._remarks:
            self._remarks.add(remark)
            _log.log(level, "%s", remark)

    def _enter(self, setting: int, seed: int, name: str) -> Entry:
        blank = dict.fromkeys(("summary", "timing", "world", "error", "repeat"))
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
            result = self._folder.finished(run["run"]) if new else None
            if number is not None and result and self._is_current(result):
                self._fill(self._enter(number, run["seed"], run["run"]), result)
        listed = {entry["run"] for entry in self._entries.values()}
        if stale := sum(run["run"] not in listed for run in earlier["runs"] if run["summary"]):
            _log.warning(
                "%d earlier runs had other keys, files, code or versions, so runs.csv leaves them out. "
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
        if design.is_study and (record["function"] or not {ENABLED} <= values.keys() <= {*design.keys}):
            return False
        name, meaning = values.get(VARIANT), self._meaning(record)
        today = self._records[: len(self._settings)]
        if record["function_digest"] not in (None, *(other["function_digest"] for other in today)):
            return False  # a function that is not at hand may have been edited
        return all((other["values"].get(VARIANT) == name) == (self._meaning(other) == meaning) for other in today)

    def _meaning(self, record: dict[str, Any]) -> tuple[dict[str, Any], str | None]:
        fixed = {key: value for key, value in record["overrides"].items() if key not in self._design.varied}
        return fixed, record["function_digest"]


def _identity(record: dict[str, Any]) -> str:
    """Neither the order of keys counts, nor 1.0 against 1."""
    plain = json.loads(json.dumps(record["values"]), parse_int=float)
    return json.dumps(plain, sort_keys=True)
