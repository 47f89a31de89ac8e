import numpy as np
import pytest
import shapely

from netsim.geometry.airspace import Airspace
from netsim.geometry.coverage import cell_polygons, network_area
from netsim.geometry.layout import lay_out
from netsim.mobility.roaming import roam
from tests.netsim.worlds import small, staged


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 3), (3, 2), (4, 4)])
def test_hexagons_tile_the_area_without_gaps_or_overlaps(rows, columns):
    scenario = small({"network": {"rows": rows, "columns": columns}})
    layout = lay_out(scenario.network, scenario.inputs)
    area = network_area(layout, scenario.network)
    expected_m2 = rows * columns * 2000**2 * np.sqrt(3) / 2
    assert (area.geom_type, len(area.interiors)) == ("Polygon", 0)
    assert area.area == pytest.approx(expected_m2, rel=1e-5)
    assert shapely.area(cell_polygons(layout, scenario.network)).sum() == pytest.approx(expected_m2)


def test_listed_cells_split_the_area_and_lie_ahead_of_their_antennas():
    scenario = staged([(0, 0, 30, 90), (0, 0, 20, 270), (3000, 0, 30, 0)], [])
    layout = lay_out(scenario.network, scenario.inputs)
    east, west, far = cell_polygons(layout, scenario.network)
    assert (list(layout.site), list(layout.mount)) == ([0, 0, 1], [0, 1, 2])
    assert shapely.contains_xy([east, west, far], [100, -100, 2000], 0).all()
    assert east.area + west.area + far.area == pytest.approx(3000 * 1000 + np.pi * 500**2, rel=1e-3)


def test_way_round_an_obstacle_is_the_shortest():
    airspace = Airspace(shapely.box(-10, -10, 10, 10) - shapely.box(-1, -3, 1, 5))
    corners = airspace.join(np.array([[-5.0, 0], [5, 0], [5, 5]]))
    assert corners.tolist() == [[-5, 0], [-1, -3], [1, -3], [5, 0], [5, 5]]


def random_places(area, count):
    airspace, rng = Airspace(area), np.random.default_rng(1)
    return np.array([airspace.random_place(rng) for _ in range(count)])


def test_random_places_are_uniform():
    area = shapely.Polygon([(0, 0), (4, 0), (4, 1), (1, 1), (1, 3), (0, 3)])
    x, y = random_places(area, 20_000).T
    assert shapely.contains_xy(area, x, y).all()
    assert [np.mean(y > 1), np.mean(x > 3), np.mean(y < 0.5)] == pytest.approx([2 / 6, 1 / 6, 2 / 6], abs=0.01)


def relisted(area, seed):
    """The same ground, as another GEOS might list it: other orders, ring starts, directions and rounding."""
    rng = np.random.default_rng(seed)

    def ring(line):
        corners = shapely.get_coordinates(line)[:-1]
        corners = np.insert(corners, 1, corners[:2].mean(axis=0), axis=0)
        corners = np.roll(corners, rng.integers(len(corners)), axis=0)[:: rng.choice([-1, 1])]
        return corners + rng.normal(0, 1e-13, corners.shape)

    parts = rng.permutation(shapely.get_parts(area))
    return shapely.MultiPolygon(
        [(ring(part.exterior), [ring(hole) for hole in rng.permutation(list(part.interiors))]) for part in parts]
    )


BLOCKS = shapely.union_all([shapely.box(x, y, x + 20, y + 20) for x in range(5, 100, 25) for y in range(5, 100, 25)])
TOWN = (shapely.box(0, 0, 105, 105) - BLOCKS) | shapely.Polygon([(110, -20), (170, 40), (120, 60)])


@pytest.mark.parametrize("seed", range(5))
def test_routes_depend_on_the_ground_and_not_on_how_it_is_listed(seed):
    """Between square blocks, many ways are equally short."""
    one, other = (
        roam(Airspace(area), np.random.default_rng(seed), lambda draw: draw(), 10, 50, 0, 1000)
        for area in (TOWN, relisted(TOWN, seed))
    )
    assert np.array([one.x_m, one.y_m]) == pytest.approx(np.array([other.x_m, other.y_m]), abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_of_two_equal_detours_the_same_is_always_taken(seed):
    area, ends = shapely.box(-10, -10, 10, 10) - shapely.box(-1, -3, 1, 3), np.array([[-5.0, 0], [5, 0]])
    assert Airspace(relisted(area, seed)).join(ends) == pytest.approx(Airspace(area).join(ends))


def test_a_place_has_the_drawn_shares_of_the_ground_to_its_south_and_west():
    shares = np.random.default_rng(1).random((200, 2))
    places = random_places(TOWN, 200)
    for (x, y), expected in zip(places, shares, strict=True):
        west, across = ((TOWN & shapely.LineString([(-1, y), (end, y)])).length for end in (x, 200))
        assert [(TOWN & shapely.box(-1, -99, 200, y)).area / TOWN.area, west / across] == pytest.approx(expected)


def test_outline_of_a_grid_has_exactly_the_corners_of_its_hexagons():
    scenario = small({"network": {"rows": 1, "columns": 1}})
    corners = shapely.get_coordinates(network_area(lay_out(scenario.network, scenario.inputs), scenario.network))[:-1]
    assert np.sort(np.hypot(*corners.T)) == pytest.approx(np.repeat([1, 3**0.5, 2], [3, 6, 3]) * 2000 / 3, abs=1e-9)
