"""A group of UEs that are alike."""

from netsim.config.mobility import Mobility, RandomWaypoint
from netsim.config.radio import UeAntenna
from netsim.config.section import Section, key
from netsim.config.traffic import FullBuffer, Source


class Group(Section):
    """UEs that move and send alike. Any number of groups, under any names."""

    count: int = key(48, "How many UEs.", ge=0)
    height_m: float = key(60.0, "Above the ground. A flight with heights keeps its own.", ge=0, le=20_000)
    max_power_dbm: float = key(23.0, "Total over the band.", ge=-40, le=60)
    controlled: bool = key(True, "false: stays on open loop, and the controller plans around it.")
    min_rate_mbps: float = key(0.0, "A floor under each UE's rate in the controller's plans.", ge=0, le=1e5)
    required_mbps: float | None = key(None, "Results give the time that a UE with data waiting got less.", gt=0)
    p0_dbm: float | None = key(None, "In place of open_loop.p0_dbm.", ge=-202, le=40)
    alpha: float | None = key(None, "In place of open_loop.alpha.", ge=0, le=1)
    antenna: UeAntenna = key(UeAntenna, "The UEs' antenna.")
    mobility: Mobility = key(RandomWaypoint, "How they move.")
    traffic: Source = key(FullBuffer, "What they send.")

    @property
    def sources(self) -> tuple[Source, ...]:
        return (self.traffic,)
