"""One run as a worker does it. All that it needs comes with the job, and all that it makes goes back."""

import contextlib
import functools
import logging
import pickle
import threading
import traceback
from collections.abc import Iterator
from typing import NamedTuple

import distributed
from numba.core import event

import netsim
from netsim.config.scenario import Scenario, Trace
from netsim.storage.result import files_of, summary_files
from powerctl.compiling import Compiles, OneAtATime
from scenarios.campaign.identity import engine
from scenarios.campaign.modules import Loaded, Module
from scenarios.campaign.settings import with_seed
from scenarios.campaign.watch import watching

COMPILING_TOPIC = "aerial-netsim compiling"


class Job(NamedTuple):
    engine: str
    scenario: bytes
    contents: bytes
    functions: bytes | None
    seed: int
    summary_only: bool
    modules: dict[str, Module]


class Outcome(NamedTuple):
    files: dict[str, bytes]
    error: str | None = None
    remarks: tuple[tuple[int, str], ...] = ()  # what it logged, by level
    loaded: Loaded | None = None  # for a run with code of the user's


def do(job: Job) -> Outcome:
    if job.engine != engine():  # a worker can join after the others were checked
        return Outcome({}, f"the worker has version {engine()}, and the campaign {job.engine}")
    _share_compiling()
    if job.functions is None:
        return _run(job)
    with watching(job.modules) as loaded:
        outcome = _run(job)
    return outcome._replace(loaded=loaded)


def _run(job: Job) -> Outcome:
    try:
        scenario = with_seed(pickle.loads(job.scenario), pickle.loads(job.contents), job.seed)
        # Unpickled for each run, so that no state of the user's passes from one to the next.
        functions = pickle.loads(job.functions) if job.functions else {}
        with _remarks() as remarks:
            result = netsim.run(_with_one_bin(scenario) if job.summary_only else scenario, threads=1, **functions)
    except (Exception, SystemExit) as error:
        origin = error.__cause__ or error  # SimPy raises a copy of a process's error
        place = traceback.extract_tb(origin.__traceback__ or error.__traceback__)[-1]
        return Outcome({}, f"{type(error).__name__}: {error} (in {place.name}, line {place.lineno})")
    return Outcome(summary_files(result, scenario) if job.summary_only else files_of(result), None, tuple(remarks))


def _with_one_bin(scenario: Scenario) -> Scenario:
    """The summary does not depend on the trace, which would only take time and memory."""
    return scenario.model_copy(update={"trace": Trace(bin_ms=scenario.duration_s * 1000)})


@contextlib.contextmanager
def _remarks() -> Iterator[list[tuple[int, str]]]:
    kept: list[tuple[int, str]] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            kept.append((record.levelno, record.getMessage()))
        return record.thread != thread

    logger, thread = logging.getLogger("netsim"), threading.get_ident()
    logger.addFilter(keep)
    try:
        yield kept
    finally:
        logger.removeFilter(keep)


@functools.cache
def _share_compiling() -> None:
    event.register("numba:compiler_lock", OneAtATime())
    event.register(
        "numba:compile", Compiles(lambda n: n == 1 and distributed.get_worker().log_event(COMPILING_TOPIC, ""))
    )
