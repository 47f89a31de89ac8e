import numpy as np
import pytest

import analysis
import netsim
from analysis.statistics import ratio_interval
from tests.analysis.made_up import campaign

MEAN = "mean_throughput_mbps"


def test_interval_of_a_hand_calculation():
    # s = 1, and t at 2 degrees of freedom is 4.303.
    assert analysis.interval([1, 2, 3]) == pytest.approx((2, 2 - 4.303 / 3**0.5, 2 + 4.303 / 3**0.5), abs=1e-3)


@pytest.mark.parametrize("seeds", [2, 5, 20])
def test_intervals_cover_the_true_values_95_times_in_100(seeds):
    random = np.random.default_rng(seeds)
    world = random.normal(0, 1, (4000, seeds))
    baseline, other = 50 + world, 75 + 2 * world + random.normal(0, 1, world.shape)
    for truth, found in {
        75: map(analysis.interval, other),
        25: map(analysis.interval, other - baseline),
        1.5: map(ratio_interval, other, baseline),
    }.items():
        assert np.mean([low <= truth <= high for _, low, high in found]) == pytest.approx(0.95, abs=0.012)


def test_ratio_to_a_baseline_that_may_be_zero_has_no_interval():
    assert ratio_interval(np.array([3.0, 3, 3]), np.array([0.0, 0, 3])) == pytest.approx(
        (3, np.nan, np.nan), nan_ok=True
    )


def test_pairing_removes_what_the_seeds_share():
    table = analysis.compare(campaign([({"x": 1}, {MEAN: [1, 20, 9, 50]}), ({"x": 2}, {MEAN: [2, 21, 10]})]))
    row = table[table.measure == MEAN].iloc[1]
    assert (row.seeds, row.pairs, row["mean"]) == (3, 3, 11)
    assert (row.difference_low, row.difference, row.difference_high, row.ratio) == (1, 1, 1, 1.1)


def test_one_seed_gives_no_interval_and_says_so():
    single = campaign([({"x": 1}, {MEAN: [1]}), ({"x": 2}, {MEAN: [3]})])
    row = analysis.compare(single).iloc[-1]
    assert (row.ratio, row.note) == (3, "one seed gives no interval")
    assert row[["low", "high", "difference_low", "ratio_high"]].isna().all()
    assert "One seed gives no interval" in analysis.describe(single)


def test_each_setting_meets_the_baseline_that_is_otherwise_alike():
    grid = campaign(
        [
            (values | {"count": count}, {MEAN: [count * factor]})
            for values, factor in (({"variant": "off", "enabled": False}, 1), ({"variant": "on"}, 2))
            for count in (10, 50)
        ]
    )

    def ratios(baseline=None):
        return analysis.compare(grid, baseline).query("measure == @MEAN").ratio.tolist()

    assert ratios() == [1, 1, 2, 2]
    assert ratios({"enabled": False}) == [1, 1, 2, 2]
    assert ratios("on") == [0.5, 0.5, 1, 1]
    assert ratios({"count": 10}) == [1, 5, 1, 5]
    with pytest.raises(netsim.InputError, match="no setting"):
        ratios({"count": 11})
