"""The columns of site lists and tracks, under the names that they usually have."""

from dataclasses import replace

from scenarios.importers.tables.headers import ANGLE, LENGTH, TIME, Column

_METRES = "give metres"
_PLANE_M = (-2e7, 2e7)
_OF_ANTENNA = "tx transmit transmitter ant antenna antenne antena aer nb cell sector main lte nr bs"
_OF_PLACE = f"{_OF_ANTENNA} site station tower mast bts enb gnb geo loc location coord cor cd dec wgs 84"
_OF_PLACE += " uav drone aircraft vehicle ue rx"  # beside a station's, the user must choose

LATITUDE = Column(
    "latitude",
    "latitude lat osdlatitude gpslatitude gpslat sitelatitude sitelat celllat latitud breitengrad dglat",
    ANGLE,
    (-90, 90),
    "give decimal degrees from -90 to 90, and check that latitude and longitude are not swapped",
    {"n": 1, "s": -1},
    _OF_PLACE,
    r"latitud|\blat\b",
)
LONGITUDE = Column(
    "longitude",
    "longitude lon long lng osdlongitude gpslongitude gpslon sitelongitude sitelon sitelong celllon celllong "
    "longitud langengrad dglon",
    ANGLE,
    (-180, 360),
    "give decimal degrees from -180 to 180, or name columns of degrees × 10⁷ longitude_e7 and latitude_e7",
    {"e": 1, "w": -1},
    _OF_PLACE,
)
X = Column("x_m", "x east easting posx xpos positionx pe", LENGTH, _PLANE_M, _METRES)
Y = Column("y_m", "y north northing posy ypos positiony pn", LENGTH, _PLANE_M, _METRES)

UE = Column("ue", "ue ueid uename uav uavid drone droneid vehicle vehicleid aircraft callsign flight flightid trackid")
LABEL = Column("ue", "name id node nodeid")  # names either the UE or the fix
TIME_S = Column(
    "time_s",
    "time t elapsed elapsedtime timestamp datetime customupdatetime flighttime gpstime unixtime epoch seconds "
    "timeboot timesinceboot timeunix",
    TIME,
    (-1e19, 1e19),
    "write seconds, or dates as 2025-03-31 14:05:09",
    hint=r"stamp|clock|\b(date|utc|ts|[mu]?secs?|millis|micros|ticks?|i?tow|gms|heure|hora|tiempo)\b|zeit",
)
DATE = Column("date", "date day utc")
_FLIGHT_M = (-500, 30_000)
HEIGHT = Column(
    "height_m",
    "height heightagl altitudeagl altagl agl heightaboveground altitudeaboveground heightabovetakeoff ascent osdheight "
    "relativealtitude relativealt relalt altrel z h up posz zpos positionz "
    "relhomealt reloriginalt ralt altituderelative altrelative relativeheight heightabovehome altitudeabovehome",
    LENGTH,
    _FLIGHT_M,
    "give metres above the ground, up to 30,000",
    hint=r"\balt(?!er)|alt\b|altitud|height|hgt|\belev(?!ator)|agl\b|[am]sl\b|hoe?he|hauteur|baro\b|\bz\b",
)
DOWN = Column("down_m", "down pd", LENGTH, (-30_000, 500), "give metres below the ground, negative in the air")
ALTITUDE = Column("height_m", "altitude alt", LENGTH, _FLIGHT_M, HEIGHT.mend)
SEA_LEVEL_HEIGHT = Column(
    "height_m",
    "altitudeabovesealevel heightabovesealevel altitudemsl altitudeamsl altitudeasl altmsl altamsl heightmsl "
    "heightamsl heightasl amsl msl gpsaltitude gpsalt mslaltitude mslalt absalt absolutealtitude",
    LENGTH,
    _FLIGHT_M,
    HEIGHT.mend,
)
ELEVATION = Column("height_m", "elevation ele", LENGTH, _FLIGHT_M, HEIGHT.mend)  # beside an altitude, the ground's
HEIGHT_UNIT = Column("height_unit", "heightunit heightunits altitudeunit altitudeunits altunit")
_STEMS = {LATITUDE: ("latitude", "lat"), LONGITUDE: ("longitude", "long", "lon", "lng")}


def _beside(of: Column, name: str, parts: str, alone: str = "") -> Column:
    """A column that belongs to a latitude or a longitude, as in lat_direction or MN_LAT."""
    synonyms = " ".join(f"{stem}{part} {part}{stem}" for stem in _STEMS[of] for part in parts.split())
    return Column(name, f"{alone} {synonyms}", limits=(0, 60), mend="give 0 to 60", affixes=_OF_PLACE)


NORTH_SOUTH = _beside(LATITUDE, "north_south", "dir direction ref hemisphere hem ns", "ns northsouth")
EAST_WEST = _beside(LONGITUDE, "east_west", "dir direction ref hemisphere hem ew", "ew eastwest")
SIXTIETHS = {
    of: (_beside(of, f"{of.name}_minutes", "minutes min mn"), _beside(of, f"{of.name}_seconds", "seconds sec sc"))
    for of in _STEMS
}

