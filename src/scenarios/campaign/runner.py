"""Does the runs that a ledger lacks, on workers that start only when there are any."""

import contextlib
import time
from collections.abc import Callable

from dask.system import CPU_COUNT

from netsim.storage.campaign import CampaignResult
from scenarios.campaign.cluster import Cluster, own_cluster
from scenarios.campaign.dispatch import outcomes
from scenarios.campaign.ledger import Ledger

_LIST_EVERY_S = 30.0


class Runner:
    """The workers and the count of progress, which the stages of a campaign share."""

    def __init__(
        self,
        stack: contextlib.ExitStack,
        cluster: Cluster | None,
        workers: int | None,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self._stack, self._cluster, self._workers, self._progress = stack, cluster, workers, progress
        self._done = 0  # in earlier stages
        self.expected = 0  # the runs of all stages, as far as they are known

    def complete(self, ledger: Ledger) -> CampaignResult:
        def report(done: int, total: int) -> None:
            if self._progress:
                self._progress(self._done + done, max(self._done + total, self.expected))

        result = ledger.write()
        report(ledger.done, ledger.total)
        if ledger.missing:
            most = len(ledger.missing) + max(self.expected - self._done - ledger.total, 0)
            workers = min(self._workers or CPU_COUNT, most)
            self._cluster = self._cluster or self._stack.enter_context(own_cluster(workers))
            try:
                _run_missing(ledger, self._cluster, report)
            finally:
                result = ledger.write()
        self._done += ledger.total
        return result


def _run_missing(ledger: Ledger, cluster: Cluster, progress: Callable[[int, int], None]) -> None:
    """In rounds, as a run may show that its worker lacks a module, or that a stored run met another world."""
    listed_s = time.monotonic()
    while ledger.missing:
        with contextlib.closing(outcomes(cluster, ledger.missing, ledger.job)) as ended:
            for name, outcome in ended:
                if ledger.settle(name, outcome):
                    progress(ledger.done, ledger.total)
                if time.monotonic() > listed_s + _LIST_EVERY_S * (1 + ledger.total / 10_000):
                    ledger.write()
                    listed_s = time.monotonic()
        ledger.reopen_other_worlds()
