"""The columns of site lists and tracks, under the names that they usually have."""

from scenarios.importers.tables.headers import ANGLE, LENGTH, TIME, Column

_METRES = "give metres"
_PLANE_M = (-2e7, 2e7)

LATITUDE = Column(
    "latitude",
    "latitude lat osdlatitude gpslatitude gpslat sitelatitude sitelat celllat latitud breitengrad",
    ANGLE,
    (-90, 90),
    "give decimal degrees from -90 to 90, and check that latitude and longitude are not swapped",
    {"n": 1, "s": -1},
)
LONGITUDE = Column(
    "longitude",
    "longitude lon long lng osdlongitude gpslongitude gpslon sitelongitude sitelon celllon longitud langengrad",
    ANGLE,
    (-180, 360),
    "give decimal degrees from -180 to 180",
    {"e": 1, "w": -1},
)
X = Column("x_m", "x east easting posx xpos positionx", LENGTH, _PLANE_M, _METRES)
Y = Column("y_m", "y north northing posy ypos positiony", LENGTH, _PLANE_M, _METRES)

UE = Column("ue", "ue ueid uename uav uavid drone droneid vehicle vehicleid aircraft callsign flight flightid trackid")
LABEL = Column("ue", "name id node nodeid")  # names either the UE or the fix
TIME_S = Column(
    "time_s",
    "time t elapsed elapsedtime timestamp datetime customupdatetime flighttime gpstime unixtime epoch seconds",
    TIME,
    (-1e19, 1e19),
    "write seconds, or dates as 2025-03-31 14:05:09",
)
DATE = Column("date", "date day utc")
_FLIGHT_M = (-500, 30_000)
HEIGHT = Column(
    "height_m",
    "height heightagl altitudeagl altagl agl heightaboveground altitudeaboveground heightabovetakeoff ascent osdheight "
    "relativealtitude relativealt relalt altrel z h up posz zpos positionz",
    LENGTH,
    _FLIGHT_M,
    "give metres above the ground, up to 30,000",
)
ALTITUDE = Column("height_m", "altitude alt", LENGTH, _FLIGHT_M, HEIGHT.mend)
SEA_LEVEL_HEIGHT = Column(
    "height_m",
    "altitudeabovesealevel heightabovesealevel altitudemsl altitudeamsl altitudeasl altmsl altamsl heightmsl "
    "heightamsl heightasl amsl msl gpsaltitude gpsalt",
    LENGTH,
    _FLIGHT_M,
    HEIGHT.mend,
)
ELEVATION = Column("height_m", "elevation ele", LENGTH, _FLIGHT_M, HEIGHT.mend)  # beside an altitude, the ground's
HEIGHT_UNIT = Column("height_unit", "heightunit heightunits altitudeunit altitudeunits altunit")
NORTH_SOUTH = Column("north_south", "ns latdir latitudedir latitudedirection latref latituderef lathemisphere latns")
EAST_WEST = Column("east_west", "ew londir longdir longitudedir longitudedirection lonref longituderef lonew longew")

CELL_NAME = Column("name", "cellname sectorname name cell cellid ecellid sectorid sitename site siteid id")
ANTENNA_HEIGHT = Column(
    "height_m",
    "antennaheight antennaheightagl antheight antheightagl antht antennaht height heightagl agl heightaboveground "
    "alturaantena hauteur hohe z h towerheight mastheight structureheight",
    LENGTH,
    (0.01, 1000),
    "give the antenna's metres above the ground, over 0 and up to 1000, or leave it empty",
)
AZIMUTH = Column(
    "azimuth_deg",
    "azimuth azimut azimute azi az antennaazimuth bearing direction orientation",
    ANGLE,
    (-360, 360),
    "use degrees clockwise from north",
)
_TILT = (ANGLE, (-90, 90), "use degrees below the horizon")
DOWNTILT = Column("downtilt_deg", "totaltilt totaldowntilt downtilt tilt antennatilt", *_TILT)
ELECTRICAL_TILT = Column(
    "electrical_tilt_deg",
    "electricaltilt electricaldowntilt electilt etilt tiltelec tiltelectrical tilte edt ret",
    *_TILT,
)
MECHANICAL_TILT = Column(
    "mechanical_tilt_deg", "mechanicaltilt mechanicaldowntilt mechtilt mtilt tiltmech tiltmechanical tiltm mdt", *_TILT
)
UPTILT = Column("uptilt_deg", "uptilt elevationangle anguloelevacao", ANGLE, (-90, 90), "use degrees above the horizon")
PATTERN = Column("antenna_file", "antennafile patternfile antennapattern pattern msifile msi antenna")
CARRIER = Column(
    "carrier",
    "earfcn nrarfcn arfcn uarfcn dlearfcn frequency frequencymhz freq freqtxmhz band carrier radio "
    "earfcndl frequencyband frequencyghz freqmhz freqghz technology",
)
OPERATOR = Column("operator", "operator mnc net company licensee")
PACKED_POSITION = Column("position", "geometry geom wkt geopoint2d geopoint coordinates position location")

# These only tell one kind of table from another.
SITE_MARK = Column("site", "site siteid sitename cellname cellid ecellid sector sectorid pci mcc")
WAYPOINT_MARK = Column("waypoint", "waypoint wp pointname heading speed")
LITCHI_MARK = Column("curvesize", "curvesize", LENGTH)

KNOWN = (LATITUDE, LONGITUDE, X, Y, UE, TIME_S, HEIGHT, ALTITUDE, CELL_NAME, AZIMUTH, DOWNTILT)

_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
_RATE_UNITS = {
    prefix + unit: scale for prefix, scale in _PREFIXES.items() for unit in ("bps", "bit/s", "bits/s", "b/s")
}
RATE = Column(
    "rate_mbps",
    "rate bitrate datarate offeredrate offered throughput uplink traffic bandwidth",
    _RATE_UNITS,
    (0, 10_000),
    "give Mbit/s from 0 to 10,000",
)

RSRP = Column(
    "rsrp_dbm", "rsrp ssrsrp ltersrp nrrsrp servingrsrp", {"dbm": 1}, (-160, -10), "give dBm, or leave it empty"
)
HEARD_CELL = Column("cell", "cell cellname servingcell cellid ecellid eci sectorname sectorid")
PCI = Column("pci", "pci physicalcellid physcellid servingpci")

_OF_PLACES = (LATITUDE, LONGITUDE, X, Y, PACKED_POSITION, NORTH_SOUTH, EAST_WEST, HEIGHT_UNIT)
OF_TRACKS = (*_OF_PLACES, UE, LABEL, TIME_S, DATE, HEIGHT, SEA_LEVEL_HEIGHT, ALTITUDE, ELEVATION)
_TILTS = (DOWNTILT, ELECTRICAL_TILT, MECHANICAL_TILT, UPTILT)
OF_SITES = (*_OF_PLACES, *_TILTS, CELL_NAME, ANTENNA_HEIGHT, AZIMUTH, PATTERN, CARRIER, OPERATOR)
NAMEABLE = (*OF_TRACKS, *OF_SITES, RATE, RSRP, HEARD_CELL, PCI)
