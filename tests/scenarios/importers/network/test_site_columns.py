"""Site lists under the names and in the shapes of regulators and planning tools."""

import csv
import io
import json

import numpy as np
import pytest

from netsim import InputError
from scenarios.importers import formats
from scenarios.importers.network.sites import SiteFilter
from scenarios.importers.opening import open_source


@pytest.fixture
def read(tmp_path):
    """The first cell's latitude, longitude, height, azimuth and downtilt, and the warnings."""

    def read(text, encoding="utf-8", built_in_deg=np.nan, **columns):
        (tmp_path / "input").write_bytes(text.encode(encoding))
        source = open_source(tmp_path / "input", columns)
        sites = formats.read_sites(source, SiteFilter())
        cells = sites.cells(source, np.full(len(sites.pattern_files), built_in_deg))
        place = sites.origin.to_degrees(cells.x_m[:1], cells.y_m[:1])
        values = (*place, cells.height_m, cells.azimuth_deg, cells.downtilt_deg)
        return [round(float(value[0]), 6) for value in values], source.warnings

    return read


CELL = [46.5, -7.25, 32, 10, 6]
REST = {"height": 32, "azimuth": 10, "tilt": 6}
PLACE = {"lat": 46.5, "lon": -7.25}
AIMED = PLACE | {"height": 32, "azimuth": 10}
ROWS = [
    PLACE | {"SITE_ELEV": 412, "STUCT_HT": 37, "TX_ANT_HT": 32, "TX_ANT_AZIM": 10, "TX_ANT_ELEV_ANGLE": -6},
    PLACE | {"Height": 37, "TxAntennaHeight": 32, "RxAntennaHeight": 2, "AntAzimuthDeg": 10, "Sector Downtilt": 6},
    {"Site_Lat_Dec": 46.5, "Site_Long_Dec": -7.25, "Tower Height": 40, "Cell Height (m)": 32, "DIR": 10, "Tilt": 6},
    {"Sitelat": 46.5, "Sitelng": -7.25, "AER_NB_ALT_BAS": 32, "AER_NB_AZIMUT": 10, "Total Tilt": 6},
    {"lat_degrees": 46, "lat_minutes": 29, "lat_seconds": 60, "long_degrees": 7, "long_minutes": 15}
    | {"long_direction": "W", **REST},
    AIMED | {"Mechanical Downtilt (°)": 2, "Additional Electrical Downtilt (°)": 4},
    AIMED | {"Downtilt": 2, "Additional Electrical Downtilt": 4},
    AIMED | {"Mech_DT": 1, "ANT_ELEC_DOWNTILT": 2, "Digital Tilt": 3},
    AIMED | {"Total tilt": 6, "M-Tilt": 1, "E-Tilt": 2, "Digital Tilt": 3},
    {"GPS": "46.5 -7.25", **REST},
    {"Lat/Long": "(46.5, -7.25)", **REST},
    {"Position (lon, lat)": "-7.25,46.5,412", **REST},
    {"geo_point_2d": "46,5 -7,25", **REST},
    {"Location": "2 Long hill road", "Coordinates": """46°30'00"N 7°15'00"W""", **REST},
    {"Location": "N46.5, W7.25", **REST},
    {"address": "1 Lat lane", "geo_shape": "{'coordinates': [-7.25, 46.5], 'type': 'Point'}", **REST},
]


def as_table(row, separator=",", end="\n", case=str):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end).writerows([map(case, row), row.values()])
    return text.getvalue()