CELL_NAME = Column("name", "cellname sectorname name cell cellid ecellid sectorid transmitter sitename site siteid id")
ANTENNA_HEIGHT = Column(
    "height_m",
    "antennaheight antennaheightagl antheight antheightagl antht antennaht anthgt antennahgt alturaantena "
    "hauteurantenne antennenhohe antennehoogte aernbaltbas | height heightagl agl heightaboveground hgt ht hauteur "
    "hohe altura altezza hoogte radiationcenter radcenter centerline z h",
    LENGTH,
    (0.01, 1000),
    "give the antenna's metres above the ground, over 0 and up to 1000, or leave it empty",
    affixes=f"{_OF_ANTENNA} agl above ground level",
    hint=r"height|hgt|ht\b(?<!ght)|hauteur|h(o|oe)he|altura|altezza|hoogte|wysok|agl\b|\balt\b|altitud|center ?line",
)
MAST_HEIGHT = replace(
    ANTENNA_HEIGHT, synonyms="towerheight mastheight structureheight towerht structht stuctht", affixes="agl"
)
AZIMUTH = Column(
    "azimuth_deg",
    "azimuth azimut azimute azi az antennaazimuth bearing direction orientation azim azm acimut dir boresight "
    "hauptstrahlrichtung",
    ANGLE,
    (-360, 360),
    "use degrees clockwise from north",
    affixes=f"{_OF_ANTENNA} site angle beam true tn mechanical mech",
    hint=r"a[zc][iy]m|\baz[im]?\d*\b|bearing|\bdir\d*\b|direc(tion\b|cion|ao)|orient|heading|boresight|richt[ui]ng",
)
DOWNTILT = Column(
    "downtilt_deg",
    "totaltilt totaldowntilt downtilt tilt antennatilt",
    ANGLE,
    (-90, 90),
    "use degrees below the horizon",
    affixes=f"{_OF_ANTENNA} angle beam total",
    hint=r"tilt|inclina|neigung|absenk|\b([em]?dt|ret)\d*\b",
)


def _part_of_tilt(name: str, kinds: str, short: str) -> Column:
    forms = ("{}tilt", "{}downtilt", "tilt{}", "downtilt{}", "{}dt")
    synonyms = " ".join([*(form.format(kind) for kind in kinds.split() for form in forms), short])
    return replace(DOWNTILT, name=name, synonyms=synonyms, affixes=f"{_OF_ANTENNA} angle beam")


ELECTRICAL_TILT = _part_of_tilt("electrical_tilt_deg", "electrical electric elec elect el e remoteelectrical", "ret")
MECHANICAL_TILT = _part_of_tilt("mechanical_tilt_deg", "mechanical mechanic mech mec m", "")
ADDED_TILT = _part_of_tilt("additional_tilt_deg", "additionalelectrical additional addelec digital", "aedt")
UPTILT = replace(
    DOWNTILT,
    name="uptilt_deg",
    synonyms="uptilt elevationangle elevangle angleofelevation anguloelevacao",
    mend="use degrees above the horizon",
    hint=r"elev.*(ang|deg|°)|ang.*elev|\b(tx ?)?(ant|antenna) ?elev(ation)?$",
)
PATTERN = Column("antenna_file", "antennafile patternfile antennapattern pattern msifile msi antenna")
CARRIER = Column(
    "carrier",
    "earfcn nrarfcn arfcn uarfcn dlearfcn frequency frequencymhz freq freqtxmhz band carrier radio "
    "earfcndl frequencyband frequencyghz freqmhz freqghz technology",
    affixes="tx transmit dl downlink",
)
OPERATOR = Column("operator", "operator mnc net company licensee")
ACTIVE = Column("active", "active isactive onair inservice")

# Both degrees in one cell.
_OF_PAIR = f"{_OF_PLACE} gps position coordinates coords"
LAT_LON = Column("lat_lon", "latlon latlong latlng latitudelongitude geopoint2d geopoint gps", affixes=_OF_PAIR)
LON_LAT = Column("lon_lat", "lonlat longlat lnglat longitudelatitude", affixes=_OF_PAIR)
PACKED_POSITION = Column(
    "position",
    "geometry geom thegeom wkt geoshape coordinates coordinate coords coordonnees koordinaten position pos location "
    "point",
    affixes=_OF_PLACE,
)
PACKED = (LAT_LON, LON_LAT, PACKED_POSITION)

# These only tell one kind of table from another.
SITE_MARK = Column("site", "site siteid sitename cellname cellid ecellid sector sectorid pci mcc")
WAYPOINT_MARK = Column("waypoint", "waypoint wp pointname heading speed")
WAYPOINT_NUMBER = Column("waypoint", "waypoint wp wpt", affixes="number num no nr id index idx seq")
LITCHI_MARK = Column("curvesize", "curvesize", LENGTH)

KNOWN = (LATITUDE, LONGITUDE, X, Y, UE, TIME_S, HEIGHT, ALTITUDE, CELL_NAME, AZIMUTH, DOWNTILT, *PACKED)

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

_OF_PLACES: tuple[Column, ...] = (LATITUDE, LONGITUDE, X, Y, *PACKED, NORTH_SOUTH, EAST_WEST, HEIGHT_UNIT)
_OF_PLACES += (*SIXTIETHS[LATITUDE], *SIXTIETHS[LONGITUDE])
OF_TRACKS = (*_OF_PLACES, UE, LABEL, TIME_S, DATE, HEIGHT, DOWN, SEA_LEVEL_HEIGHT, ALTITUDE, ELEVATION)
TILTS = (DOWNTILT, ELECTRICAL_TILT, MECHANICAL_TILT, ADDED_TILT, UPTILT)
OF_SITES = (*_OF_PLACES, *TILTS, CELL_NAME, ANTENNA_HEIGHT, MAST_HEIGHT, AZIMUTH, PATTERN, CARRIER, OPERATOR, ACTIVE)
NAMEABLE = (*OF_TRACKS, *OF_SITES, RATE, RSRP, HEARD_CELL, PCI)
