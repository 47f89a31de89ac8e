"""A result is built in a hidden folder beside its place, and renamed into it when whole."""

import contextlib
import errno
import os
import re
import secrets
import shutil
import socket
from itertools import count
from pathlib import Path

from netsim.storage.record import RECORD_FILE, read_record
from netsim.storage.whole import foreign_names
from netsim.support.errors import InputError

_DERIVED = {"summary.csv", "report.html", "figures"}


class Staging:
    """The hidden folder for one result. Making it checks that the result may go to `out`."""

    def __init__(self, out: Path) -> None:
        self._name = out
        self.out = Path(os.path.realpath(out))
        self._prefix = f".{self.out.name[:40]}.{socket.gethostname()[:40]}."
        self._work = self.out.parent / f"{self._prefix}{os.getpid()}.{secrets.token_hex(4)}.partial"
        self.folder = self._work / "new"
        self._earlier = self._work / "earlier" / self.out.name
        try:
            self._clear_leftovers()
            self._check()
            self._earlier.parent.mkdir(parents=True)
            self.folder.mkdir()
        except OSError as error:
            shutil.rmtree(self._work, ignore_errors=True)
            if error.errno in (errno.ENOSPC, errno.EDQUOT):  # no fault of the name
                raise
            raise InputError(f"{out} cannot be written: {error.strerror}; name another folder") from None

    def publish(self) -> None:
        """Put the new result in its place. Until that has worked, an earlier one can be put back."""
        try:
            self._check()
        except InputError as error:
            spares = (self.out.with_name(f"{self.out.name}-{number}") for number in count(2))
            spare = next(path for path in spares if not path.exists())
            self.folder.rename(spare)
            raise InputError(f"{error}. That changed during the run, so the result is in {spare}") from None
        if self.out.exists():
            for path in self.folder.iterdir():
                with path.open("r+b") as file:
                    os.fsync(file.fileno())  # or a power cut could take both results
            self.out.rename(self._earlier)
        self.folder.rename(self.out)

    def close(self) -> None:
        _clear(self._work)

    def _check(self) -> None:
        out, name = self.out, self._name
        if not out.exists():
            return
        if not out.is_dir():
            raise InputError(f"{name} is a file; name a folder for the result")
        if _is_working_folder(out) or os.path.ismount(out):
            raise InputError(
                f"{name} is the working folder or a drive, which a result cannot replace; "
                f"name a folder inside it, such as {name / 'result'}"
            )
        if not os.access(out, os.W_OK):
            raise InputError(f"{name} is read-only; name another folder")
        if listed := foreign_names(out, _own_names(out)):
            raise InputError(
                f"{name} holds files that are not part of a readable result ({listed}) and is left as it is; "
                "name a new or empty folder, or move them away"
            )

    def _clear_leftovers(self) -> None:
        """Tidy up after runs on this machine that were killed."""
        pattern = re.compile(re.escape(self._prefix) + r"(\d{1,9})\.[0-9a-f]{8}\.partial")
        if self.out.parent.is_dir():
            for name in os.listdir(self.out.parent):
                match = pattern.fullmatch(name)
                if match and _has_ended(int(match[1])):
                    _clear(self.out.parent / name)


def _clear(work: Path) -> None:
    """Remove a hidden folder. If its new result never took the place of an earlier one, that goes back."""
    if (work / "new").exists():
        for earlier in work.glob("earlier/*"):
            try:
                earlier.rename(work.parent / earlier.name)
            except OSError:
                return  # its place is taken: keep it here rather than lose it
    for record in work.rglob(RECORD_FILE):  # first, so that a half-removed folder is no result
        with contextlib.suppress(OSError):
            record.unlink()
    shutil.rmtree(work, ignore_errors=True)


def _own_names(folder: Path) -> set[str]:
    try:
        tables = read_record(folder)["tables"]
    except InputError:
        return set()
    return {RECORD_FILE, *_DERIVED, *(f"{table}.{kind}" for table in tables for kind in ("parquet", "csv"))}


def _is_working_folder(folder: Path) -> bool:
    return folder.samefile(os.curdir)


def _has_ended(pid: int) -> bool:
    if os.name != "posix":  # on Windows the probe would end the process
        return False
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
