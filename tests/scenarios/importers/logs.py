"""One flight, as each logger writes it. It climbs to 80 m over ground at 412 m, and goes north and then east."""

import io
import struct

from pymavlink.DFReader import DFFormat
from pymavlink.dialects.v10 import common as mavlink_1
from pymavlink.dialects.v20 import common as mavlink_2

from tests.scenarios.importers.samples import gzipped

GROUND_M, BOOT_US, UNIX_US = 412, 61_500_000, 1_715_000_000_000_000
# Seconds, latitude, longitude and height.
FIXES = [(0, 0, 10, 0), (20, 0, 10, 50), (80, 0.002, 10, 50), (140, 0.002, 10.001, 80), (200, 0.002, 10.001, 0)]


def values(fixes=FIXES):
    for n, (s, lat, lon, h) in enumerate(fixes, start=1):
        yield {
            "n": n,
            "s": s,
            "us": BOOT_US + round(s * 10**6),
            "ms": BOOT_US // 1000 + round(s * 1000),
            "unix_us": UNIX_US + round(s * 10**6),
            "minute": f"{int(s) // 60:02}",
            "second": f"{int(s) % 60:02}",
            "lat": lat,
            "lon": lon,
            "lat7": round(lat * 1e7),
            "lon7": round(lon * 1e7),
            "north": lat * 110_574,
            "east": round((lon - 10) * 111_319.5, 4),
            "down": -h,
            "h": h,
            "h_mm": round(h * 1000),
            "sea": GROUND_M + h,
            "sea_mm": round((GROUND_M + h) * 1000),
        }


def text(head, row, tail="", fixes=FIXES):
    return head + "\n" + "".join(row.format(**fix) + "\n" for fix in values(fixes)) + tail


def subtitles(body, fixes=FIXES):
    return text("", "{n}\n00:{minute}:{second},000 --> 00:{minute}:{second},033\n" + body + "\n", fixes=fixes)[1:]


def dataflash(position="POS", fixes=FIXES):
    """Each position is followed by a battery's record."""
    layouts = {
        "FMT": ("BBnNZ", "Type,Length,Name,Format,Columns"),
        "POS": ("QLLfff", "TimeUS,Lat,Lng,Alt,RelHomeAlt,RelOriginAlt"),
        "GPS": ("QBBBLLe", "TimeUS,I,Status,NSats,Lat,Lng,Alt"),
        "BAT": ("Qf", "TimeUS,Volt"),
    }
    forms = {name: DFFormat(128 + n, name, 0, *layout) for n, (name, layout) in enumerate(layouts.items())}

    def record(name, *fields):
        return bytes([0xA3, 0x95, forms[name].type]) + struct.pack(forms[name].msg_struct, *fields)

    records = [
        record("FMT", form.type, struct.calcsize(form.msg_struct) + 3, *map(str.encode, (name, *layouts[name])))
        for name, form in forms.items()
    ]
    records.append(record("GPS", 1000, 0, 1, 0, 5, 5, 1700))  # before a fix
    for fix in values(fixes):
        if position == "POS":
            records.append(record("POS", fix["us"], fix["lat7"], fix["lon7"], fix["sea"], fix["h"], fix["h"] + 1))
        else:
            for receiver in (0, 1):
                place = fix["lat7"] + 900 * receiver, fix["lon7"], round(fix["sea"] * 100)
                records.append(record("GPS", fix["us"] + receiver, receiver, 3, 14, *place))
        records.append(record("BAT", fix["us"], 16.1))
    return b"".join(records)


def telemetry(version=2, systems=(1,), raw=False, signed=False, fixes=FIXES):
    """The link delays every other packet by 0.3 s."""
    file = io.BytesIO()
    links = [(mavlink_2 if version == 2 else mavlink_1).MAVLink(file, system, 1) for system in systems]
    for fix in values(fixes):
        for link in links:
            if signed:
                link.signing.secret_key, link.signing.sign_outgoing = bytes(32), True
            place = fix["lat7"], fix["lon7"], fix["sea_mm"]
            position = (
                link.gps_raw_int_encode(0, 3, *place, 1, 1, 0, 0, 14)
                if raw
                else link.global_position_int_encode(fix["ms"], *place, fix["h_mm"], 0, 0, 0, 0)
            )
            for message in (link.heartbeat_encode(2, 3, 0, 0, 4), position):
                file.write(struct.pack(">Q", fix["unix_us"] + 300_000 * (fix["n"] % 2 == 0)))
                link.send(message)
    return file.getvalue()


ULOG_TOPICS = {
    "vehicle_global_position": ("double lat;double lon;float alt;", "ddf", "lat lon sea"),
    "sensor_gps": ("double latitude_deg;double longitude_deg;double altitude_msl_m;", "ddd", "lat lon sea"),
    "vehicle_gps_position": ("int32_t lat;int32_t lon;int32_t alt;", "iii", "lat7 lon7 sea_mm"),
    "vehicle_local_position": ("float x;float y;float z;", "fff", "north east down"),
}


def ulog(topic="vehicle_global_position", fixes=FIXES):
    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    fields, codes, names = ULOG_TOPICS[topic]
    head = b"ULog\x01\x12\x35\x01" + bytes(8) + message(b"F", f"{topic}:uint64_t timestamp;{fields}".encode())
    rows = (struct.pack(f"<HQ{codes}", 0, fix["us"], *map(fix.get, names.split())) for fix in values(fixes))
    return head + message(b"A", bytes(3) + topic.encode()) + b"".join(message(b"D", row) for row in rows)


