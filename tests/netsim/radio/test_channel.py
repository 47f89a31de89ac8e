import numpy as np
import pandas as pd
import pytest

from tests.netsim.worlds import gains_db, staged, still, track

OMNI = {"antenna": {"model": "omni", "gain_dbi": 0}}


def free_space_db(distance_m):
    return 20 * np.log10(4 * np.pi * distance_m * 0.8e9 / 299_792_458)


def test_sector_antenna_passes_the_ns3_vectors(shared):
    for row in pd.read_csv(shared / "reference/vectors/ns3_parabolic_antenna.csv").itertuples():
        antenna = {
            "gain_dbi": 0,
            "downtilt_deg": 0,
            "horizontal_beamwidth_deg": row.beamwidth_deg,
            "max_attenuation_db": row.max_attenuation_db,
        }
        angle = np.radians(row.azimuth_deg)
        ue = still(1000 * np.sin(angle), 1000 * np.cos(angle), 30)
        gain_db = gains_db(staged([(0, 0, 30, row.orientation_deg)], [ue], network={"antenna": antenna})).item()
        assert gain_db + free_space_db(1000) == pytest.approx(row.gain_db, abs=1e-3), row


def test_gains_equal_the_exact_formulas_within_a_thousandth_of_a_db():
    rng = np.random.default_rng(1)
    cells = np.column_stack([rng.uniform(-3000, 3000, (8, 2)), rng.uniform(10, 60, 8), rng.uniform(0, 360, 8)])
    ues = np.column_stack([rng.normal(0, 1, (500, 2)) * 10 ** rng.uniform(2, 4.5, (500, 1)), rng.uniform(0, 300, 500)])
    scenario = staged(cells, [still(*ue) for ue in ues], channel={"model": "amorim", "shadowing": False})

    east, north, up = (ues[:, None] - cells[None, :, :3]).transpose(2, 0, 1)
    sideways = (np.degrees(np.arctan2(east, north)) - cells[:, 3] + 180) % 360 - 180
    upwards = np.degrees(np.arctan2(up, np.hypot(east, north))) + 8.5
    antenna_db = 15 - np.minimum(12 * (sideways / 120) ** 2 + np.minimum(12 * (upwards / 13) ** 2, 20), 25)
    lg_height = np.log10(np.clip(ues[:, 2:], 1.5, 120))
    loss_db = 5 * (3.9 - 0.9 * lg_height) * np.log10(east**2 + north**2 + up**2) - 8.5 + 20.5 * lg_height
    np.testing.assert_allclose(gains_db(scenario)[0], antenna_db - loss_db, atol=1e-3, rtol=0)


def test_amorim_coefficients_can_be_replaced():
    fit = {"exponent": 2.1, "exponent_per_decade": 0, "intercept_db": 32.8, "intercept_per_decade_db": 0}
    channel = {"model": "amorim", "shadowing": False, "amorim": fit}
    scenario = staged([(0, 0, 60, 0)], [still(1000, 0, 60)], network=OMNI, channel=channel)
    assert gains_db(scenario).item() == pytest.approx(-(21 * 3 + 32.8), abs=1e-3)


def shadowing_db(speed_mps, ttis):
    cells = [(0, 0, 30, 0), (0, 0, 30, 120), (2000, 0, 30, 0), (0, 2000, 30, 0)]
    flights = [track((0, 500, 0, 60), (100, 500, 100 * speed_mps, 60))] * 4000
    with_and_without = [
        gains_db(
            staged(cells, flights, network=OMNI, channel={"model": "amorim", "shadowing": on}, duration_s=100),
            ttis,
        )
        for on in (True, False)
    ]
    return np.subtract(*with_and_without)


@pytest.mark.parametrize("step_ttis", [10, 185])
def test_shadowing_has_its_deviation_and_correlation_distance(step_ttis):
    shadow_db = shadowing_db(20, range(0, 1851, step_ttis))[:, :, 1:]  # 37 m of flight
    first, last = shadow_db[0].ravel(), shadow_db[-1].ravel()
    assert (first.mean(), last.mean()) == pytest.approx((0, 0), abs=0.12)
    assert (first.std(), last.std()) == pytest.approx((4.466, 4.466), rel=0.02)  # 8.2 − 2.1·lg 60
    assert np.corrcoef(first, last)[0, 1] == pytest.approx(np.exp(-1), abs=0.025)
    assert np.mean(np.abs(last) > 2 * 4.466) == pytest.approx(0.0455, abs=0.006)


def test_cells_of_a_site_share_shadowing_and_sites_do_not():
    correlation = np.corrcoef(shadowing_db(20, [0])[0].T)
    np.testing.assert_allclose(correlation[0], [1, 1, 0, 0], atol=0.05)


def test_shadowing_stands_still_while_the_ue_does():
    np.testing.assert_array_equal(*shadowing_db(0, [0, 5000]))
