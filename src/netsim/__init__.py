"""Simulates the cellular uplink of a UAV fleet: `run` takes a `Scenario` and gives a `Result`."""

from typing import TYPE_CHECKING

from netsim.errors import InputError
from netsim.lazy import importing

if TYPE_CHECKING:
    from netsim.config.scenario import Scenario
    from netsim.results.campaign import CampaignResult
    from netsim.results.result import Result
    from netsim.simulation import run

__all__ = ["CampaignResult", "InputError", "Result", "Scenario", "run"]
__dir__ = __all__.copy
__getattr__ = importing(
    __name__,
    {
        "CampaignResult": "netsim.results.campaign",
        "Result": "netsim.results.result",
        "Scenario": "netsim.config.scenario",
        "run": "netsim.simulation",
    },
)
