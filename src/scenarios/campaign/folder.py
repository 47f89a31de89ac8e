"""Writes a campaign's folder. A run's own folder is the truth; campaign.json and runs.csv are lists of them."""

import contextlib
import json
import logging
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

from netsim.config.scenario import Scenario
from netsim.storage.campaign import CAMPAIGN_FILE, RUNS_FOLDER, TUNING_FOLDER, CampaignResult, read_campaign
from netsim.storage.record import DamagedError, Record, scenario_parts, stamp
from netsim.storage.result import Result
from netsim.storage.spreadsheet import write_frame
from netsim.storage.whole import foreign_names, is_drawn_by_us, written_whole
from netsim.support.errors import InputError

_LOCK_FILE = ".campaign.lock"


class CampaignFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._runs = path / RUNS_FOLDER
        self._incoming = self._runs / ".incoming"

    def check(self) -> None:
        """Changes nothing on disk."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file; name a folder for the campaign")
        if (self.path / CAMPAIGN_FILE).exists():
            self.earlier()
        elif (
            self.path.exists()
            and not (self.path / _LOCK_FILE).exists()
            and not (self.path / TUNING_FOLDER / CAMPAIGN_FILE).exists()  # a comparison that was cut short
            and (names := foreign_names(self.path, set()))
        ):
            raise InputError(
                f"{self.path} holds files that are no campaign ({names}) and is left as it is; "
                "name a new or empty folder"
            )

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """The system lifts the lock however its holder ends."""
        lock = filelock.FileLock(self.path / _LOCK_FILE, blocking=False)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"another campaign is running in {self.path}; let it end, or name another folder"
            ) from None
        except (PermissionError, NotADirectoryError) as error:
            raise InputError(f"{self.path} cannot be written: {error.strerror}; name another folder") from None
        try:
            yield
        finally:
            lock.release()

    def earlier(self) -> Record | None:
        if not (self.path / CAMPAIGN_FILE).exists():
            return None
        try:
            return read_campaign(self.path)
        except DamagedError:
            if not self._runs.is_dir():
                raise
            return None  # it is only a list, and is made anew

    def finished(self, name: str) -> Result | None:
        """A damaged run counts as missing."""
        try:
            return Result.load(self._runs / name) if (self._runs / name).exists() else None
        except InputError as error:
            logging.getLogger("netsim").warning("%s. It is run again.", str(error).partition(";")[0])
            return None

    def store(self, name: str, files: Mapping[str, bytes]) -> Result:
        shutil.rmtree(self._incoming, ignore_errors=True)
        self._incoming.mkdir(parents=True)
        for file, contents in files.items():
            (self._incoming / Path(file).name).write_bytes(contents)
        shutil.rmtree(self._runs / name, ignore_errors=True)
        self._incoming.rename(self._runs / name)
        return Result.load(self._runs / name)

    def write_lists(self, base: Scenario, lists: dict[str, Any]) -> CampaignResult:
        record = stamp() | scenario_parts(base) | lists
        text, path = json.dumps(record, allow_nan=False), self.path / CAMPAIGN_FILE
        if not path.exists() or path.read_bytes() != text.encode():
            (self.path / "comparison.csv").unlink(missing_ok=True)  # these two are now out of date
            if is_drawn_by_us(self.path / "report.html"):
                (self.path / "report.html").unlink()
            with written_whole(path) as partial:
                partial.write_text(text, encoding="utf-8")
        result = CampaignResult(record, self.path.resolve())
        write_frame(result.runs, self.path / "runs.csv")
        return result
