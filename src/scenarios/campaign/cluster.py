"""The Dask cluster of a campaign: its own, one at an address, or the user's client."""

import asyncio
import contextlib
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

import dask.config
import distributed

from netsim.storage.record import PRODUCT
from netsim.support.errors import InputError
from netsim.support.threads import THREAD_VARIABLES
from scenarios.campaign.identity import engine

CREDENTIALS_FILE = "credentials"

_CONNECT_S = 5
_SETTINGS: dict[str, object] = {
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.worker-ttl": None,  # a dead worker closes its socket, and a laptop may sleep
    "distributed.admin.low-level-log-length": 10,  # or the scheduler grows with every run
    "distributed.diagnostics.computations.max-history": 0,
    "distributed.worker.profile.enabled": False,
}


class Cluster:
    """One that somebody else looks after."""

    def __init__(self, client: distributed.Client) -> None:
        self.client = client

    def tend(self) -> None:
        """Called every second or so."""


class _OwnCluster(Cluster):
    """Workers are plain subprocesses. Dask's would import the user's script again, and outlive a killed command."""

    def __init__(self, client: distributed.Client, workers: int, folder: str) -> None:
        super().__init__(client)
        (Path(folder) / CREDENTIALS_FILE).write_bytes(pickle.dumps(client.security))  # only we may enter the folder
        self._command = [sys.executable, "-P", "-m", "scenarios.campaign.worker", client.scheduler.address, folder]
        self._workers = [self._start() for _ in range(workers)]

    def tend(self) -> None:
        for place, worker in enumerate(self._workers):
            if worker.poll() is not None:
                if worker.returncode == 1 and not self.client.scheduler_info()["workers"] and not self._any_joined():
                    raise OSError("the workers do not start; their error is above")
                _stop(worker)
                self._workers[place] = self._start()

    def stop(self) -> None:
        for worker in self._workers:
            _stop(worker)

    def _any_joined(self) -> bool:
        return any(entry.get("action") == "add-worker" for _, entry in self.client.get_events("all"))

    def _start(self) -> subprocess.Popen[bytes]:
        path = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1") | path
        # What a user's function prints must not get into the answer on standard output.
        return subprocess.Popen(self._command, stdin=subprocess.PIPE, stdout=2, env=environment)


@contextlib.contextmanager
def own_cluster(workers: int) -> Iterator[Cluster]:
    with (
        dask.config.set(_SETTINGS),
        _quiet(),
        tempfile.TemporaryDirectory(prefix="aerial-netsim-") as folder,
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            protocol="tls://",
            security=distributed.Security.temporary(),  # other users of the machine can reach loopback too
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        ) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        cluster = _OwnCluster(client, workers, folder)
        try:
            yield cluster
        finally:
            cluster.stop()


@contextlib.contextmanager
def cluster_at(address: str) -> Iterator[Cluster]:
    with _quiet():
        try:
            with ThreadPoolExecutor() as thread:  # a notebook's own thread already has an event loop
                thread.submit(asyncio.run, _greet(address)).result()
            client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"no Dask scheduler answers at {address} within {_CONNECT_S} s; "
                "start one with `dask scheduler`, and give the address that it prints, as tcp://HOST:PORT"
            ) from None
        with client:
            yield given_cluster(client)


def given_cluster(client: distributed.Client) -> Cluster:
    """Refuses workers that would give other numbers."""
    if not isinstance(client, distributed.Client) or client.status != "running":
        raise InputError("client must be a running distributed.Client; for an address, use scheduler=")
    # First with a function that any Python has.
    for ask, own in ((lambda: version(PRODUCT), version(PRODUCT)), (engine, engine())):
        for worker, found in client.run(ask, on_error="return").items():
            if found != own:
                has = f"{PRODUCT} {found}" if isinstance(found, str) else f"no {PRODUCT} that loads ({found})"
                raise InputError(f"the worker at {worker} has {has}, and this is {own}; install the same one there")
    return Cluster(client)


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that opens and then says nothing."""
    async with asyncio.timeout(_CONNECT_S), distributed.rpc(address) as peer:
        if (await peer.identity()).get("type") != "Scheduler":
            raise ValueError("no scheduler")


def _stop(worker: subprocess.Popen[bytes]) -> None:
    with worker:
        worker.kill()


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
