"""The measures against hand calculations, and against a trace with a row for every TTI."""

import functools

import numpy as np
import pandas as pd
import pytest

import netsim
from tests.netsim.worlds import NOISE_MW, gains_db, run_small, small, staged, still, track

CELL = [(0, 0, 30, 90)]
LONE = [still(1000, 0, 30)]  # its link carries 59,536 bits a TTI
END_TTI, FILE_BITS, BUFFER_BITS = 3300, 1_600_000, 4_000_000
FILES = {"model": "files", "size_kb": FILE_BITS / 8000, "files_per_s": 2, "buffer_kb": BUFFER_BITS / 8000}
GROUPS = {
    "full": {"count": 14, "launch": {"every_s": 0.13, "flight_s": [1, 3]}},
    "files": {"count": 12, "traffic": FILES, "launch": {"every_s": 0.11, "flight_s": [0.3, 4]}},
    "never": {"launch": {"times_s": [9]}},
}
LINKS = pytest.mark.parametrize("link", ["shannon", "lte"])
WARMUPS = pytest.mark.parametrize("warmup_s", [0, 0.45, 1])


@functools.cache
def mixed(link, warmup_s, bin_ms=1):
    keys = {"radio.link": link, "warmup_s": warmup_s, "trace.bin_ms": bin_ms, "controller.objective": "sum-rate"}
    return run_small({"duration_s": END_TTI / 1000, "groups": GROUPS} | keys)


def by_tti(result):
    trace = result.trace.astype({"ue": str})
    return trace.assign(
        tti=(1000 * trace.time_s).round().astype(int), group=trace.ue.map(result.ues.set_index("ue").group)
    )


