"""Flies a MAVLink mission, item by item."""

import functools
import math

import numpy as np

from netsim.support.errors import InputError
from scenarios.importers.files.source import Source, counted
from scenarios.importers.flights.flights import CLIMB_MPS, DEFAULT_SPEED_MPS, DESCENT_MPS, Flights, FlightSettings
from scenarios.importers.flights.jumps import Jumps
from scenarios.importers.flights.mavlink import (
    NAVIGATION_COMMANDS,
    PASSIVE_COMMANDS,
    POSITIONED_COMMANDS,
    SEA_LEVEL_FRAMES,
    TERRAIN_FRAMES,
    Command,
    Item,
    Mission,
    check_position,
    find_home,
)
from scenarios.importers.flights.pilot import Cue, Pilot, Point
from scenarios.importers.geo.geodesy import Origin

MAX_STEPS = 300_000
_HIGHEST_M = 30_000
_FIXED_WING_STATE = 4
_TURN_ON_THE_SPOT_DEG_S = 20.0  # ArduCopter's default CIRCLE_RATE
_TAKE_OFFS = (Command.TAKE_OFF, Command.VTOL_TAKE_OFF)
_SETTINGS = (Command.CHANGE_SPEED, Command.SET_HOME, Command.VTOL_TRANSITION)  # what a condition can hold back


def fly_mission(source: Source, mission: Mission, settings: FlightSettings) -> Flights:
    origin = find_home(source, mission)
    flight = _Flight(source, mission, settings, origin)
    flight.fly()
    if len(flight.pilot.fixes) < 2:
        raise source.error("the mission never leaves the ground; add a take-off or a waypoint")
    return flight.pilot.flights(origin)


