"""Rings, indoor UEs, and shadowing that belongs to the place."""

import numpy as np
import pytest

import netsim
import scenarios
from netsim.mac.network import Network
from tests.netsim.radio.probes import OMNI, channel_at, free_space_db, in_db
from tests.netsim.worlds import run_small, small, staged, still

SITES = [(x_m, -9e4, 30, 0) for x_m in range(8)]
PLACE = {"model": "amorim", "shadowing_follows": "place"}
DEVIATION_DB = 8.2 - 2.1 * np.log10(60)


def shadowing_db(places_m, channel, **keys):
    """[ue, site]"""
    ues = [still(*place) for place in places_m]
    on, off = (in_db(staged(SITES, ues, channel=channel | {"shadowing": on}, **keys))[0] for on in (True, False))
    return on - off


def scattered(count):
    return np.column_stack([np.random.default_rng(1).uniform(0, 2e4, (count, 2)), np.full(count, 60.0)])


@pytest.mark.parametrize("direction", [(1, 0, 0), (0.6, -0.8, 0), (0, 0, 1)])
def test_shadowing_by_place_has_its_deviation_and_correlation(direction):
    places_m, lags = scattered(1500), np.array([0, 0.25, 1, 2])
    moved = (places_m + 20 * lags[:, None, None] * np.array(direction)).reshape(-1, 3)
    values = np.hstack([shadowing_db(moved, PLACE | {"decorrelation_m": 20}, seed=s).reshape(4, -1) for s in (1, 2, 3)])
    assert values[0].std() == pytest.approx(DEVIATION_DB, rel=0.02)
    np.testing.assert_allclose(np.corrcoef(values)[0], np.exp(-lags), atol=0.04)


@pytest.mark.parametrize("model", ["amorim", "umi-av"])
def test_two_ues_at_one_spot_meet_the_same_channel(model):
    ues = [still(*place) for place in np.tile(scattered(20) / [20, 20, 1], (2, 1))]
    cells = [(x_m, 0, 10, 0) for x_m in range(0, 800, 100)]
    same, own = (
        in_db(staged(cells, ues, channel={"model": model, "shadowing_follows": f}))[0] for f in ("place", "flight")
    )
    np.testing.assert_array_equal(same[:20], same[20:])
    assert np.abs(own[:20] - own[20:]).mean() > 1


def test_share_of_places_in_sight_is_the_models():
    ues = [still(300 * np.sin(angle), 300 * np.cos(angle), 1.5) for angle in np.linspace(0, 6.28, 200)]
    shares = [
        next(channel_at(staged([(0, 0, 35, 0)], ues, seed=seed, channel=PLACE | {"model": "rma-av"})))
        .channel.path_loss.in_sight()[0, :200]
        .mean()
        for seed in range(60)
    ]
    assert np.mean(shares) == pytest.approx(np.exp(-0.29), abs=0.03)


@pytest.mark.parametrize("follows", ["flight", "place"])
def test_sites_correlate_as_stated(follows):
    values = shadowing_db(scattered(4000), PLACE | {"shadowing_follows": follows, "site_correlation": 0.5})
    assert values.std() == pytest.approx(DEVIATION_DB, rel=0.05)
    assert np.corrcoef(values.T)[np.triu_indices(8, 1)].mean() == pytest.approx(0.5, abs=0.05)


def test_rings_repeat_so_that_every_site_sees_the_same():
    network = {"rings": 2, "wrap_around": True, "site_distance_m": 500} | OMNI
    layout = Network(small({"network": network})).layout
    above = {"mobility": {"model": "hover", "positions_m": np.column_stack([layout.x_m, layout.y_m])[::3].tolist()}}
    gains_db = in_db(small({"network": network, "channel.model": "free-space", "groups.drones": above}))[0, :, ::3]
    ground_m = 500 * np.repeat([0, 1, 3**0.5, 2], [1, 6, 6, 6])
    np.testing.assert_allclose(np.sort(-gains_db), np.tile(free_space_db(np.hypot(ground_m, 25)), (19, 1)), atol=0.002)