def replay_files(rows):
    """(arrival TTI, fate, Mbit/s) of one UE's files, from the bits that came and went."""
    waiting = []
    for tti, offered_bits, delivered_bits in zip(rows.tti, rows.offered_bits, rows.delivered_bits, strict=True):
        for _ in range(offered_bits // FILE_BITS):
            if sum(bits for _, bits in waiting) + FILE_BITS > BUFFER_BITS:
                yield tti, "no room", 0
            else:
                waiting.append([tti, FILE_BITS])
        if delivered_bits:
            waiting[0][1] -= delivered_bits
        while waiting and waiting[0][1] <= 0:
            arrival, left = waiting.pop(0)
            yield arrival, "delivered", FILE_BITS / (tti + 1 - arrival) / 1000
            if left:
                waiting[0][1] += left
    for arrival, bits in waiting:
        so_far = (FILE_BITS - bits) / (END_TTI - arrival) / 1000
        yield (arrival, "unfinished", so_far) if tti + 1 == END_TTI else (arrival, "landed", 0)


@LINKS
@WARMUPS
def test_measures_follow_from_the_trace(link, warmup_s):
    result, warm_tti = mixed(link, warmup_s), round(1000 * warmup_s)
    trace, groups = by_tti(result), result.groups.set_index("group")
    trace["waiting"] = (trace.group == "full") | (trace.queue_bits + trace.delivered_bits > 0)
    for names, found in ((["full", "files"], result.summary), *(([g], groups.loc[g]) for g in ("full", "files"))):
        rows = trace[trace.group.isin(names) & (trace.tti >= warm_tti)]
        rates = rows.groupby("ue").delivered_bits.mean() / 1000
        seconds = rows.groupby(["ue", rows.tti // 1000])[["waiting", "delivered_bits"]].sum()
        by_second = seconds.delivered_bits[seconds.waiting == 1000] / 1e6
        assert len(by_second) > 0
        expected = {
            "ues": len(rates),
            "mean_throughput_mbps": rates.mean(),
            "p5_throughput_mbps": rates.quantile(0.05),
            "geomean_throughput_mbps": rates.clip(lower=0.001).prod() ** (1 / len(rates)),
            "p5_second_mbps": by_second.quantile(0.05),
            "starved_share": (by_second < 0.1).mean(),
            "offered_mbps": rows.offered_bits.sum() / (END_TTI - warm_tti) / 1000,
            "carried_mbps": rows.delivered_bits.sum() / (END_TTI - warm_tti) / 1000,
            "resource_use": rows.airtime.sum() / (END_TTI - warm_tti) / len(result.cells),
            "energy_j": (10 ** (rows.power_dbm / 10)).sum() / 1e6,
        }
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6)
    assert 0 < result.summary["starved_share"] < 1
    never = groups.loc["never"]
    assert (never.ues, never.resource_use) == (0, 0)
    assert never[["geomean_throughput_mbps", "p5_second_mbps", "starved_share", "mean_perceived_mbps"]].isna().all()


@LINKS
@WARMUPS
def test_perceived_throughput_follows_from_replaying_the_queues(link, warmup_s):
    result = mixed(link, warmup_s)
    ues = by_tti(result).query("group == 'files'").groupby("ue")
    files = pd.DataFrame([file for _, rows in ues for file in replay_files(rows)], columns=["tti", "fate", "mbps"])
    files, groups = files[files.tti >= 1000 * warmup_s], result.groups.set_index("group")
    assert set(files.fate) == {"delivered", "no room", "landed", "unfinished"}
    for found in (result.summary, groups.loc["files"]):
        assert found["mean_perceived_mbps"] == pytest.approx(files.mbps.mean())
        assert found["p5_perceived_mbps"] == pytest.approx(files.mbps.quantile(0.05))
    assert np.isnan(groups.mean_perceived_mbps["full"])


@LINKS
@pytest.mark.parametrize("bin_ms", [70, 5000])
def test_bins_change_no_measure_and_average_signal_and_interference_in_mw(link, bin_ms):
    fine, coarse = mixed(link, 0.45), mixed(link, 0.45, bin_ms)
    assert coarse.summary == fine.summary
    pd.testing.assert_frame_equal(coarse.groups, fine.groups, check_exact=True)
    rows, binned = by_tti(fine), by_tti(coarse).sort_values(["ue", "tti"])
    for column in ("signal_dbm", "interference_dbm"):
        mean_mw = (10 ** (rows[column] / 10)).groupby([rows.ue, rows.tti // bin_ms]).mean()
        np.testing.assert_allclose(binned[column], 10 * np.log10(mean_mw))


@LINKS
def test_warmup_changes_nothing_that_happens(link):
    cold, warm = mixed(link, 0), mixed(link, 1)
    pd.testing.assert_frame_equal(warm.trace, cold.trace)
    pd.testing.assert_frame_equal(*(run.ues.filter(regex="^(?!.*delay)") for run in (warm, cold)))
    assert warm.plan_age.cell_ttis.sum() == len(warm.cells) * (END_TTI - 1000)


@LINKS
@pytest.mark.parametrize("warmup_s", [0, 0.3])
def test_signal_and_interference_follow_from_powers_and_gains(link, warmup_s):
    visitor = track((0.2, 1300, 0, 60), (0.7, 1300, 0, 60))
    scenario = staged(
        [(0, 0, 30, 90), (2000, 0, 30, 270), (1000, 5000, 30, 180)],
        [still(700, 0, 60), still(500, 100, 60), visitor],
        radio={"link": link},
        trace={"bin_ms": 1},
        warmup_s=warmup_s,
        group={"traffic": {"model": "video", "rate_mbps": 5}},
    )
    result = netsim.run(scenario)
    sent = by_tti(result).query("airtime > 0")
    ue, cell = pd.Index(result.ues.ue).get_indexer(sent.ue), pd.Index(result.cells.cell).get_indexer(sent.cell)
    received_dbm = sent.power_dbm.to_numpy()[:, None] + gains_db(scenario, (0, 200))[1][ue]
    total_mw = np.full((1000, 3), NOISE_MW)
    np.add.at(total_mw, sent.tti, 10 ** (received_dbm / 10) * (cell[:, None] != np.arange(3)))
    np.testing.assert_allclose(sent.signal_dbm, received_dbm[np.arange(len(sent)), cell], atol=1e-4)
    np.testing.assert_allclose(sent.interference_dbm, 10 * np.log10(total_mw[sent.tti, cell]), atol=1e-4)
    np.testing.assert_allclose(sent.sinr_db, sent.signal_dbm - sent.interference_dbm, atol=1e-9)
    iot_db = 10 * np.log10(total_mw[round(1000 * warmup_s) :] / NOISE_MW).mean()
    assert iot_db > 0.1
    assert result.summary["mean_iot_db"] == pytest.approx(iot_db, abs=1e-4)


def test_lone_file_of_800_kbit_takes_14_ms_unless_its_deadline_drops_it():
    def summary(**keys):
        traffic = {"model": "files", "size_kb": 100, "files_per_s": 0.5} | keys
        return netsim.run(staged(CELL, LONE, duration_s=10, group={"traffic": traffic})).summary

    served = summary()
    assert (served["mean_perceived_mbps"], served["p5_perceived_mbps"]) == pytest.approx((800 / 14, 800 / 14))
    assert served["resource_use"] == pytest.approx(served["offered_mbps"] / 0.8 * 0.014)
    assert served["mean_iot_db"] == pytest.approx(0, abs=1e-9)
    assert served["starved_share"] is None
    assert summary(deadline_ms=13)["mean_perceived_mbps"] == 0


def test_backlog_of_the_warmup_counts_as_offered_and_its_delays_count():
    # 100 Mbit arrive in the first half second. Half wait at 0.84 s, and the last cannot leave within its second.
    traffic = {"model": "constant", "rate_mbps": 200, "buffer_kb": 1e5, "deadline_ms": 1000}
    group = {"traffic": traffic, "load": [[0, 1], [0.499, 1], [0.501, 0]]}
    result = netsim.run(staged(CELL, LONE, duration_s=2, warmup_s=0.84, group=group))
    lost = (100 - 1.5 * 59.536) / (100 - 0.84 * 59.536)
    assert result.summary["offered_mbps"] == 0
    assert result.summary["dropped_share"] == pytest.approx(lost, abs=0.01)
    # From 1.424 s on, 16.67 packets expire in each TTI, less the 4 that fit into it whole.
    assert result.summary["deadline_miss_share"] == pytest.approx(76 * (16.67 - 4) / (50 / 0.012), abs=0.005)
    assert result.delays.delay_ms.min() == pytest.approx(840 * (1 - 59.536 / 200), rel=0.01)


def test_run_whose_ues_land_within_the_warmup_has_no_measures():
    launch = {"times_s": [0, 0.1], "flight_s": 0.2}
    result = run_small({"warmup_s": 0.3, "groups.drones": {"launch": launch, "traffic": FILES | {"files_per_s": 50}}})
    assert result.ues.delivered_bits.all()
    assert result.summary["ues"] == result.summary["resource_use"] == result.summary["carried_mbps"] == 0
    for key in ("geomean_throughput_mbps", "starved_share", "mean_perceived_mbps", "p95_delay_ms", "dropped_share"):
        assert result.summary[key] is None


@pytest.mark.parametrize(("warmup_s", "cause"), [(0.5, "nothing"), (7, "nothing"), (0.0005, "whole"), (-1, "0")])
def test_impossible_warmup_is_refused_by_name(warmup_s, cause):
    with pytest.raises(netsim.InputError, match=f"warmup_s.*{cause}"):
        small({"warmup_s": warmup_s})
