"""Packets of one size at even intervals."""

from netsim.config.traffic import Constant
from netsim.traffic.sources.pacing import EvenPackets
from netsim.traffic.sources.source import Context


class ConstantSource(EvenPackets):
    def __init__(self, settings: Constant, context: Context) -> None:
        super().__init__(settings.packet_bytes, settings.rate_mbps * 1e6 / (8 * settings.packet_bytes), context)