class _Flight:
    """The state of the autopilot."""

    def __init__(self, source: Source, mission: Mission, settings: FlightSettings, origin: Origin) -> None:
        self.source, self.mission, self.settings, self.origin = source, mission, settings, origin
        self.ardupilot = mission.firmware == "ardupilot"
        self.on_wings = mission.vehicle == "plane"
        self.changed_speed_mps: float | None = None
        self.pilot = Pilot(self._usual_speed_mps())
        self.home: Point = (0.0, 0.0)
        self.landed = False
        self.next = 0
        self.indices = {item.number: index for index, item in enumerate(mission.items)}
        self.jumps = Jumps(resets=self.ardupilot)

    def fly(self) -> None:
        items, reached = self.mission.items, set()
        given = (
            "speed_mps, in place of the mission's speeds" if self.settings.speed_mps else "until the mission changes it"
        )
        self.source.assume(
            f"the flight starts on the ground at home, at {self.pilot.speed_mps:g} m/s ({given}); it climbs at up to "
            f"{CLIMB_MPS:g} m/s, descends at up to {DESCENT_MPS:g} m/s, and loses no time in turns"
        )
        for _ in range(MAX_STEPS):
            if self.next >= len(items):
                break
            item = items[self.next]
            reached.add(self.next)
            self.next += 1
            self._start(item)
        else:
            raise self._too_long(item)
        if missed := [item for index, item in enumerate(items) if index not in reached]:
            self.source.assume(f"never reached: {counted(len(missed), 'item')}, starting with {missed[0].place}")
        if self.pilot.height_m > 0 and self.pilot.time_s < self.settings.until_s:
            self.source.assume("the mission ends in the air, and the UE leaves the run there")

    def _start(self, item: Item) -> None:
        """ArduPilot works through conditions and the settings behind them during the next navigation command."""
        cues = self.pilot.cues
        if cues and item.command in _SETTINGS:
            cues.append(Cue(functools.partial(self._obey, item)))
        elif cues and item.command in NAVIGATION_COMMANDS:
            goal = self.home if item.command == Command.RETURN_TO_LAUNCH else self.pilot.point
            for cue in cues:
                cue.goal = self._point(item) if item.command in POSITIONED_COMMANDS else goal
            self._obey(item)
            if any(cue.act for cue in cues):
                self.source.assume("commands whose condition is not met by the next waypoint are skipped")
            cues.clear()
        else:
            self._obey(item)

    def _obey(self, item: Item) -> None:
        if self.landed and item.command in POSITIONED_COMMANDS and item.command not in _TAKE_OFFS:
            self.source.assume(f"no take-off follows the landing, so the mission ends before {item.place}")
            self._stop()
            return
        match item.command:
            case Command.TAKE_OFF | Command.VTOL_TAKE_OFF:
                self._take_off(item)
            case Command.WAYPOINT | Command.SPLINE_WAYPOINT:
                self._waypoint(item)
            case Command.LOITER_FOR_EVER | Command.LOITER_TURNS | Command.LOITER_TIME | Command.LOITER_TO_HEIGHT:
                self._loiter(item)
            case Command.LAND | Command.VTOL_LAND:
                self._land(item)
            case Command.RETURN_TO_LAUNCH:
                self.source.assume("the way home is straight, at the last height, and ends in a vertical landing")
                self.pilot.land(self.home)
                self._stop()
            case Command.DELAY:
                if item.parameters[0] < 0:
                    raise self.source.error("it waits for a time of day; give the delay in seconds", item.place)
                self.pilot.wait(item.parameters[0])
            case Command.CONDITION_DELAY | Command.CONDITION_DISTANCE:
                self._condition(item)
            case Command.JUMP:
                self._jump(item)
            case Command.CHANGE_SPEED:
                self._change_speed(item)
            case Command.SET_HOME:
                self.home = self.pilot.point if item.parameters[0] == 1 else self._point(item)
            case Command.VTOL_TRANSITION:
                self._transition(item.parameters[0] == _FIXED_WING_STATE)
            case command if command not in PASSIVE_COMMANDS:
                raise self.source.error(
                    f"MAVLink command {command} may change the path, and cannot be flown; remove it, or use waypoints",
                    item.place,
                )

    def _take_off(self, item: Item) -> None:
        point, height_m = self._point(item), self._height_m(item)
        # Only planes are given a pitch. Theirs is the one take-off that covers ground under ArduPilot.
        runs = self.on_wings or (self.mission.may_be_a_plane and item.parameters[0] > 0)
        if self.ardupilot and not runs:
            if math.dist(point, self.pilot.point) > 1:
                self.source.assume("ArduPilot takes off straight up, so the take-off's position is not flown to")
            point, height_m = self.pilot.point, max(height_m, self.pilot.height_m)
        elif self.ardupilot and not self.on_wings:
            self.source.assume(f"{item.place} has a pitch, as a plane's take-off does, so its position is flown to")
        if not self.on_wings:
            self._lift_off(height_m, to_wings=item.command == Command.VTOL_TAKE_OFF)
        self.pilot.fly(point, height_m)
        self.landed = False

    def _lift_off(self, height_m: float, to_wings: bool = False) -> None:
        """ArduPilot's VTOL aircraft go on to their wings unasked."""
        self.pilot.fly(self.pilot.point, height_m)
        if self.mission.vehicle == "vtol" and (to_wings or self.ardupilot):
            self._transition(on_wings=True)

    def _waypoint(self, item: Item) -> None:
        if item.command == Command.SPLINE_WAYPOINT:
            self.source.assume("spline waypoints are joined by straight legs")
        self._approach(self._point(item), self._height_m(item))
        if not self.on_wings:
            self.pilot.wait(item.parameters[0])

    def _approach(self, point: Point, height_m: float) -> None:
        if self.pilot.height_m == 0 and height_m > 0 and not self.on_wings:
            self.source.assume("there is no take-off item, so the flight climbs straight up to its first height")
            self._lift_off(height_m)
        self.pilot.fly(point, height_m)

    def _land(self, item: Item) -> None:
        if self.mission.vehicle == "plane" and item.command == Command.LAND:
            self.pilot.fly(self._point(item), 0.0)
        else:
            self.pilot.land(self._point(item))
            self._transition(on_wings=False)
        self.landed = True

    def _loiter(self, item: Item) -> None:
        pilot, centre, height_m = self.pilot, self._point(item), self._height_m(item)
        amount = max(0.0, item.parameters[0])
        radius_m = item.parameters[1 if item.command == Command.LOITER_TO_HEIGHT else 2]
        circles = self.on_wings or item.command == Command.LOITER_TURNS
        if circles and not abs(radius_m) >= 1:
            if not (self.ardupilot and self.mission.vehicle == "rotor"):
                raise self.source.error("the circle's radius is left to the autopilot; give the item one", item.place)
            self.source.assume(f"turns with no radius are made on the spot, at {_TURN_ON_THE_SPOT_DEG_S:g}° a second")
            circles, amount = False, amount * 360 / _TURN_ON_THE_SPOT_DEG_S
        entry = next(pilot.circle(centre, radius_m, 0)) if circles else centre
        level_m = pilot.height_m if item.command == Command.LOITER_TO_HEIGHT and pilot.height_m else height_m
        self._approach(entry, level_m)

        span_s = amount
        if item.command == Command.LOITER_FOR_EVER:
            span_s = max(0.0, self.settings.until_s - pilot.time_s)
            self._end_with_the_run(item)
        elif item.command == Command.LOITER_TO_HEIGHT:
            span_s = max((height_m - level_m) / pilot.climb_mps, (level_m - height_m) / pilot.descent_mps)
        if not circles:
            pilot.fly(centre, height_m)
            pilot.wait(0 if item.command == Command.LOITER_TO_HEIGHT else span_s)
            return
        turns = amount if item.command == Command.LOITER_TURNS else span_s * pilot.speed_mps / abs(math.tau * radius_m)
        if len(pilot.fixes) + 100 * turns > MAX_STEPS:
            raise self._too_long(item)
        points = list(pilot.circle(centre, radius_m, turns))
        for point, step_m in zip(points, np.linspace(level_m, height_m, len(points)).tolist(), strict=True):
            pilot.fly(point, step_m)

    def _condition(self, item: Item) -> None:
        amount = max(0.0, item.parameters[0])
        if not self.ardupilot:
            self.source.assume("conditions are ArduPilot's, and hold nothing back under PX4")
        elif item.command == Command.CONDITION_DELAY:
            self.pilot.cues.append(Cue(delay_s=amount))
        else:
            self.pilot.cues.append(Cue(within_m=amount))

    def _jump(self, item: Item) -> None:
        here, (target, repeats), now_s = self.next - 1, item.parameters[:2], self.pilot.time_s
        if not target.is_integer() or int(target) not in self.indices:
            raise self.source.error(f"it jumps to item {target:g}, which is not there; correct it", item.place)
        if repeats < 0:
            lap_s = self.jumps.endless_lap_s(here, now_s)
            if lap_s == 0 or (lap_s and now_s >= self.settings.until_s):
                self.pilot.wait(self.settings.until_s - now_s)
                self._end_with_the_run(item)
                return
        elif not self.jumps.takes(here, repeats):
            return
        self.next = self.indices[int(target)]

    def _change_speed(self, item: Item) -> None:
        kind, speed_mps = item.parameters[:2]
        restores = speed_mps == -2
        if not restores and not speed_mps > 0:
            return
        if not restores and not 0.01 <= speed_mps <= 350:
            raise self.source.error(f"{speed_mps:g} m/s is out of range; give 0.01 to 350", item.place)
        if kind == 2:
            self.pilot.climb_mps = CLIMB_MPS if restores else speed_mps
        elif kind == 3:
            self.pilot.descent_mps = DESCENT_MPS if restores else speed_mps
        else:
            self.changed_speed_mps = None if restores else self.settings.speed_mps or speed_mps
            self.pilot.speed_mps = self.changed_speed_mps or self._usual_speed_mps()

    def _transition(self, on_wings: bool) -> None:
        if on_wings != self.on_wings:
            self.on_wings = on_wings
            kept_mps = self.changed_speed_mps if self.ardupilot and on_wings else None  # it is an airspeed there
            self.pilot.speed_mps = kept_mps or self._usual_speed_mps()

    def _usual_speed_mps(self) -> float:
        planned = self.mission.cruise_speed_mps if self.on_wings else self.mission.hover_speed_mps
        return self.settings.speed_mps or planned or DEFAULT_SPEED_MPS

    def _point(self, item: Item) -> Point:
        check_position(self.source, item)
        return self.origin.locate(item.latitude, item.longitude) if item.has_position else self.pilot.point

    def _height_m(self, item: Item) -> float:
        height_m, ground_m = item.altitude_m, self.settings.ground_elevation_m
        home_m = self.mission.home_altitude_m if ground_m is None else ground_m
        if math.isnan(height_m) or height_m == 0:
            self.source.assume("an item whose altitude is 0 or empty keeps the height before it")
            return self.pilot.height_m
        cause = f"an altitude of {height_m:g} m"
        mend = "give a height above home"
        if self.settings.above_sea(item.frame in SEA_LEVEL_FRAMES):
            mend = 'set ground_elevation_m, or heights_above = "ground" if the altitudes are meant so'
            cause += f" above sea level, with home at {home_m:g} m,"
            if math.isnan(home_m):
                raise self.source.error(f"its altitude is above sea level, and home's is not given; {mend}", item.place)
            self.source.assume(f"altitudes above sea level are taken relative to home, at {home_m:g} m")
            height_m -= home_m
        elif item.frame in TERRAIN_FRAMES:
            self.source.assume("altitudes above terrain are taken as heights above flat ground")
        if not 0 <= height_m <= _HIGHEST_M:
            where = "under the ground at home" if height_m < 0 else f"over the limit of {_HIGHEST_M:,} m"
            raise self.source.error(f"{cause} lies {where}; {mend}", item.place)
        return height_m

    def _end_with_the_run(self, item: Item) -> None:
        self.source.assume(f"{item.place} goes on for ever, and is flown for a run of {self.settings.until_s:g} s")
        self._stop()

    def _stop(self) -> None:
        self.next = len(self.mission.items)

    def _too_long(self, item: Item) -> InputError:
        return self.source.error(f"the mission passes the limit of {MAX_STEPS:,} steps; repeat less", item.place)
