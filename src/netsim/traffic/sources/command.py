"""A packet every period."""

from netsim.config.traffic import Command
from netsim.traffic.sources.pacing import EvenPackets
from netsim.traffic.sources.source import Context


class CommandSource(EvenPackets):
    def __init__(self, settings: Command, context: Context) -> None:
        super().__init__(settings.packet_bytes, 1000 / settings.period_ms, context)
