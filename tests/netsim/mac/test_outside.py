"""Against ns-3 and Sionna, by figures that they gave. Neither has to be installed."""

import numpy as np
import pandas as pd

from benchmarks.curves import SIONNA_MCS, SIONNA_NEEDED_DB
from benchmarks.ns3 import networks
from netsim.config.radio import Radio
from netsim.mac.block_sizes import rates_of


def needed_db(link):
    return 10 * np.log10(rates_of(Radio(link=link)).needed_sinr)


def test_sinr_is_that_of_ns3(shared):
    folder = shared / "reference/ns3_uplink"
    ours = networks.run(np.loadtxt(folder / "cells.txt"), np.loadtxt(folder / "ues.txt"))
    np.testing.assert_allclose(ours.sinr_db, pd.read_csv(folder / "expected.csv").sinr_db, atol=0.05, rtol=0)


def test_lte_thresholds_are_near_those_of_ns3_on_50_blocks():
    # From benchmarks.ns3.programs.link(50), with ns-3 3.37. Ours come from the same error model, so this only
    # guards them against change.
    theirs = [-7.05, -5.64, -3.4, -1.47, 0.71, 3.75, 4.6, 6.47, 8.4, 10.4, 12.26, 14.27, 16.11, 17.82, 19.69]
    np.testing.assert_allclose(needed_db("lte"), theirs, atol=1.5, rtol=0)


def test_nr_thresholds_are_near_those_of_sionna():
    np.testing.assert_allclose(needed_db("nr")[SIONNA_MCS], SIONNA_NEEDED_DB, atol=1.5, rtol=0)
