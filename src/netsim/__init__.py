"""Simulates the cellular uplink of a UAV fleet: `run` takes a `Scenario` and gives a `Result`."""

from typing import TYPE_CHECKING

from netsim.support.errors import InputError
from netsim.support.lazy import importing

if TYPE_CHECKING:
    from netsim import learning
    from netsim.config.scenario import Scenario
    from netsim.simulation import Simulation, run
    from netsim.storage.campaign import CampaignResult
    from netsim.storage.result import Result

__all__ = ["CampaignResult", "InputError", "Result", "Scenario", "Simulation", "learning", "run"]
__dir__ = __all__.copy
__getattr__ = importing(
    __name__,
    {
        "CampaignResult": "netsim.storage.campaign",
        "Result": "netsim.storage.result",
        "Scenario": "netsim.config.scenario",
        "Simulation": "netsim.simulation",
        "learning": "netsim.learning",
        "run": "netsim.simulation",
    },
)
