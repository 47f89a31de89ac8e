"""A group of UEs that are alike."""

from netsim.config.mobility import Mobility, RandomWaypoint
from netsim.config.section import Section, key
from netsim.config.traffic import FullBuffer, Source


class Group(Section):
    """UEs that move and send alike. Any number of groups, under any names."""

    count: int = key(48, "How many UEs.", ge=0)
    height_m: float = key(60.0, "Above the ground. A flight with heights keeps its own.", ge=0, le=20_000)
    max_power_dbm: float = key(23.0, "Total over the band.", ge=-40, le=60)
    mobility: Mobility = key(RandomWaypoint, "How they move.")
    traffic: Source = key(FullBuffer, "What they send.")

    @property
    def sources(self) -> tuple[Source, ...]:
        return (self.traffic,)
