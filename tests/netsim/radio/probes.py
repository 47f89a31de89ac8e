"""Reads the channel of a run, with the serving cells in the test's hands."""

import numpy as np

from netsim.mac.network import Network

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}


def channel_at(scenario, ttis=(0,), serving=0):
    """Yields the network at each instant."""
    network = Network(scenario)
    for tti in ttis:
        network.fleet.move(tti)
        network.channel.find_losses(tti)
        network.channel.find_gains(tti)
        network.ues["cell"] = serving
        network.channel.aim(network.ues)
        yield network


def by_ue(network, matrix):
    return matrix[:, network.fleet.seat].T.astype(float)


def in_db(scenario, ttis=(0,), serving=0, which="gains"):
    """[instant, ue, cell]"""
    instants = channel_at(scenario, ttis, serving)
    return 10 * np.log10([by_ue(network, getattr(network.channel, which)) for network in instants])


def free_space_db(distance_m):
    return 20 * np.log10(4 * np.pi * distance_m * 0.8e9 / 299_792_458)
