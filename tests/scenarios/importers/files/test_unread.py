import pytest

from netsim import InputError
from scenarios.importers.describe import describe
from scenarios.importers.formats import read_zones
from tests.scenarios.importers import samples

GML = 'xmlns:gml="http://www.opengis.net/gml/3.2"'
TEXTS = {
    "NSMA.*MSI": "REVNUM:,NSMA WG16.99.050\nMDGAIN:,17\nPATCUT:,H\n-180,-25,\n",
    "AIXM.*GeoJSON": f'<?xml version="1.0"?>\n<message:AIXMBasicMessage {GML}></message:AIXMBasicMessage>',
    "OpenAir": "* a comment\nAC R\nAN Range\nAL GND\nV X=52:00:00 N 009:00:00 E\nDC 2\n",
    "GML.*ogr2ogr": f'<?xml version="1.0"?>\n<wfs:FeatureCollection {GML}></wfs:FeatureCollection>',
    "TopoJSON": '{"type": "Topology", "objects": {"a": {"type": "Point", "coordinates": [1, 2]}}}',
    "Esri JSON": '{"geometryType": "esriGeometryPolygon", "features": []}',
    "Mission Planner": "#saved by Mission Planner 1.3.80\n52.1 9.1\n52.2 9.1\n52.2 9.2\n",
    "template of a DJI": "<kml><Folder><wpml:templateType>waypoint</wpml:templateType></Folder></kml>",
    "INAV": '<mission><missionitem no="1" action="WAYPOINT" lat="52" lon="9" alt="30"/></mission>',
    "IGC.*gpsbabel": "AXXX001\nHFDTE010325\nB1000005200000N00900000EA0010000100\n",
    "NMEA": "$GNGGA,100000.00,5200.000,N,00900.000,E,1,08,0.9,100.0,M,46.9,M,,*47\n",
    "TCX": "<TrainingCenterDatabase></TrainingCenterDatabase>",
}
BINARIES = {
    "a shapefile": (9994).to_bytes(4) + bytes(96),
    "zipped shapefile": samples.zipped(zones_dbf="", zones_shp=""),
    "GeoPackage": b"SQLite format 3\0" + bytes(52) + b"GPKG",
    "FIT": b"\x0e\x20" + bytes(6) + b".FIT",
}


@pytest.mark.parametrize("cause", TEXTS)
def test_text_is_refused_by_its_name_however_it_is_saved(saved, cause):
    for source in saved(TEXTS[cause]), saved(TEXTS[cause].lower().replace("\n", "\r\n"), "utf-16"):
        with pytest.raises(InputError, match=cause):
            read_zones(source)


@pytest.mark.parametrize("cause", BINARIES)
def test_binary_is_refused_by_its_name(tmp_path, cause):
    (tmp_path / "input").write_bytes(BINARIES[cause])
    with pytest.raises(InputError, match=cause):
        describe(tmp_path / "input")


def test_a_drawing_that_only_declares_such_a_namespace_is_read(saved):
    assert len(read_zones(saved(samples.KML_AREA.replace("<kml>", f'<kml {GML} xmlns:aixm="x">')))) == 1


@pytest.mark.parametrize("comment", ["# export", "\n// one\n// two", "/* one\n two */", "```json"])
def test_json_under_a_comment_is_named(saved, comment):
    with pytest.raises(InputError, match="JSON under a comment"):
        read_zones(saved(comment + '\n[\n {\n  "lat": 52, "lon": 9\n }\n]'))
