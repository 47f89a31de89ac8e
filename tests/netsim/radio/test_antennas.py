import numpy as np
import pytest

from tests.netsim.radio.probes import OMNI, free_space_db, in_db
from tests.netsim.worlds import small, staged, still


def directions(azimuth_deg, zenith_deg):
    azimuth, zenith = np.radians(np.broadcast_arrays(azimuth_deg, zenith_deg))
    return np.column_stack([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)])


def array_dbi(azimuth_deg, zenith_deg, **antenna):
    ues = [still(*place) for place in 100 * directions(azimuth_deg, zenith_deg) + (0, 0, 200)]
    scenario = staged([(0, 0, 200, 0)], ues, network={"antenna": {"model": "array"} | antenna})
    return in_db(scenario).ravel() + free_space_db(100)


def test_array_has_the_reference_gains():
    found = array_dbi(0, [102, 90, 80, 60], downtilt_deg=12)
    np.testing.assert_allclose(found, [16.622, 2.903, 3.628, -8.580], atol=1e-3, rtol=0)


@pytest.mark.parametrize(("elements", "spacing"), [(1, 0.5), (10, 0.8), (16, 2)])
def test_array_equals_the_sum_over_its_elements(elements, spacing):
    azimuth, zenith = np.random.default_rng(1).uniform((-180, 1), (180, 179), (1000, 2)).T
    element_dbi = 8 - np.minimum(12 * ((zenith - 90) / 65) ** 2 + 12 * (azimuth / 65) ** 2, 30)
    phases = np.outer(np.cos(np.radians(zenith)) - np.cos(np.radians(96)), 2 * np.pi * spacing * np.arange(elements))
    factor = np.maximum(abs(np.exp(1j * phases).sum(axis=1)) ** 2 / elements, 1e-3)
    found = array_dbi(azimuth, zenith, downtilt_deg=6, elements=elements, spacing_wavelengths=spacing)
    np.testing.assert_allclose(found, element_dbi + 10 * np.log10(factor), atol=5e-3, rtol=0)


def beam_dbi(antenna, **reading):
    """Towards masts 1 km from a UE: north, 30° and 60° east of north, south, and north but 30° up."""
    masts = 1000 * directions([0, 30, 60, 180, 0], [90, 90, 90, 90, 60]) + (0, 0, 50)
    scenario = staged([(*mast, 0) for mast in masts], [still(0, 0, 50)], network=OMNI, group={"antenna": antenna})
    return in_db(scenario, **reading).ravel() + free_space_db(1000)


def test_beam_points_at_the_serving_site():
    antenna = {"beamwidth_deg": 60, "gain_dbi": 10, "side_lobe_db": 25}
    np.testing.assert_allclose(beam_dbi(antenna), [10, 7, -2, -15, 7], atol=1e-3)
    np.testing.assert_allclose(beam_dbi(antenna, serving=1, which="mean_gains")[:4], [7, 10, 7, -15], atol=1e-3)
    np.testing.assert_allclose(beam_dbi(antenna, which="measured_gains"), 10, atol=1e-3)


@pytest.mark.parametrize("beamwidth_deg", [10, 60, 360])
def test_beam_radiates_as_much_as_an_isotropic_antenna(beamwidth_deg):
    """From overhead, with the serving mast straight below and the other at every angle from it."""
    angle = np.radians(np.arange(0.125, 180, 0.25))
    height_m = 2000 + 100 * np.cos(angle)
    ues = [still(x_m, 0, up_m) for x_m, up_m in zip(100 * np.sin(angle), height_m, strict=True)]
    beam = {"antenna": {"beamwidth_deg": beamwidth_deg}}
    cells = [(0, 0, -1e8, 0), (0, 0, 2000, 0)]
    gain = 10 ** ((in_db(staged(cells, ues, network=OMNI, group=beam))[0, :, 1] + free_space_db(100)) / 10)
    assert np.average(gain, weights=np.sin(angle)) == pytest.approx(1, abs=2e-3)


def test_a_beam_leaves_other_groups_alone():
    plain, beamed = (
        in_db(small({"groups": {"a": {"count": 5}, "b": {"count": 5, "antenna": antenna}}}))[0]
        for antenna in ({}, {"beamwidth_deg": 40, "gain_dbi": 9})
    )
    np.testing.assert_array_equal(beamed[:5], plain[:5])
    np.testing.assert_allclose(beamed[5:, :3] - plain[5:, :3], 9, atol=1e-3)
