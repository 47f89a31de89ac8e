import distributed
import pytest


@pytest.fixture(scope="module")
def client():
    """One worker in this process, which spares most tests the start of a cluster."""
    options = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(protocol="tcp://", host="127.0.0.1", set_as_default=False, **options) as client:
        yield client
