import numpy as np
import pytest
import shapely

from tests.netsim.worlds import run_small

COARSE = {"duration_s": 100, "controller.enabled": False, "radio.tti_ms": 100, "channel.update_ms": 100}


def test_random_waypoint_keeps_its_speed_and_stays_in_the_network():
    result = run_small(COARSE | {"groups.drones.mobility.speed_mps": 100})
    trace = result.trace
    steps_m = np.hypot(*trace.groupby("ue")[["x_m", "y_m"]].diff().dropna().to_numpy().T)
    assert (np.median(steps_m), steps_m.max()) == pytest.approx((10, 10))
    assert shapely.contains_xy(shapely.from_wkt(result.areas.wkt[0]).buffer(0.01), trace.x_m, trace.y_m).all()


def test_in_cell_ues_stay_in_the_cell_that_serves_them():
    result = run_small(COARSE | {"groups.drones.mobility": {"model": "in-cell"}, "handover.model": "none"})
    hexagons = shapely.from_wkt(result.cells.set_index("cell").wkt[result.trace.cell])
    assert shapely.contains_xy(hexagons.to_numpy(), result.trace.x_m, result.trace.y_m).all()
    assert result.trace.cell.nunique() == 12


def test_hovering_ues_stay_where_they_are_put():
    trace = run_small({"groups.drones": {"mobility": {"model": "hover", "positions_m": [[5, 6], [7, 8]]}}}).trace
    assert trace[["x_m", "y_m"]].drop_duplicates().to_numpy().tolist() == [[5, 6], [7, 8]]
