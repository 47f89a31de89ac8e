from types import SimpleNamespace

import numpy as np
import pytest

from netsim import InputError
from scenarios.importers import formats
from scenarios.importers.network.sites import SiteFilter

BANDS = "CellName,Latitude,Longitude,Azimuth,EARFCN\na,0,10,0,6400\nb,0,10.01,-90,6400.0\nc,0,10,NE,199\n"


def read_sites(source, where):
    sites = formats.read_sites(source, SiteFilter(where))
    cells = sites.cells(source, np.full(len(sites.pattern_files), np.nan))
    return SimpleNamespace(cells=cells, origin=sites.origin, count=sites.count)


def test_the_plain_form_is_read_as_written(saved):
    cells = read_sites(saved("name,x_m,y_m,height_m,azimuth_deg,downtilt_deg\n007,1,2,30,40,5\nb,6,7,,8,\n"), {}).cells
    assert cells.name == ("007", "b")
    np.testing.assert_array_equal(
        [cells.x_m, cells.y_m, cells.height_m, cells.azimuth_deg, cells.downtilt_deg],
        [[1, 6], [2, 7], [30, np.nan], [40, 8], [5, np.nan]],
    )


def test_a_site_with_no_azimuth_gets_three_sectors_once(saved):
    sites = read_sites(saved("site,x_m,y_m,azimuth\nhill,0,0,\nhill,0,0,\ndale,900,0,10\n"), {})
    assert sites.cells.name == ("hill-a", "hill-b", "hill-c", "dale")
    assert (sites.count, sites.cells.azimuth_deg.tolist()) == (2, [30, 150, 270, 10])


def test_repeated_names_become_unique(saved):
    cells = read_sites(saved("name,x_m,y_m,azimuth\na,0,0,0\na,0,0,90\na (2),0,0,180\n"), {}).cells
    assert cells.name == ("a", "a (3)", "a (2)")


def test_an_operators_sheet_adds_its_tilts(saved):
    text = "Lat,Long,Tower Height,Antenna Height,Azimuth,E-TILT,M-TILT\n5,5,40,25M,0,2,3\n5,5,40,22 M,120°,4,\n"
    cells = read_sites(saved(text, "cp1252"), {}).cells
    assert (cells.height_m.tolist(), cells.downtilt_deg.tolist()) == ([25, 22], [5, 4])


@pytest.mark.parametrize("where", [{"earfcn": 6400.0}, {"EARFCN": "6400"}, {"Cell Name": ["A", "b"]}])
def test_rows_that_the_filter_drops_are_not_read(saved, where):
    cells = read_sites(saved(BANDS), where).cells
    assert cells.azimuth_deg.tolist() == [0, 270]
    assert np.diff(cells.x_m) == pytest.approx(6_378_137 * np.radians(0.01))


def test_several_carriers_are_pointed_out(saved):
    source = saved(BANDS.replace("NE", "45"))
    read_sites(source, {})
    assert any("EARFCN" in line and "sites_where" in line for line in source.assumptions)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({}, 'row 4, column "Azimuth": "NE" is not a number; use degrees'),
        ({"EARFNC": 1}, 'is not there; use "EARFCN"'),
        ({"EARFCN": 1}, 'no row has EARFCN = 1; .*"6400"'),
    ],
)
def test_a_bad_list_or_filter_is_refused_with_the_mend(saved, where, message):
    with pytest.raises(InputError, match=message):
        read_sites(saved(BANDS), where)
