"""Hands jobs to a cluster a few at a time, so that memory does not grow with the campaign."""

import concurrent.futures
import logging
import queue
import secrets
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator

import distributed

from scenarios.campaign.cluster import Cluster
from scenarios.campaign.job import COMPILING_TOPIC, Job, Outcome, do

_JOBS_A_THREAD = 2  # one running, and one ready
_TEND_S = 1.0
_PATIENCE_S = 20.0

_log = logging.getLogger("netsim")


def outcomes(
    cluster: Cluster, names: Iterable[str], job_of: Callable[[str], Job]
) -> Generator[tuple[str, Outcome], None, None]:
    """In the order in which they end."""
    cluster.client.subscribe_topic(COMPILING_TOPIC, _once(logging.INFO, "A worker is compiling the simulator, once."))
    try:
        suspects = []
        for name, outcome in _Dispatcher(cluster, job_of).run(names):
            if outcome is None:
                suspects.append(name)
            else:
                yield name, outcome
        # Dask also blames the jobs that waited at a dying worker, so each gets a turn alone.
        for suspect in suspects:
            for name, outcome in _Dispatcher(cluster, job_of).run([suspect]):
                yield name, outcome or Outcome({}, "its worker died each time, as after a crash or out of memory")
    finally:
        if cluster.client.status == "running":
            cluster.client.unsubscribe_topic(COMPILING_TOPIC)


class _Dispatcher:
    def __init__(self, cluster: Cluster, job_of: Callable[[str], Job]) -> None:
        self._cluster, self._job_of = cluster, job_of
        self._running: dict[distributed.Future, str] = {}
        self._ended: queue.SimpleQueue[distributed.Future] = queue.SimpleQueue()
        self._threads = 0
        self._tend_at_s = 0.0
        self._staffed_at_s = time.monotonic()
        self._tell_of_waiting = _once(logging.WARNING, "The cluster has no workers; waiting for one.")

    def run(self, names: Iterable[str]) -> Iterator[tuple[str, Outcome | None]]:
        """None where the job's workers died."""
        waiting = deque(names)
        try:
            while waiting or self._running:
                self._tend()
                while waiting and len(self._running) < _JOBS_A_THREAD * self._threads:
                    self._submit(waiting.popleft())
                try:
                    future = self._ended.get(timeout=_TEND_S if self._threads else 0.05)
                except queue.Empty:
                    continue
                yield self._running.pop(future), _outcome(future)
        finally:
            for future in self._running:
                future.release()

    def _tend(self) -> None:
        now_s = time.monotonic()
        if now_s < self._tend_at_s and self._threads:
            return
        self._tend_at_s = now_s + _TEND_S
        if self._cluster.client.status != "running":
            raise _lost_scheduler()
        self._cluster.tend()
        self._threads = sum(self._cluster.client.nthreads().values())
        if self._threads:
            self._staffed_at_s = now_s
        elif now_s > self._staffed_at_s + _PATIENCE_S:
            self._tell_of_waiting()

    def _submit(self, name: str) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # scattered data would die with its worker
            future = self._cluster.client.submit(do, self._job_of(name), key=f"run-{secrets.token_hex(16)}")
        self._running[future] = name
        future.add_done_callback(self._ended.put)


def _outcome(future: distributed.Future) -> Outcome | None:
    try:
        outcome: Outcome = future.result()
    except distributed.KilledWorker:
        return None
    except concurrent.futures.CancelledError:
        raise _lost_scheduler() from None
    except Exception as error:  # the job could not even start there
        return Outcome({}, f"{type(error).__name__}: {error}")
    finally:
        future.release()
    return outcome


def _lost_scheduler() -> OSError:
    return OSError("the Dask scheduler has gone. Finished runs are kept, and the same command does the rest")


def _once(level: int, message: str) -> Callable[..., None]:
    untold = [message]

    def tell(*_: object) -> None:
        while untold:
            _log.log(level, "%s", untold.pop())

    return tell
