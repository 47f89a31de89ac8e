"""Where a run takes its path-loss model past what that was fitted for, or leaves its map."""

from collections.abc import Iterator

import numpy as np
import shapely

from netsim.config.scenario import Scenario
from netsim.geometry.layout import Layout
from netsim.geometry.wrap import farthest_m, lattice_of, torus_of
from netsim.mobility.roster import Member
from netsim.numerics.arrays import Floats
from netsim.radio.gain_map import map_of
from netsim.radio.pathloss import MODELS, valid_heights_m
from netsim.radio.pathloss.tr36777 import TwoStateLoss
from netsim.support.errors import InputError

_AMORIM_GHZ = (0.7, 0.9)
_MAST_FACTOR = 2


def check_on_map(scenario: Scenario, roster: list[Member]) -> None:
    """The map is a box and legs are straight, so their corners decide."""
    gain_map = map_of(scenario)
    for member in roster:
        if breach := gain_map.breach(_corners(member, scenario.radio.tti_ms / 1000)):
            raise InputError(
                f"groups.{member.group}: {member.name} leaves the map {scenario.channel.file} at {breach}; "
                "extend the map, or keep the group's area, heights and flights inside it"
            )


def range_cautions(scenario: Scenario, layout: Layout, roster: list[Member]) -> Iterator[str]:
    """A sentence for each."""
    name, model, ghz = scenario.channel.model, MODELS[scenario.channel.model], scenario.radio.carrier_ghz
    lowest_m, highest_m = valid_heights_m(scenario.channel)
    outside = {m.group for m in roster if m.track.height_m.min() < lowest_m or m.track.height_m.max() > highest_m}
    own = scenario.channel.amorim
    if name == "amorim" and not (own.exponent_per_decade or own.intercept_per_decade_db or own.deviation_per_decade_db):
        return  # a plain log-distance law, as `netsim fit` writes, to which the publication's ranges do not apply
    if outside:
        yield (
            f"UEs of {', '.join(sorted(outside))} leave the heights of the {name} channel, {lowest_m:g} to "
            f"{highest_m:g} m. There it takes the coefficients of the nearer end, with true distances and angles."
        )
    if name == "amorim" and not _AMORIM_GHZ[0] <= ghz <= _AMORIM_GHZ[1]:
        yield f"The amorim channel was measured at 0.8 GHz, and gives the same loss at {ghz:g} GHz."
    if not issubclass(model, TwoStateLoss):
        return
    fit = model.fitted
    masts_m = layout.height_m[np.abs(np.log(layout.height_m / fit.mast_m)) > np.log(_MAST_FACTOR)]
    if len(masts_m):
        yield f"{len(masts_m)} cells stand far from the {fit.mast_m:g} m of height that the {name} channel assumes."
    for group in scenario.groups:
        members = [member for member in roster if member.group == group]
        aloft = any(member.track.height_m.max() > fit.ground_up_to_m for member in members)
        limit_m = fit.aerial_range_m if aloft else fit.ground_range_m
        if members and (reach_m := _longest_link_m(scenario, layout, members)) > limit_m:
            yield (
                f"UEs of {group} come up to {reach_m / 1000:.1f} km from a site, past the {limit_m / 1000:g} km that "
                f"the {name} channel was fitted for. Its formulas are continued there."
            )


def _longest_link_m(scenario: Scenario, layout: Layout, members: list[Member]) -> float:
    if scenario.network.wrap_around:
        return farthest_m(lattice_of(torus_of(scenario.network)))
    flown = _outermost(np.concatenate([_corners(member, scenario.radio.tti_ms / 1000)[:, :2] for member in members]))
    sites = _outermost(np.column_stack([layout.x_m, layout.y_m]))
    return float(np.linalg.norm(flown[:, None] - sites, axis=2).max())


def _corners(member: Member, tti_s: float) -> Floats:
    """Of the part of its track that the run flies."""
    track = member.track
    time_s = track.time_s.clip(member.launch_tti * tti_s, member.landing_tti * tti_s)
    return np.column_stack([np.interp(time_s, track.time_s, axis) for axis in (track.x_m, track.y_m, track.height_m)])


def _outermost(places: Floats) -> Floats:
    return np.asarray(shapely.get_coordinates(shapely.linestrings(np.vstack([places, places[:1]])).convex_hull))
