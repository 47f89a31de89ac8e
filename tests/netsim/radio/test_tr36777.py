import numpy as np
import pandas as pd
import pytest

from netsim.radio.pathloss import decorrelation_m, valid_heights_m
from tests.netsim.radio.probes import OMNI, by_ue, channel_at, in_db
from tests.netsim.worlds import small, staged, still, track

RULES = {"LOS": "always", "NLOS": "never"}


def one_mast(model, tracks, mast_m=25, carrier_ghz=2, **channel):
    channel = {"model": model, "shadowing": False} | channel
    radio = {"carrier_ghz": carrier_ghz}
    return staged([(0, 0, mast_m, 0)], tracks, network=OMNI, channel=channel, radio=radio, duration_s=100)


def hovering(rows):
    return [still(row.d2d_m, 0, row.h_ut_m) for row in rows.itertuples()]


def circling(ground_m, height_m, ttis, count=10_000):
    """At 20 m/s, and at one distance from the mast at each of the instants."""
    time_s = np.array([*ttis, ttis[-1] + 1000]) / 1000
    angle = 20 * time_s / ground_m
    return [
        track(*zip(time_s, ground_m * np.sin(angle), ground_m * np.cos(angle), height_m + 0 * angle, strict=True))
    ] * count


@pytest.mark.parametrize(("file", "count"), [("pathloss_36777.csv", 849), ("ns3_pathloss_38901.csv", 24)])
def test_path_loss_passes_the_vectors(shared, file, count):
    errors_db = []
    table = pd.read_csv(shared / "reference/vectors" / file)
    for (name, state, mast_m, ghz), rows in table.groupby(["scenario", "condition", "h_bs_m", "fc_ghz"]):
        scenario = one_mast(name[:3].lower() + "-av", hovering(rows), mast_m, ghz, line_of_sight=RULES[state])
        errors_db += list(abs(in_db(scenario).ravel() + rows.pathloss_db))
    assert len(errors_db) == count
    assert np.max(errors_db) < 1e-3


def test_shadowing_deviation_passes_the_vectors(shared):
    table = pd.read_csv(shared / "reference/vectors/pathloss_36777.csv")
    for (name, state, mast_m, ghz), rows in table.groupby(["scenario", "condition", "h_bs_m", "fc_ghz"]):
        network = next(channel_at(one_mast(name.lower(), hovering(rows), mast_m, ghz)))
        deviation_db = getattr(network.channel.path_loss.links, f"{state.lower()}_deviation_db")
        np.testing.assert_allclose(by_ue(network, deviation_db).ravel(), rows.sigma_sf_db, atol=1e-4, rtol=0)


def test_line_of_sight_probability_passes_the_vectors(shared):
    errors = []
    for name, rows in pd.read_csv(shared / "reference/vectors/los_probability_36777.csv").groupby("scenario"):
        network = next(channel_at(one_mast(name.lower(), hovering(rows))))
        errors += list(abs(by_ue(network, network.channel.path_loss.links.los_probability).ravel() - rows.p_los))
    assert len(errors) == 378
    assert np.max(errors) < 1e-6


@pytest.mark.parametrize(
    ("model", "height_m", "rule", "deviation_db", "distance_m"),
    [
        ("rma-av", 100, "always", 2.651, 37),  # 4.2·exp(−0.46)
        ("rma-av", 1.5, "never", 8, 120),
        ("uma-av", 100, "always", 2.398, 37),  # 4.64·exp(−0.66)
        ("uma-av", 50, "never", 6, 50),
        ("umi-av", 50, "always", 3.033, 10),  # 5·exp(−0.5)
        ("umi-av", 1.5, "never", 7.82, 13),
    ],
)
def test_shadowing_has_its_deviation_and_correlation_distance(model, height_m, rule, deviation_db, distance_m):
    ttis = range(0, 50 * distance_m + 1, 10 * distance_m)
    flights = circling(1000, height_m, ttis)
    scenario = one_mast(model, flights, shadowing=True, line_of_sight=rule)
    shadow_db = in_db(scenario, ttis) - in_db(one_mast(model, flights[:1], line_of_sight=rule), ttis)
    first, last = shadow_db[0].ravel(), shadow_db[-1].ravel()
    assert last.mean() == pytest.approx(0, abs=0.035 * deviation_db)
    assert (first.std(), last.std()) == pytest.approx((deviation_db, deviation_db), rel=0.025)
    assert np.corrcoef(first, last)[0, 1] == pytest.approx(np.exp(-1), abs=0.03)
    assert decorrelation_m(scenario.channel) == distance_m


@pytest.mark.parametrize(
    ("model", "ground_m", "probability", "distance_m"),
    [("rma-av", 1010, 0.3679, 60), ("uma-av", 100, 0.3477, 50), ("umi-av", 100, 0.2310, 50)],
)
def test_line_of_sight_has_its_probability_and_lasts(model, ground_m, probability, distance_m):
    ttis = range(0, 50 * distance_m + 1, 5 * distance_m)
    flights = circling(ground_m, 1.5, ttis)
    clear_db = in_db(one_mast(model, flights[:1], line_of_sight="always"), ttis)
    in_sight = (in_db(one_mast(model, flights), ttis) > clear_db - 0.01)[:, :, 0]
    correlation = np.corrcoef(in_sight)[0]
    np.testing.assert_allclose(in_sight.mean(axis=1), probability, atol=0.017)
    np.testing.assert_allclose(correlation, np.exp(-np.linspace(0, 1, 11)), atol=0.035)


def test_a_hovering_ue_keeps_its_state_and_the_cells_of_a_site_share_it():
    cells = [(0, 0, 35, 0), (0, 0, 35, 120), (1400, 0, 35, 0)]
    channel = {"model": "rma-av", "shadowing": False}
    found = in_db(staged(cells, [still(700, 0, 1.5)] * 4000, network=OMNI, channel=channel), [0, 500])
    np.testing.assert_array_equal(*found)
    np.testing.assert_allclose(np.corrcoef(found[0].T)[0], [1, 1, 0], atol=0.05)


def test_heights_out_of_range_take_the_coefficients_of_the_nearer_end():
    high = one_mast("umi-av", [still(0, 0, 1025)], carrier_ghz=1, line_of_sight="always")
    assert in_db(high).item() == pytest.approx(-(30.9 + 3 * (22.25 - 0.5 * np.log10(300))), abs=1e-3)
    blocked = one_mast("uma-av", [still(0, 0, 1025)], carrier_ghz=1, line_of_sight="never")
    assert in_db(blocked).item() == pytest.approx(-(-17.5 + 3 * (46 - 14) + 32.4418), abs=1e-3)
    assert (valid_heights_m(high.channel), valid_heights_m(blocked.channel)) == ((1.5, 300), (1.5, 100))


@pytest.mark.parametrize("model", ["rma-av", "uma-av", "umi-av"])
@pytest.mark.parametrize("mast_m", [0.1, 1, 1.5, 1000])
def test_odd_places_give_a_loss(model, mast_m):
    places = [still(0, 0, mast_m), still(0, 0, 0), still(1e6, 0, 0), still(1e6, 0, 20), still(0, 0, 20_000)]
    found = in_db(one_mast(model, places, mast_m))
    assert np.all((found < -20) & (found > -300))


def test_decorrelation_is_none_without_shadowing():
    assert decorrelation_m(small({"channel.decorrelation_m": 80}).channel) == 80
    assert decorrelation_m(small({"channel.shadowing": False}).channel) is None
    assert decorrelation_m(small({"channel.model": "free-space"}).channel) is None
