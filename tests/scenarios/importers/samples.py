"""Small files of every form. At the equator 0.001° is 111.319 m east, or 110.574 m north."""

import gzip
import io
import json
import re
import zipfile

import openpyxl

EAST_M, NORTH_M = 111.319, 110.574

WPL = """QGC WPL 110
0\t1\t0\t16\t0\t0\t0\t0\t0.0\t10.0\t200\t1
# take off, and go 0.001° east at 5 m/s, three times over
1\t0\t3\t22\t0\t0\t0\t0\t0\t0\t30\t1
2\t0\t2\t178\t1\t5\t0\t0\t0\t0\t0\t1
3\t0\t0\t16\t0\t0\t0\t0\t0.0\t10.001\t230\t1
4\t0\t10\t19\t7\t0\t0\t0\t0.0\t10.0\t30\t1
5\t0\t2\t177\t3\t2\t0\t0\t0\t0\t0\t1
6\t0\t2\t20\t0\t0\t0\t0\t0\t0\t0\t1
"""
LITCHI = """latitude, longitude, altitude(ft), curvesize(ft), actiontype1, actionparam1, altitudemode, speed(m/s)
0, 10, 100, 0, 0, 2500, 0, 5
0, 10.001, 100, 0, 1, 999, 0, 0
0.001, 10.001, 100, 0, -1, 0, 0, 1
"""
GPX = """<?xml version="1.0"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><metadata><time>2020-01-01T00:00:00Z</time></metadata>
<trk><name>a</name><trkseg>
<trkpt lon="10" lat="0"><ele>400</ele><time>2025-03-01T10:00:00Z</time></trkpt>
<trkpt lat="0" lon="10.001"><ele>450</ele><time>2025-03-01T10:00:10.5Z</time></trkpt>
</trkseg><trkseg/><trkseg>
<trkpt lat="0.01" lon="10"><ele>480</ele><time>2025-03-01T12:01:00+02:00</time></trkpt>
<trkpt lat="0.011" lon="10"><ele>470</ele><time>2025-03-01T10:01:20Z</time></trkpt>
</trkseg></trk></gpx>
"""
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name>Home</name><Point><altitudeMode>absolute</altitudeMode><coordinates>10,0,400</coordinates></Point></Placemark>
<Placemark><LineString><coordinates>10,0,430 10.001,0,430
10.001,0.001,440</coordinates><altitudeMode>absolute</altitudeMode></LineString></Placemark>
</Document></kml>
"""
KML_TRACK = """<kml xmlns:gx="x"><Placemark><gx:Track><altitudeMode>relativeToGround</altitudeMode>
<when>2025-03-01T10:00:00Z</when><when>2025-03-01T10:00:04Z</when><when>2025-03-01T10:00:09Z</when>
<gx:coord>10 0 20</gx:coord><gx:coord/><gx:coord>10.001 0 25</gx:coord>
</gx:Track></Placemark></kml>
"""
WPML = """<kml xmlns:wpml="x"><Document><Folder><wpml:executeHeightMode>relativeToStartPoint</wpml:executeHeightMode>
<Placemark><Point><coordinates>10,0</coordinates></Point><wpml:executeHeight>45</wpml:executeHeight>
<wpml:waypointSpeed>4</wpml:waypointSpeed></Placemark>
<Placemark><Point><coordinates>10.001,0</coordinates></Point><wpml:executeHeight>45</wpml:executeHeight></Placemark>
</Folder></Document></kml>
"""
NS2 = """$node_(1) set X_ 0
$node_(1) set Y_ 0.0
$node_(1) set Z_ 0
$god_ set-dist 0 1 2
$ns_ at 2.0 "$node_(1) setdest 100 0 10"
# $ns_ at 3.0 "$node_(1) setdest 9 9 9"
$ns_ at 6.0 "$node_(1) setdest 40 30 5"
"""
AIRDATA = """time(millisecond),datetime(utc),latitude,longitude, height_above_takeoff(feet),altitude(feet),mileage
0,2025-03-01 10:00:00,0,10,0,1000,Subscribe to see
8500,2025-03-01 10:00:08,0,10.001,100,1100,Subscribe to see
"""
DJI = """CUSTOM.updateTime,HOME.latitude,HOME.longitude,OSD.latitude,OSD.longitude,OSD.height [m]
2025/03/01 10:00:00.100,5,5,0,10,0
2025/03/01 10:00:00.100,5,5,0,10,0
2025/03/01 10:00:06.600,5,5,0,10.001,12
"""
OPENCELLID = "LTE,262,1,5,11,,10.0,0.0,1,1,1,1,1,\nGSM,262,1,5,12,,10.01,0.0,1,1,1,1,1,\nLTE,262,1,5,13,,,,1,1,1,1,1,\n"


def features(*pairs):
    listed = [{"type": "Feature", "geometry": geometry, "properties": properties} for geometry, properties in pairs]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def square(west, south, side):
    return [[west, south], [west, south + side], [west + side, south + side], [west + side, south], [west, south]]


POINTS = features(
    ({"type": "Point", "coordinates": [10, 0]}, {"latitude": "460708", "structure_height": "30", "Azimute": "40"}),
    (None, {}),
    ({"type": "Point", "coordinates": [10.01, 0]}, {"AnguloElevacao": "-4"}),
)
LINE = features(({"type": "LineString", "coordinates": [[10, 0, 50], [10.001, 0, 50]]}, None))
# 0.01° square, less a hole of a quarter.
AREA = features(({"type": "Polygon", "coordinates": [square(10, 0, 0.01), square(10.002, 0.002, 0.005)]}, {}))
KML_AREA = """<kml><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>
179.995,-0.005,0 179.995,0.005,0 -179.995,0.005,0 -179.995,-0.005,0 179.995,-0.005,0
</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>
"""
FENCE = json.dumps(
    {
        "fileType": "Plan",
        "mission": {"items": []},
        "geoFence": {
            "polygons": [{"inclusion": True, "polygon": [corner[::-1] for corner in square(10, 0, 0.01)[:4]]}],
            "circles": [{"inclusion": False, "circle": {"center": [0.005, 10.005], "radius": 200}}],
        },
    }
)
ED269 = json.dumps(
    {"UASZoneList": [{"geometry": [{"horizontalProjection": {"type": "Circle", "center": [10, 0], "radius": 500}}]}]}
)


def msi(gain="GAIN 10 dBd", step=1):
    """It loses 0.1 dB a degree to the right and 0.15 to the left; 0.5 a degree above its 4° tilt and 0.25 below."""

    def turn(angle):
        return (angle + 180) % 360 - 180

    angles = range(0, 360, step)
    horizontal = [f"{a}\t{max(turn(a) * 0.1, turn(a) * -0.15):.2f}" for a in angles]
    vertical = [f"{a}\t{min(max(turn(a - 4) * 0.25, turn(a - 4) * -0.5), 30):.2f}" for a in angles]
    lines = ["NAME Test", gain, "TILT ELECTRICAL", f"HORIZONTAL {len(angles)}", *horizontal, f"VERTICAL {len(angles)}"]
    return "\n".join([*lines, *vertical, ""])


# Archives hold no time of day, so that seeded tests see the same bytes in every run.
def gzipped(data):
    return gzip.compress(data, mtime=0)


def zipped(**members):
    return zip_of({name.replace("__", "/").replace("_", "."): text for name, text in members.items()})


def zip_of(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the next sheet"])
    sheet = book.create_sheet("Cells")
    for row in rows:
        sheet.append(row)
    book.save(file)
    saved = zipfile.ZipFile(file)
    return zip_of(
        {name: re.sub(rb"20[-\d]+T[:\d]+Z", b"2020-01-01T00:00:00Z", saved.read(name)) for name in saved.namelist()}
    )


SHEET = workbook(
    ["Sites"], [], ["Name", "Lat", "Long", "Azimuth", "E-TILT", "M-TILT"], ['a "1"', 0.5, "10,5", 30, 2, 1.5]
)

TRACK = "ue,time_s,x_m,y_m,height_m\na,0,0,0,1\na,1.5,10,0,2\nb,2,5,5,9\nb,3,5,6,9\n"
LOG = 'time;lat;lon;alt (ft)\n31.03.2025 10:00:00;"4,5";7,25;3\n31.03.2025 10:00:09;4,5001;7,25;30\n'
RADIO_LOG = "Date,Time,GPS,CellID,Alt(m)\n2025-03-31,10:00:00,4.5 7.25,1,0\n2025-03-31,10:00:09,4.5001 7.25,1,9\n"
SITES = 'name,lat,lon,height,azimuth,e-tilt,digital tilt\n"a, b",4.5,7.1,25M,30,2,1\nc,4.6,7.1,30,,,\n'
LICENCES = "lat_deg,lat_min,lat_dir,long_deg,long_min,TX_ANT_HT,TX_ANT_ELEV_ANGLE\n4,30,S,7,6,25,-2\n4,31,S,7,7,30,0\n"
RECORDS = json.dumps({"sites": [{"location": {"lat": 4.5, "lon": 7.1}, "sectors": [{"azimuth": 9, "tilt": 2}] * 2}]})
RATES = "time_s,rate_mbps\n0,1\n2,3\n4,0\n"
GAINS = "1,0.1\n0.2,1\n"
_ITEMS = [(22, 0), (16, 2), (178, 1), (18, 1), (19, 5), (31, 0), (177, 2), (21, 0), (22, 0), (20, 0)]
_MISSION = [
    {"type": "", "doJumpId": n, "command": command, "frame": 3, "params": [first, 2, 9, 0, 4.001, 7 + n / 999, 30]}
    for n, (command, first) in enumerate(_ITEMS)
]
PLAN = json.dumps({"mission": {"items": _MISSION, "plannedHomePosition": [4, 7, 100], "hoverSpeed": 5}})
