"""Path-loss models, a file each."""

from typing import Protocol

from netsim.config.radio import Channel
from netsim.mobility.fleet import Fleet
from netsim.numerics.arrays import Singles
from netsim.radio.pathloss.amorim import AmorimLoss
from netsim.radio.pathloss.free_space import FreeSpaceLoss
from netsim.radio.pathloss.lossless import Lossless
from netsim.radio.pathloss.rma import RuralMacroLoss
from netsim.radio.pathloss.tr36777 import TwoStateLoss
from netsim.radio.pathloss.urban import UrbanMacroLoss, UrbanMicroLoss
from netsim.radio.sightlines import Sightlines


class PathLoss(Protocol):
    heights_m: tuple[float, float]  # a UE outside this range gets the coefficients of the nearer end

    def __init__(self, channel: Channel, carrier_ghz: float, fleet: Fleet, lines: Sightlines) -> None: ...

    def update(self, tti: int, loss_db: Singles) -> None:
        """Fill `loss_db[mount, seat]`, shadowing included, from the current sightlines."""


MODELS: dict[str, type[PathLoss]] = {
    "amorim": AmorimLoss,
    "rma-av": RuralMacroLoss,
    "uma-av": UrbanMacroLoss,
    "umi-av": UrbanMicroLoss,
    "free-space": FreeSpaceLoss,
    "map": Lossless,
}


def decorrelation_m(channel: Channel) -> float | None:
    """The flight after which shadowing correlates by 1/e: in line of sight, unless that is ruled out. None if off."""
    model = MODELS[channel.model]
    if not channel.shadowing or model in (FreeSpaceLoss, Lossless):
        return None
    if issubclass(model, TwoStateLoss):
        return model.decorrelation.nlos_m if channel.line_of_sight == "never" else model.decorrelation.los_m
    return channel.decorrelation_m


def valid_heights_m(channel: Channel) -> tuple[float, float]:
    """A UE outside these heights gets the coefficients of the nearer end."""
    model = MODELS[channel.model]
    return model.heights_for(channel) if issubclass(model, TwoStateLoss) else model.heights_m
