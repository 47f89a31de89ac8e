import numpy as np
import pytest

import scenarios
from netsim.geometry.layout import lay_out
from tests.netsim.radio.probes import OMNI, free_space_db, in_db


def grid(rows, columns, places_m=((0, 0),), wrap_around=True, **network):
    return scenarios.load(
        {
            "network": {"rows": rows, "columns": columns, "wrap_around": wrap_around} | network,
            "channel": {"model": "free-space"},
            "groups": {"ue": {"mobility": {"model": "hover", "positions_m": np.array(places_m).tolist()}}},
        }
    )


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 9), (3, 3), (4, 4), (5, 2), (7, 1)])
def test_each_site_is_seen_at_its_nearest_copy_from_anywhere(rows, columns):
    places_m = np.random.default_rng(1).uniform(-30_000, 30_000, (200, 2))
    scenario = grid(rows, columns, places_m, **OMNI)
    layout = lay_out(scenario.network, scenario.inputs)
    across, up = np.mgrid[-40:41, -25:26].reshape(2, -1)
    copies = 2000 * (across * columns + up * (rows % 2 / 2 + 1j * rows * np.sqrt(3) / 2))
    offsets = (places_m @ [1, 1j])[:, None] - (layout.x_m + 1j * layout.y_m)[::3]
    ground_m = np.array([abs(row[:, None] - copies).min(axis=1) for row in offsets])
    np.testing.assert_allclose(in_db(scenario)[0, :, ::3], -free_space_db(np.hypot(ground_m, 25)), atol=1e-3, rtol=0)


def interference_spread_db(rows, columns, wrap_around):
    """Over like sectors, with a UE at the same place in every cell."""
    layout = lay_out(grid(rows, columns).network, grid(rows, columns).inputs)
    angle = np.radians(layout.azimuth_deg + 11)
    places_m = np.column_stack([layout.x_m + 610 * np.sin(angle), layout.y_m + 610 * np.cos(angle)])
    gains = 10 ** (in_db(grid(rows, columns, places_m, wrap_around))[0] / 10)
    interference_db = 10 * np.log10(gains.sum(axis=0) - gains.diagonal())
    return np.ptp(interference_db.reshape(-1, 3), axis=0).max()


@pytest.mark.parametrize(("rows", "columns"), [(4, 4), (5, 3)])
def test_edge_cells_match_centre_cells_only_with_wrap_around(rows, columns):
    wrapped_db, plain_db = (interference_spread_db(rows, columns, wrap) for wrap in (True, False))
    assert wrapped_db < 1e-3
    assert plain_db > 1
