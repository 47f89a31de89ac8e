import numpy as np
import pytest
import shapely

from netsim.geometry.airspace import Airspace
from netsim.geometry.coverage import cell_polygons, network_area
from netsim.geometry.layout import lay_out
from tests.netsim.worlds import small, staged


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 3), (3, 2), (4, 4)])
def test_hexagons_tile_the_area_without_gaps_or_overlaps(rows, columns):
    scenario = small({"network": {"rows": rows, "columns": columns}})
    layout = lay_out(scenario)
    area = network_area(layout, scenario.network)
    expected_m2 = rows * columns * 2000**2 * np.sqrt(3) / 2
    assert (area.geom_type, len(area.interiors)) == ("Polygon", 0)
    assert area.area == pytest.approx(expected_m2, rel=1e-5)
    assert shapely.area(cell_polygons(layout, scenario.network)).sum() == pytest.approx(expected_m2)


def test_listed_cells_split_the_area_and_lie_ahead_of_their_antennas():
    scenario = staged([(0, 0, 30, 90), (0, 0, 20, 270), (3000, 0, 30, 0)], [])
    layout = lay_out(scenario)
    east, west, far = cell_polygons(layout, scenario.network)
    assert (list(layout.site), list(layout.mount)) == ([0, 0, 1], [0, 1, 2])
    assert shapely.contains_xy([east, west, far], [100, -100, 2000], 0).all()
    assert east.area + west.area + far.area == pytest.approx(3000 * 1000 + np.pi * 500**2, rel=1e-3)


def test_way_round_an_obstacle_is_the_shortest():
    airspace = Airspace(shapely.box(-10, -10, 10, 10) - shapely.box(-1, -3, 1, 5))
    corners = airspace.join(np.array([[-5.0, 0], [5, 0], [5, 5]]))
    assert corners.tolist() == [[-5, 0], [-1, -3], [1, -3], [5, 0], [5, 5]]


def test_random_places_are_uniform():
    area = shapely.Polygon([(0, 0), (4, 0), (4, 1), (1, 1), (1, 3), (0, 3)])
    x, y = Airspace(area).random_places(np.random.default_rng(1), 20_000).T
    assert shapely.contains_xy(area, x, y).all()
    assert [np.mean(y > 1), np.mean(x > 3), np.mean(y < 0.5)] == pytest.approx([2 / 6, 1 / 6, 2 / 6], abs=0.01)
