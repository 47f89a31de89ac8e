import pytest

import netsim
from tests.analysis.made_up import AWKWARD
from tests.netsim.worlds import small


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A stored run with groups of awkward names, a launch, a landing, and traffic of both kinds."""
    groups = {name: {"count": 2} for name in AWKWARD}
    groups[AWKWARD[0]] = {"count": 8, "traffic": {"model": "video"}, "launch": {"every_s": 0.15, "flight_s": 1.25}}
    folder = tmp_path_factory.mktemp("awkward") / "run"
    netsim.run(small({"groups": groups, "duration_s": 2, "controller.objective": "sum-rate"}), folder)
    return netsim.Result.load(folder)