@pytest.mark.parametrize("row", ROWS, ids=",".join)
def test_a_list_gives_the_same_cell_however_it_is_named_and_saved(read, row):
    assert read(as_table(row)) == (CELL, [])
    assert read(as_table(row, ";", "\r\n", str.upper), "cp1252") == (CELL, [])
    assert read(as_table(row, "\t", "\r", str.lower), "utf-16") == (CELL, [])
    assert read(json.dumps([row], indent=1), "utf-8-sig") == (CELL, [])


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"count": 1, "results": [PLACE | REST], "links": [{"rel": "next"}]}),
        json.dumps(PLACE | REST) + "\n" + json.dumps(PLACE | REST) + "\n",
        json.dumps([{"location": PLACE, "ground": {"height": 412}, "antenna": REST}]),
        json.dumps([{**PLACE, "height": 32, "sectors": [{"azimuth": 10, "tilt": 6}, {"azimuth": 130}]}]),
        json.dumps([{"fields": REST, "geometry": {"type": "Point", "coordinates": [-7.25, 46.5]}}]),
    ],
    ids=["wrapped", "a line each", "nested", "sectors", "fields"],
)
def test_records_may_be_wrapped_and_nested(read, text):
    assert read(text) == (CELL, [])


def test_a_bad_record_is_named_by_its_number(read):
    with pytest.raises(InputError, match='record 2, column "azimuth": "NE" is not a number'):
        read(json.dumps([AIMED, AIMED | {"azimuth": "NE"}]))


def test_an_additional_tilt_comes_on_top_of_the_patterns(read):
    row = AIMED | {"Mechanical Downtilt": 1, "Additional Electrical Downtilt": 2}
    assert read(as_table(row), built_in_deg=3) == (CELL, [])


@pytest.mark.parametrize(
    ("row", "key", "header"),
    [
        (PLACE | {"height": 32, "tilt": 6, "Azimuth of panel": 10}, "azimuth_deg", "Azimuth of panel"),
        (PLACE | {"azimuth": 10, "tilt": 6, "Mounting height": 32}, "height_m", "Mounting height"),
        (PLACE | {"azimuth": 10, "tilt": 6, "Mast height": 40, "Panel hgt": 32}, "height_m", "Panel hgt"),
        (AIMED | {"Neigung": 6}, "downtilt_deg", "Neigung"),
        (AIMED | {"M-Tilt": 2, "Tilt offset": 4}, "additional_tilt_deg", "Tilt offset"),
        (AIMED | {"Elevation angle": 6}, "downtilt_deg", "Elevation angle"),
        (AIMED | {"Antenna Elevation": -6}, "uptilt_deg", "Antenna Elevation"),
        (AIMED | {"Tilt": 4, "E-Tilt": 2}, "mechanical_tilt_deg", "Tilt"),
        (AIMED | {"Tilt": -6}, "uptilt_deg", "Tilt"),
        ({"Coordinates": "-7.25 46.5", **REST}, "lon_lat", "Coordinates"),
        ({"TX_LAT": 1, "lon": -7.25, "Panel lat": 46.5, **REST}, "latitude", "Panel lat"),
    ],
)
def test_a_doubtful_column_is_a_warning_with_the_key_that_settles_it(read, row, key, header):
    (warning,) = read(as_table(row))[1]
    assert f'columns = {{{key} = "{header}"}}' in warning
    assert read(as_table(row), **{key: header}) == (CELL, [])


def test_heights_of_the_land_are_a_warning_only_where_they_are_used(read):
    assert "over 200 m" in read(as_table(PLACE | {"height": 444}))[1][0]
    assert not read(as_table(PLACE | {"SITE_ELEV": 412, "TX_ANT_DIRECTIONAL": "N", "Tilt note": "", "Weight": 9}))[1]


def test_the_places_of_two_things_are_refused(read):
    with pytest.raises(InputError, match="both give latitude"):
        read("uav_lat,uav_lon,bs_lat,bs_lon\n5,5,6,6\n")


def test_one_column_may_be_named_for_both_degrees(read):
    assert read(as_table({"Fix": "46.5 -7.25", **REST}), latitude="Fix", longitude="Fix") == (CELL, [])


def test_cells_that_are_marked_as_off_are_a_warning(read):
    assert 'sites_where = {"Active" = "True"}' in read("lat,lon,Active\n46,7,False\n46.1,7,True\n")[1][0]
    assert not read("lat,lon,Active\n46,7,True\n")[1]
