import contextlib
import functools
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference vectors and public sample files, which are other people's data."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("the reference data is not in ../shared")
    return folder


@pytest.fixture(scope="module")
def one_cluster():
    """A module's campaigns share a worker, as starting one takes longer than their runs."""
    from scenarios.campaign.cluster import own_cluster

    with contextlib.ExitStack() as stack:
        cluster = functools.cache(lambda: stack.enter_context(own_cluster(1)))
        stack.enter_context(
            mock.patch("scenarios.campaign.runner.own_cluster", lambda _: contextlib.nullcontext(cluster()))
        )
        yield