def test_flight_across_the_edge_of_rings_meets_no_jump_and_loads_all_cells_alike():
    keys = {"network": {"rings": 1, "wrap_around": True, "site_distance_m": 500} | OMNI, "duration_s": 200}
    fleet = Network(small(keys | {"groups.drones.count": 700})).fleet
    fixes = fleet.routes.fixes
    jump = np.flatnonzero((np.diff(fixes["time_s"]) == 0) & (np.diff(fixes["x_m"]) != 0))[:40]
    sides = [np.column_stack([fixes["x_m"], fixes["y_m"]])[jump + step].tolist() for step in (0, 1)]
    hovering = {"channel": PLACE, "groups.drones": {"mobility": {"model": "hover", "positions_m": sides[0] + sides[1]}}}
    gains_db = in_db(small(keys | hovering))[0]
    np.testing.assert_allclose(gains_db[:40], gains_db[40:], atol=0.01)
    late = [
        (np.interp(150, m.track.time_s, m.track.x_m), np.interp(150, m.track.time_s, m.track.y_m)) for m in fleet.roster
    ]
    assert np.mean(np.hypot(*np.transpose(late)) < 400) == pytest.approx(
        np.pi * 400**2 / (7 * 500**2 * 3**0.5 / 2), abs=0.05
    )


@pytest.mark.parametrize("network", [{}, {"wrap_around": True}, {"rings": 1, "wrap_around": True}])
def test_random_places_keep_their_distance(network):
    keys = {"groups.drones": {"count": 200, "mobility": {"model": "hover"}}, "duration_s": 0.01}
    result = run_small(keys | {"network": network | {"min_distance_m": 700}})
    apart_m = np.hypot(
        *(np.subtract.outer(result.trace[axis].to_numpy(), result.cells[axis].to_numpy()) for axis in ("x_m", "y_m"))
    )
    assert 700 <= apart_m.min() < 720
    with pytest.raises(netsim.InputError, match=r"min_distance_m.*no room"):
        run_small(keys | {"network": network | {"min_distance_m": 7000}})


@pytest.mark.parametrize(("kind", "wall_db", "deviation_db"), [("low-loss", 11.83, 4.4), ("high-loss", 22.43, 6.5)])
def test_indoor_ues_have_the_standards_floors_and_losses(kind, wall_db, deviation_db):
    # At 2 GHz. The lesser of two depths up to 25 m has a mean of 25/3 m, and a variance of 625/18 m².
    group = {"count": 3000, "mobility": {"model": "hover"}}
    keys = {"radio.carrier_ghz": 2, "channel.model": "free-space", "duration_s": 0.001, "controller.enabled": False}
    inside, outside = (
        run_small(keys | {"groups.drones": group | {"height_m": 9} | more}) for more in ({"indoor": kind}, {})
    )
    loss_db = inside.ues.coupling_loss_db - outside.ues.coupling_loss_db
    assert loss_db.mean() == pytest.approx(wall_db + 25 / 6, abs=0.35)
    assert loss_db.var() == pytest.approx(deviation_db**2 + 625 / 72, rel=0.08)
    heights_m = run_small(keys | {"groups.drones": group | {"indoor": kind}}).trace.height_m
    assert set(heights_m) == {1.5 + 3 * floor for floor in range(8)}
    assert heights_m.mean() == pytest.approx(9, abs=0.3)


def test_coupling_loss_and_geometry_by_hand():
    ues = netsim.run(staged([(0, 0, 30, 0), (3000, 0, 30, 0)], [still(1000, 0, 30)], network=OMNI)).ues
    assert (ues.coupling_loss_db[0], ues.geometry_db[0]) == pytest.approx((90.51, 6.02), abs=0.01)


@pytest.mark.parametrize(
    ("preset", "coupling_loss_db", "geometry_db"),
    [("uma", [86.0, 120.3, 150.4], [-1.0, 8.6, 25.6]), ("umi", [74.8, 112.2, 142.3], [-1.7, 7.3, 24.9])],
)
def test_calibration_meets_3gpps_median_of_the_companies(preset, coupling_loss_db, geometry_db):
    ues = netsim.run(scenarios.load(f"calibration-{preset}")).ues
    np.testing.assert_allclose(np.percentile(ues.coupling_loss_db, [5, 50, 95]), coupling_loss_db, atol=1.5)
    np.testing.assert_allclose(np.percentile(ues.geometry_db, [5, 50, 95]), geometry_db, atol=0.5)
