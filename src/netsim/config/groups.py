"""A group of UEs that are alike."""

from typing import Literal, Self

from pydantic import model_validator

from netsim.config.mobility import Flight, Launch, Mobility, RandomWaypoint
from netsim.config.radio import UeAntenna
from netsim.config.section import Section, key
from netsim.config.traffic import FullBuffer, Queued, Scripted, Source, Sources
from netsim.config.values import Heights, Levels, Points, Polygon


class Group(Section):
    """UEs that move and send alike. Any number of groups, under any names."""

    count: int = key(48, "How many UEs. With `launch`: the most launches, and no limit if left out.", ge=0)
    height_m: Heights = key(60.0, "Above the ground, or [low, high]. A flight with heights keeps its own.")
    indoor: Literal["low-loss", "high-loss", "mixed"] | None = key(
        None, "In buildings of this kind (TR 38.901, 7.4.3). Without a `height_m`, each UE is on a floor of its own."
    )
    max_power_dbm: float = key(23.0, "Total over the band.", ge=-40, le=60)
    controlled: bool = key(True, "false: stays on open loop, and the controller plans around it.")
    min_rate_mbps: float = key(0.0, "A floor under each UE's rate in the controller's plans.", ge=0, le=1e5)
    required_mbps: float | None = key(None, "Results give the time that a UE with data waiting got less.", gt=0)
    p0_dbm: float | None = key(None, "In place of open_loop.p0_dbm.", ge=-202, le=40)
    alpha: float | None = key(None, "In place of open_loop.alpha.", ge=0, le=1)
    antenna: UeAntenna = key(UeAntenna, "The UEs' antenna.")
    mobility: Mobility = key(RandomWaypoint, "How they move.")
    launch: Launch | None = key(None, "When they come and go. Without it, all are there throughout.")
    area: Polygon | str | None = key(
        None, "[[x, y], …] or a file: random routes keep inside it, not the network's area."
    )
    no_fly: tuple[Polygon | str, ...] | str = key((), "Polygons or files that random routes keep out of.")
    traffic: Sources = key(FullBuffer, "What they send: one source, or a list of them.")
    load: Levels = key(1.0, "Scales what the sources offer: a factor, or [[time_s, factor], …].")

    @property
    def sources(self) -> tuple[Source, ...]:
        """As listed."""
        return self.traffic if isinstance(self.traffic, tuple) else (self.traffic,)

    @property
    def limits(self) -> list[tuple[str, Points | str]]:
        """Each is "area" or "no-fly", and corners or a file."""
        zones = (self.no_fly,) if isinstance(self.no_fly, str) else self.no_fly
        return [*([("area", self.area)] if self.area else []), *(("no-fly", zone) for zone in zones)]

    @property
    def most_launches(self) -> int | None:
        return self.count if "count" in self.model_fields_set else None

    def load_of(self, source: Queued) -> Levels:
        return self.load if source.load is None else source.load

    @model_validator(mode="after")
    def _sources_agree(self) -> Self:
        if sum(isinstance(source, FullBuffer) for source in self.sources) > 1:
            raise ValueError("traffic lists two full buffers, and the second would never send; give each its model")
        if sum(isinstance(source, Scripted) for source in self.sources) > 1:
            raise ValueError("traffic lists two scripted sources, and a script sends through one; remove the other")
        drawn = [source for source in self.sources if isinstance(source, Queued) and not isinstance(source, Scripted)]
        if self.load != 1 and all(source.load is not None for source in drawn):
            raise ValueError(
                "load would scale nothing, as each source is a full buffer, is scripted or has its own load; "
                "remove it, or choose another traffic model"
            )
        return self

    @model_validator(mode="after")
    def _flights_agree(self) -> Self:
        launch, from_file = self.launch, isinstance(self.mobility, Flight)
        if from_file and self.indoor:
            raise ValueError("indoor and mobility.file cannot go together; remove one")
        if from_file and isinstance(self.height_m, tuple):
            raise ValueError("a range for height_m and mobility.file cannot go together; give one height")
        if launch is None:
            return self
        if from_file and launch.flight_s is not None:
            raise ValueError("launch.flight_s and mobility.file cannot go together, as the file says how long it lasts")
        if launch.back_to_back and not from_file:
            raise ValueError("launch.back_to_back needs a mobility.file; use launch.every_s with launch.flight_s")
        if launch.times_s and self.most_launches not in (None, len(launch.times_s)):
            raise ValueError(
                f"count = {self.count} does not match the {len(launch.times_s)} entries of launch.times_s; "
                "leave count out, or make them agree"
            )
        return self
