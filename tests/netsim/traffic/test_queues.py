import numpy as np
import pytest

import netsim
from netsim.numerics.histogram import bin_centres_ttis, bin_of
from tests.netsim.worlds import staged, still

# This link carries 59.536 Mbit/s: see test_by_hand.py.
LINK = ([(0, 0, 30, 90)], [still(1000, 0, 30)])


def test_packet_that_needs_five_ttis_is_delayed_by_five():
    traffic = {"model": "constant", "rate_mbps": 2.8, "packet_bytes": 35_000}
    result = netsim.run(staged(*LINK, group={"traffic": traffic}, duration_s=3))
    assert result.ues.offered_bits[0] == 3 * 2.8e6
    assert result.summary["mean_delay_ms"] == result.summary["p99_delay_ms"] == 5


def test_overload_fills_the_buffer_and_drops_the_rest():
    traffic = {"model": "constant", "rate_mbps": 120, "buffer_kb": 3000}
    ue = netsim.run(staged(*LINK, group={"traffic": traffic}, duration_s=5)).ues.iloc[0]
    assert ue.queued_bits == pytest.approx(24e6, rel=0.01)
    assert ue.dropped_bits == pytest.approx(5 * (120e6 - 59.536e6) - 24e6, rel=1e-3)
    assert ue.offered_bits == ue.delivered_bits + ue.dropped_bits + ue.queued_bits
    assert ue.p95_delay_ms == pytest.approx(24e6 / 59.536e3, rel=0.01)


def test_full_buffer_offers_what_it_delivers_and_has_no_delay():
    result = netsim.run(staged(*LINK))
    assert result.ues.offered_bits[0] == result.ues.delivered_bits[0] > 0
    assert result.summary["p95_delay_ms"] is None


def test_histogram_keeps_every_span_within_its_stated_error():
    spans = np.unique(np.geomspace(1, 4e9, 3000).astype(int))
    np.testing.assert_allclose(bin_centres_ttis()[[bin_of(span) for span in spans]], spans, rtol=0.008)
