"""A MAVLink mission, in whatever file it came."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from scenarios.importers.files.source import Source
from scenarios.importers.flights.flights import Firmware, FlightSettings
from scenarios.importers.geo.geodesy import Origin

Vehicle = Literal["rotor", "plane", "vtol"]


class Command(IntEnum):
    """The commands that are flown."""

    WAYPOINT = 16
    LOITER_FOR_EVER = 17
    LOITER_TURNS = 18
    LOITER_TIME = 19
    RETURN_TO_LAUNCH = 20
    LAND = 21
    TAKE_OFF = 22
    LOITER_TO_HEIGHT = 31
    SPLINE_WAYPOINT = 82
    VTOL_TAKE_OFF = 84
    VTOL_LAND = 85
    DELAY = 93
    CONDITION_DELAY = 112
    CONDITION_DISTANCE = 114
    JUMP = 177
    CHANGE_SPEED = 178
    SET_HOME = 179
    VTOL_TRANSITION = 3000


# Commands that leave the path alone. Any other that is not flown is refused.
PASSIVE_COMMANDS = frozenset(
    (
        115,  # yaw
        *(181, 182, 183, 184, 187, 211, 216, 223, 2520, 42600),  # relays, servos, gripper, sprayer, engine, winch
        *(188, 189, 207, 600, 5000, 5001, 5002, 5003, 5004, 5100),  # markers, the fence and rally points
        *(80, 195, 196, 197, 198, 201, 204, 205, 1000, 1001),  # where the gimbal points
        *(200, 202, 203, 206, 214, 530, 531, 532, 534, 2000, 2001, 2003, 2500, 2501, 2502, 2503),  # the camera
    )
)
POSITIONED_COMMANDS = frozenset((16, 17, 18, 19, 21, 22, 31, 82, 84, 85))
NAVIGATION_COMMANDS = POSITIONED_COMMANDS | {Command.RETURN_TO_LAUNCH, Command.DELAY}
VTOL_COMMANDS = (Command.VTOL_TAKE_OFF, Command.VTOL_LAND, Command.VTOL_TRANSITION)

SEA_LEVEL_FRAMES = (0, 5)
HOME_FRAMES = (3, 6)
TERRAIN_FRAMES = (10, 11)


@dataclass(frozen=True)
class Item:
    """One command. A value that is not given is NaN."""

    place: str  # for messages
    number: int | None  # what jumps call it
    command: int
    frame: int
    parameters: tuple[float, ...]  # the first four
    latitude: float
    longitude: float
    altitude_m: float

    @property
    def has_position(self) -> bool:
        """No position, or 0° 0°, means where the vehicle is."""
        return abs(self.latitude) + abs(self.longitude) > 0


@dataclass(frozen=True)
class Mission:
    items: tuple[Item, ...]
    home: tuple[float, float] | None
    home_altitude_m: float  # above sea level; NaN if it is not known
    vehicle: Vehicle
    firmware: Firmware
    hover_speed_mps: float | None = None
    cruise_speed_mps: float | None = None  # on wings
    may_be_a_plane: bool = False  # the file names no vehicle


def find_firmware(source: Source, settings: FlightSettings, named: Firmware | None, usual: Firmware) -> Firmware:
    """`usual` is the one whose users save this format."""
    if not (settings.firmware or named):
        name, other = ("ArduPilot", "px4") if usual == "ardupilot" else ("PX4", "ardupilot")
        source.assume(
            f'the file names no known firmware, so {name} is assumed; for the other, set firmware = "{other}"'
        )
    return settings.firmware or named or usual


def find_home(source: Source, mission: Mission) -> Origin:
    if mission.home:
        return Origin(*mission.home)
    for item in mission.items:
        if item.command in POSITIONED_COMMANDS and item.has_position:
            check_position(source, item)
            source.assume("the mission names no home, so its first point is taken for it")
            return Origin(item.latitude, item.longitude)
    raise source.error("the mission holds no points; add waypoints")


def check_position(source: Source, item: Item) -> None:
    if item.frame not in (*SEA_LEVEL_FRAMES, *HOME_FRAMES, *TERRAIN_FRAMES):
        raise source.error(f"frame {item.frame} is no global frame; use altitudes relative to home", item.place)
    if math.isnan(item.latitude) != math.isnan(item.longitude) or abs(item.latitude) > 90 or abs(item.longitude) > 180:
        raise source.error(
            f"[{item.latitude:g}, {item.longitude:g}] is no position; give latitude and longitude in degrees",
            item.place,
        )
