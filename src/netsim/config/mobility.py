"""How a group moves."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from netsim.config.section import Section, key, with_default_model
from netsim.config.values import COLUMNS_MEANING, Columns, Instant, Latitude, Levels, Longitude, Spans, Speeds


class Hover(Section):
    """Each UE stays at one place."""

    model: Literal["hover"] = "hover"
    positions_m: tuple[tuple[float, float], ...] | None = key(
        None, "[[x, y], …], one for each UE, in place of random places. It sets the count.", min_length=1
    )


class RandomWaypoint(Section):
    """Straight legs between random places in the group's area, or else the network's."""

    model: Literal["random-waypoint"] = "random-waypoint"
    speed_mps: Speeds = key(20.0, "Speed over the ground, or [low, high] from which each UE draws its own.")


class InCell(Section):
    """Straight legs inside one cell, where the UE is attached at first. UEs are dealt to the cells in turn."""

    model: Literal["in-cell"] = "in-cell"
    speed_mps: Speeds = key(20.0, "Speed over the ground, or [low, high] from which each UE draws its own.")


class Flight(Section):
    """Flights from a file, which sets the count."""

    model: Literal["flight"] = "flight"
    file: str = key(..., "A mission, a log or a path; or a folder or a pattern such as logs/*.gpx.")
    home: tuple[Latitude, Longitude] | None = key(None, "[latitude, longitude] to which the start is moved.")
    speed_mps: float | None = key(None, "Speed over the ground, in place of the file's.", gt=0, le=350)
    ground_elevation_m: float | None = key(
        None, "Of the ground, for heights above sea level: in place of home's or the first fix's.", ge=-500, le=9000
    )
    heights_above: Literal["ground", "sea"] | None = key(
        None, "What the heights count from, if not what the file says."
    )
    firmware: Literal["ardupilot", "px4"] | None = key(
        None, "Whose rules a .plan or WPL mission is flown by, if not the file's or its format's."
    )
    columns: Columns = key(dict, COLUMNS_MEANING)


Mobility = Annotated[
    Hover | RandomWaypoint | InCell | Flight,
    Field(discriminator="model"),
    BeforeValidator(with_default_model("random-waypoint")),
]


class Launch(Section):
    """UEs come and go during the run. Give one of `times_s`, `every_s`, `per_s` and `back_to_back`."""

    times_s: tuple[Instant, ...] | None = key(None, "A launch at each of these times.", min_length=1)
    every_s: float | None = key(None, "A launch at even intervals.", ge=1e-4, le=1e9)
    per_s: Levels | None = key(None, "Random launches at this mean rate: a number, or [[time_s, rate], …].")
    back_to_back: bool = key(False, "For a flight file: each copy starts as the one before it ends.")
    start_s: float = key(0.0, "The first launch of every_s or back_to_back.", ge=0, le=1e9)
    flight_s: Spans | None = key(None, "How long each UE stays, or [low, high]. Without it, to the end of the run.")

    @model_validator(mode="after")
    def _has_one_rule(self) -> Self:
        rules = [name for name in ("times_s", "every_s", "per_s") if getattr(self, name) is not None]
        rules += ["back_to_back"] * self.back_to_back
        if not rules:
            raise ValueError("nothing says when to launch; give one of times_s, every_s, per_s and back_to_back")
        if len(rules) > 1:
            raise ValueError(f"{' and '.join(rules)} cannot go together; keep one")
        if self.start_s and rules[0] in ("times_s", "per_s"):
            raise ValueError(f"start_s and {rules[0]} cannot go together; write the times into {rules[0]}")
        return self
