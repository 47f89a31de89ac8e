"""Path-loss models, a file each."""

from typing import Protocol

from netsim.arrays import Singles
from netsim.config.scenario import Scenario
from netsim.mobility.fleet import Fleet
from netsim.radio.pathloss.amorim import AmorimLoss
from netsim.radio.pathloss.free_space import FreeSpaceLoss
from netsim.radio.sightlines import Sightlines


class PathLoss(Protocol):
    heights_m: tuple[float, float]  # a UE outside this range gets the coefficients of the nearer end

    def __init__(self, scenario: Scenario, fleet: Fleet, lines: Sightlines) -> None: ...

    def update(self, tti: int, loss_db: Singles) -> None:
        """Fill `loss_db[mount, seat]`, shadowing included, from the current sightlines."""


MODELS: dict[str, type[PathLoss]] = {
    "amorim": AmorimLoss,
    "free-space": FreeSpaceLoss,
}
