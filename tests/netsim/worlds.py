"""Small scenarios for tests."""

import numpy as np

import netsim
import scenarios
from netsim.config.inputs import Inputs, SiteList, Track
from netsim.mac.network import Network

NOISE_MW = 1.380649e-23 * 290 * 18e6 * 1e3 * 10**0.5  # kTB over 100 blocks, with a noise figure of 5 dB

SMALL = {"duration_s": 0.5, "network": {"rows": 2, "columns": 2}, "groups": {"drones": {"count": 30}}}


def small(overrides=None):
    return scenarios.load(SMALL, overrides)


def run_small(overrides=None, **arguments):
    return netsim.run(small(overrides), **arguments)


def track(*fixes):
    """Each fix is (time_s, x_m, y_m, height_m)."""
    return Track(*np.array(fixes, dtype=float).T)


def staged(cells, tracks, **tables):
    """Free space and open loop, with cells of (x_m, y_m, height_m, azimuth_deg) and UEs on given tracks."""
    x_m, y_m, height_m, azimuth_deg = np.array(cells, dtype=float).T
    names = tuple("ABCDEFGH"[: len(cells)])
    sites = SiteList(names, x_m, y_m, height_m, azimuth_deg, np.full(len(cells), np.nan))
    settings = {
        "duration_s": 1,
        "channel": {"model": "free-space"},
        "controller": {"enabled": False},
    } | tables
    settings["network"] = {"sites": "staged"} | tables.get("network", {})
    settings["groups"] = {"ue": {"mobility": {"model": "flight", "file": "staged"}} | settings.pop("group", {})}
    return netsim.Scenario(**settings).with_inputs(Inputs(sites=sites, flights={"ue": tuple(tracks)}))


def still(x_m, y_m, height_m):
    return track((0, x_m, y_m, height_m), (1e5, x_m, y_m, height_m))


def gains_db(scenario, ttis=(0,)):
    """[instant, ue, cell], from the channel of a run."""
    network = Network(scenario)
    found = []
    for tti in ttis:
        network.move(tti)
        found.append(10 * np.log10(network.channel.gains[:, network.fleet.seat].T.astype(float)))
    return np.array(found)
