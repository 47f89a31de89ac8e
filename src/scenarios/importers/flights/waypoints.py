"""Missions that are a list of waypoints with no home: the flight runs from the first to the last."""

import numpy as np

from netsim.numerics.arrays import Floats, Ints
from scenarios.importers.files.source import Source
from scenarios.importers.flights.flights import CLIMB_MPS, DEFAULT_SPEED_MPS, DESCENT_MPS, Flights, FlightSettings
from scenarios.importers.flights.missions import MAX_STEPS
from scenarios.importers.flights.pilot import Fix, Pilot
from scenarios.importers.geo.geodesy import Origin
from scenarios.importers.tables.positions import Positions


def fly_waypoints(
    source: Source,
    settings: FlightSettings,
    places: Ints,
    positions: Positions,
    height_m: Floats,
    speed_mps: Floats,
    wait_s: Floats,
) -> Flights:
    """A waypoint's speed holds on the leg that leaves it. One of 0 or NaN is not given."""
    if len(places) > MAX_STEPS:
        raise source.error(f"it has more than the limit of {MAX_STEPS:,} waypoints; split the mission")
    if (bad := ~(height_m >= 0)).any():
        cause = "has no height" if np.isnan(height_m[bad.argmax()]) else "lies under the ground, which is flat"
        raise source.error(f"the waypoint {cause}; give a height above the ground", source.at(places[bad.argmax()]))
    if settings.speed_mps or not (speed_mps > 0).all():
        legs = "every leg" if settings.speed_mps else "a leg with no speed of its own"
        source.assume(f"{legs} is flown at {settings.speed_mps or DEFAULT_SPEED_MPS:g} m/s (speed_mps)")
    source.assume(
        f"the file names no home, so the flight runs from the first waypoint to the last, on straight legs, climbing "
        f"at up to {CLIMB_MPS:g} m/s and descending at up to {DESCENT_MPS:g} m/s"
    )
    origin, pilot = Origin(float(positions.north[0]), float(positions.east[0])), Pilot(DEFAULT_SPEED_MPS)
    pilot.fixes = [Fix(0.0, 0.0, 0.0, float(height_m[0]))]
    waypoints = np.column_stack([*origin.to_metres(positions.north, positions.east), height_m, speed_mps, wait_s])
    for x_m, y_m, level_m, leaving_mps, waiting_s in waypoints.tolist():
        pilot.fly((x_m, y_m), level_m)
        pilot.wait(waiting_s)
        pilot.speed_mps = settings.speed_mps or (leaving_mps if leaving_mps >= 0.01 else DEFAULT_SPEED_MPS)
    if len(pilot.fixes) < 2:
        raise source.error("the mission has only one place, and no wait there; add a waypoint")
    return pilot.flights(origin)
