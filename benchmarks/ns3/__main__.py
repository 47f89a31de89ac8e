"""48 cells in both simulators, with one UE each and with five on sub-bands. Run as `python -m benchmarks.ns3`."""

import numpy as np

from benchmarks.ns3 import networks, programs
from netsim.config.radio import Radio
from netsim.mac.block_sizes import rates_of


def compare(ues_a_cell: int) -> None:
    network = networks.make(ues_a_cell)
    theirs, ours = programs.run(*network), networks.run(*network)
    print(f"48 cells, {ues_a_cell} UE a cell. ns-3 grants {theirs.resource_use.mean():.1%} of the blocks.")
    for column, label in (("interference_dbm", "interference"), ("sinr_db", "SINR")):
        apart_db = (ours[column] - theirs[column]).abs()
        print(f"  A cell's mean {label}: {apart_db.mean():.3f} dB apart on average, {apart_db.max():.3f} at most")
    print(f"  Mbit/s a cell: ours {ours.throughput_mbps.mean():.2f}, ns-3 {theirs.throughput_mbps.mean():.2f}")
    print(f"  ns-3 loses {theirs.block_error_share.mean():.2%} of its blocks")
    if ues_a_cell == 1:
        cqis = programs.link(50)
        ruled = programs.by_rate_rule_mbps(ours.sinr_db, cqis)
        equal = np.isclose(ruled, theirs.throughput_mbps, rtol=0.001).sum()
        print(f"  ns-3's rate rule on our SINRs: {ruled.mean():.2f} Mbit/s, and ns-3's own figure in {equal} cells")
        decodable = np.append(0, cqis.block_bits)[np.searchsorted(cqis.needed_db, ours.sinr_db)]
        print(f"  ns-3's largest blocks that its error model passes 9 times in 10: {decodable.mean() / 1e3:.2f} Mbit/s")
    their_s, our_s = theirs.tti_s[0], networks.tti_s(*network)
    print(f"  CPU time a TTI: ours {our_s * 1e6:.1f} µs, ns-3 {their_s * 1e3:.1f} ms, {their_s / our_s:,.0f} × as long")


if __name__ == "__main__":
    needed_db = 10 * np.log10(rates_of(Radio(link="lte")).needed_sinr)
    for blocks in (1, 5, 10, 50, 100):
        apart_db = needed_db - programs.link(blocks).needed_db
        print(
            f"Our thresholds less ns-3's, {blocks} resource blocks: {apart_db.min():+.2f} to {apart_db.max():+.2f} dB"
        )
    compare(1)
    compare(5)
