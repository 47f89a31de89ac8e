import json

import pytest
from pyproj import Geod

from netsim import InputError
from scenarios.importers.describe import describe


@pytest.fixture
def real(shared):
    expected = json.loads((shared / "real" / "expected.json").read_text())
    return lambda name: (describe(shared / "real" / name), expected[name])


@pytest.mark.parametrize("name", ["simple", "survey", "aerpaw_orbit", "corridor", "geofence"])
def test_a_real_plan_has_its_length_with_the_way_home(real, name):
    facts, expected = real(f"flights/qgc_{name}.plan")
    way_home_m = Geod(ellps="WGS84").inv(*expected["last_latlon"][::-1], *expected["home"][1::-1])[2]
    length_m = expected["path_length_from_home_m"] + way_home_m * ("20" in expected["commands"])
    assert facts["flights"][0]["length_m"] == pytest.approx(length_m, abs=0.02)
    assert facts["flights"][0]["max_height_m"] == expected["max_alt_m"]


@pytest.mark.parametrize(("name", "cause"), [("structure_scan", "holds no points"), ("jumps", "under the ground")])
def test_a_real_plan_that_cannot_be_flown_names_the_cause(real, name, cause):
    with pytest.raises(InputError, match=cause):
        real(f"flights/qgc_{name}.plan")


@pytest.mark.parametrize("name", ["airdata_mini2_feet", "dji_txtlog_p4"])
def test_a_real_log_has_its_length_duration_and_height(real, name):
    facts, expected = real(f"flights/{name}.csv")
    (flight,) = facts["flights"]
    assert flight["length_m"] == pytest.approx(expected["path_length_m"], abs=0.2)  # repeated times are skipped
    assert (flight["duration_s"], flight["max_height_m"]) == pytest.approx(
        (expected["duration_s"], expected["max_alt_m"])
    )


@pytest.mark.parametrize(("name", "cells_a_row"), [("nsg_crawley_azimuth", 1), ("acma_optus_melbourne", 3)])
def test_a_real_site_list_has_its_sites_and_cells(real, name, cells_a_row):
    facts, expected = real(f"sites/{name}.csv")
    assert (facts["sites"], facts["cells"]) == (expected["distinct_positions"], cells_a_row * expected["rows"])