TABLES = {
    "px4 global": text("timestamp,lat,lon,alt,eph,epv", "{us},{lat},{lon},{sea},0.4,0.6"),
    "px4 gps": text(
        "timestamp,time_utc_usec,lat,lon,alt,fix_type\n900,0,470000000,80000000,-17000,0\n1900,0,5,100000000,0,2",
        "{us},{unix_us},{lat7},{lon7},{sea_mm},3",
    ),
    "px4 gps in degrees": text(
        "timestamp,latitude_deg,longitude_deg,altitude_msl_m,altitude_ellipsoid_m", "{us},{lat},{lon},{sea},9"
    ),
    "px4 local": text("timestamp,x,y,z,az,xy_valid\n5,900,0,0,0,0", "{us},{north},{east},{down},0.1,1"),
    "px4 local on earth": text("timestamp,ref_lat,ref_lon,x,y,z", "{us},46.8,7.2,{north},{east},{down}"),
    "mavlink global": text("time_boot_ms,lat,lon,alt,relative_alt\n5,0,0,0,0", "{ms},{lat7},{lon7},{sea_mm},{h_mm}"),
    "mavlink local": text("time_boot_ms,x,y,z", "{ms},{north},{east},{down}"),
    "ardupilot pos": text("TimeUS,Lat,Lng,Alt,RelHomeAlt,RelOriginAlt", "{us},{lat},{lon},{sea},{h},3"),
    "several messages": text(
        "timestamp,GPS.Lat,GPS.Lng,POS.TimeUS,POS.Lat,POS.Lng,POS.Alt", "1715000{s:03},1,1,{us},{lat},{lon},{sea}"
    ),
    "thousands marks": text("timestamp,lat,lon,alt,eph,epv", "{us:_},{lat7:_},{lon7:_},{sea_mm:_},1,1").replace(
        "_", " "
    ),
    "ardupilot ahr2": text("TimeUS,Roll,Alt,Lat,Lng", "{us},0.5,{sea},{lat},{lon}"),
    "ardupilot gps": text(
        "TimeUS,I,Status,NSats,Lat,Lng,Alt\n9,0,1,0,1,1,0", "{us},0,3,9,{lat},{lon},{sea}\n{us},1,4,9,0.1,{lon},{sea}"
    ),
    "ardupilot filter": text("TimeUS,C,PN,PE,PD", "{us},0,{north},{east},{down}\n{us},1,0,0,0"),
    "north east down": text("t,north,east,down", "{s},{north},{east},{down}"),
    "degrees e7": text("t,lat,lon,height_m", "{s},{lat7},1{lon7},{h}"),
    "ardupilot text": text(
        "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\nFMT, 9, 31, POSZ, Qf, TimeUS,Z\n"
        "FMT, 75, 31, POS, QLLff, TimeUS,Lat,Lng,Alt,RelHomeAlt\nMSG, 5, Frame: QUAD",
        "POS, {us}, {lat}, {lon}, {sea}, {h}\nPOSZ, {us}, 16.5",
    ),
    "old ardupilot text": text(
        "ArduCopter V3\nFMT, 75, 31, POS, QLL, TimeUS,Lat,Lng\nFMT, 130, 45, GPS, BIBLLee, "
        "Status,TimeMS,NSats,Lat,Lng,RelAlt,Alt",
        "GPS, 3, {ms}, 9, {lat}, {lon}, {h}, {sea}",
    ),
}
SUBTITLES = {
    "brackets": subtitles(
        '<font size="28">FrameCnt: {n}\n2024-05-06 10:{minute}:{second},120,500\n'
        "[iso : 100] [latitude: {lat}] [longitude: {lon}] [rel_alt: {h} abs_alt: {sea}] </font>"
    ),
    "comma": subtitles("F/2.8, SS 206.14, GPS ({lon}, {lat}, 19), D 2.80m, H {h}m, H.S 3.00m/s, V.S 0.00m/s"),
    "barometer": subtitles("HOME(10.5,0.5) 2017.08.05 14:11:51\nGPS({lon},{lat},16) BAROMETER:{h}\nISO:100"),
    "matrice": subtitles("2022.06.21 16:06:17\nGPS({lat},{lon},0.0M) BAROMETER:{h}M"),
    "time-lapse": text(
        "",
        "{n}\n00:00:0{n},000 --> 00:00:0{n},033\n2024-05-06 10:{minute}:{second}.000\n"
        "[latitude : {lat}] [longtitude : {lon}] [rel_alt: {h}]\n",
    ),
}
BINARY = {f"ulog {topic}": ulog(topic) for topic in ULOG_TOPICS} | {
    "dataflash": dataflash(),
    "dataflash of two receivers": dataflash("GPS"),
    "dataflash with padding": dataflash() + b"\xff" * 200,
    "dataflash gzipped": gzipped(dataflash()),
    "tlog": telemetry(),
    "tlog of mavlink 1": telemetry(version=1),
    "tlog signed": telemetry(signed=True),
    "tlog of raw gps": telemetry(raw=True),
}
LOGS = TABLES | SUBTITLES | BINARY
