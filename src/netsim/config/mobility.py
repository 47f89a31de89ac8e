"""How a group moves."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from netsim.config.section import Section, key, with_default_model

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class Hover(Section):
    """Each UE stays at one place."""

    model: Literal["hover"] = "hover"
    positions_m: tuple[tuple[float, float], ...] | None = key(
        None, "[[x, y], …], one for each UE, in place of random places. It sets the count.", min_length=1
    )


class RandomWaypoint(Section):
    """Straight legs between random places in the network's area."""

    model: Literal["random-waypoint"] = "random-waypoint"
    speed_mps: float = key(20.0, "Speed over the ground.", ge=0, le=350)


class InCell(Section):
    """Straight legs inside one cell, where the UE is attached at first. UEs are dealt to the cells in turn."""

    model: Literal["in-cell"] = "in-cell"
    speed_mps: float = key(20.0, "Speed over the ground.", ge=0, le=350)


class Flight(Section):
    """Flights from a file, which sets the count."""

    model: Literal["flight"] = "flight"
    file: str = key(..., "A mission or a table of tracks.")
    home: tuple[Latitude, Longitude] | None = key(None, "[latitude, longitude] to which the start is moved.")
    speed_mps: float | None = key(None, "Speed over the ground, in place of the file's.", gt=0, le=350)


Mobility = Annotated[
    Hover | RandomWaypoint | InCell | Flight,
    Field(discriminator="model"),
    BeforeValidator(with_default_model("random-waypoint")),
]
