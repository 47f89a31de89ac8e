"""A worker of the local cluster: `python -m scenarios.campaign.worker SCHEDULER FOLDER`."""

import asyncio
import logging
import os
import pickle
import signal
import sys
import threading
from pathlib import Path

import dask.config
import distributed

import netsim.simulation  # noqa: F401  (now, so that no job waits for it)
from scenarios.campaign.cluster import CREDENTIALS_FILE


async def _serve(scheduler: str, folder: str) -> None:
    async with distributed.Worker(
        scheduler,
        host="127.0.0.1",
        security=pickle.loads((Path(folder) / CREDENTIALS_FILE).read_bytes()),
        nthreads=1,
        memory_limit=0,
        local_directory=folder,
        dashboard=False,
        dashboard_address="127.0.0.1:0",
    ) as worker:
        await worker.finished()


def _end_with_parent() -> None:
    """The parent holds our input open, so its end of file comes however the parent dies."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    threading.Thread(target=_end_with_parent, daemon=True).start()
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    logging.getLogger("netsim").setLevel(logging.INFO)
    dask.config.set({"distributed.worker.http.routes": [], "distributed.worker.profile.enabled": False})
    asyncio.run(_serve(*sys.argv[1:]))
