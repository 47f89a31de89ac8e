"""PX4's ULog, ArduPilot's DataFlash and MAVLink's telemetry logs. Each gives the table that its own tools would export.

pymavlink says how a record is laid out. The records are found here, as its readers need a file on disk, make an
object of each record, and only print what they skip.
"""

import contextlib
import io
import re
import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from powerctl.extras import needing_extra
from scenarios.importers.files.binary import BinaryLog
from scenarios.importers.files.source import Source, counted
from scenarios.importers.flights.flights import Flights, FlightSettings
from scenarios.importers.flights.text_logs import ARDUPILOT_MESSAGES, no_positions
from scenarios.importers.flights.tracks import flights_of
from scenarios.importers.tables.layout import renamed
from scenarios.importers.tables.table import Table

Fields = Mapping[str, Any]  # a NumPy array for each field of a message

_TOPICS = ("vehicle_global_position", "vehicle_gps_position", "sensor_gps", "vehicle_local_position")
_ULOG_HEAD_BYTES, _ULOG_KINDS = 16, frozenset(b"ABCDFILMOPQRS")
_ULOG_DATA = re.compile(rb".[\x00-\x03]D", re.DOTALL)
_RECORD, _FMT, _FMT_LAYOUT = b"\xa3\x95", 0x80, struct.Struct("<3xBB4s16s64s")
_GLOBAL_POSITION_INT, _GPS_RAW_INT = 33, 24
_STAMP_BYTES, _MAVLINK_1, _MAVLINK_2 = 8, 0xFE, 0xFD
_PACKET = re.compile(rb"\x00.{7}[\xfd\xfe]", re.DOTALL)


def read_binary_log(source: Source, settings: FlightSettings) -> Flights:
    read = {BinaryLog.ULOG: _ulog, BinaryLog.DATAFLASH: _dataflash, BinaryLog.TELEMETRY: _telemetry}
    assert source.log is not None
    try:
        with needing_extra("logs", source.log.value), np.errstate(all="ignore"):
            message, fields = read[source.log](source)
    except ModuleNotFoundError as error:
        raise source.error(str(error)) from None
    source.assume(f"the positions are those of its message {message}")
    source.noun, columns = "record", list(fields.values())
    numbers = np.arange(len(columns[0])) + 1
    table = Table(source, renamed(source, tuple(fields)), lambda at: pa.array(columns[at]).cast(pa.string()), numbers)
    return flights_of(table, settings)


def _point_out_losses(source: Source, cut: bool, damaged: bool) -> None:
    if cut or damaged:
        fault = "is damaged in places" if damaged else "is cut short"
        source.warn(f"the log {fault}, and only the part that is whole is flown; copy it again if the rest exists")


def _has_fixes(fields: Fields, *names: str) -> bool:
    """Whether two records lie somewhere, by the first of these fields that the message has."""
    values = next((fields[name] for name in names if name in fields), np.zeros(0))
    fix_type = fields.get("fix_type", fields.get("Status", 3))
    return bool(np.count_nonzero((np.abs(values) > 0) & (fix_type >= 3)) > 1)


def _ulog(source: Source) -> tuple[str, Fields]:
    from pyulog import ULog

    data, cut, damaged = _whole_ulog(source.data)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            log = ULog(io.BytesIO(data), list(_TOPICS))
    except Exception as error:  # it raises whatever the damage leads to
        raise source.error(f"the log is cut short or damaged before its data ({error!r:.80}); copy it again") from None
    _point_out_losses(source, cut, damaged or log.file_corruption)
    for topic in sorted(log.data_list, key=lambda topic: (_TOPICS.index(topic.name), topic.multi_id)):
        if "timestamp" in topic.data and _has_fixes(topic.data, "lat", "latitude_deg", "z", "x"):
            return topic.name, {"time_boot_us" if name == "timestamp" else name: v for name, v in topic.data.items()}
    raise no_positions(source, _TOPICS)


def _whole_ulog(data: bytes) -> tuple[bytes, bool, bool]:
    """The whole messages, and whether the log is cut or damaged. pyulog is silent on a cut, and may loop at damage."""
    size, at, kept_from, damaged = len(data), _ULOG_HEAD_BYTES, 0, False
    pieces = []
    while at + 3 <= size:
        end = at + 3 + data[at] + (data[at + 1] << 8)
        if at + 3 < end <= size and data[at + 2] in _ULOG_KINDS and (end + 3 > size or data[end + 2] in _ULOG_KINDS):
            at = end
            continue
        following = _ULOG_DATA.search(data, at + 1)
        if following is None or (end > size and size - at < 1000):
            break
        pieces.append(data[kept_from:at])
        at = kept_from = following.start()
        damaged = True
    return b"".join([*pieces, data[kept_from:at]]), at != size, damaged


def _dataflash(source: Source) -> tuple[str, Fields]:
    from pymavlink.DFReader import FORMAT_TO_STRUCT

    layouts, records = _dataflash_records(source)
    for message in ARDUPILOT_MESSAGES:
        codes, names = layouts.get(message, ("", []))
        if not records[message] or len(codes) != len(names) or not set(codes) <= FORMAT_TO_STRUCT.keys():
            continue
        fields = _fields(records[message], names, [FORMAT_TO_STRUCT[code][0] for code in codes])
        for name, code in zip(names, codes, strict=True):
            if name in fields and (scale := FORMAT_TO_STRUCT[code][1]):
                fields[name] = fields[name] / round(1 / scale)
        if _has_fixes(fields, "Lat", "PD"):
            return message, fields
    raise no_positions(source, ARDUPILOT_MESSAGES)


def _dataflash_records(source: Source) -> tuple[dict[str, tuple[str, list[str]]], dict[str, list[bytes]]]:
    """For each message of interest the codes and names of its fields, and its records without their heads."""
    data, at, damaged = source.data, 0, False
    layouts: dict[str, tuple[str, list[str]]] = {}
    records: dict[str, list[bytes]] = {message: [] for message in ARDUPILOT_MESSAGES}
    lengths, wanted = {_FMT: _FMT_LAYOUT.size}, dict[int, list[bytes]]()
    while 0 <= at < len(data) - 2:
        kind = data[at + 2]
        end = at + lengths.get(kind, 0)
        # A record has no checksum, so it counts as whole if the next one follows it, or none does.
        if end == at or not data.startswith(_RECORD, end):
            following = data.find(_RECORD, at + 1)
            if end == at or end > len(data) or data.find(_RECORD, end) >= 0:
                damaged |= following >= 0 and end <= len(data)
                at = following if end <= len(data) else -1
                continue
        if kind in wanted:
            wanted[kind].append(data[at + 3 : end])
        elif kind == _FMT:
            described, length, *texts = _FMT_LAYOUT.unpack_from(data, at)
            message, codes, names = (text.partition(b"\0")[0].decode("latin-1") for text in texts)
            if length >= 3 and described not in lengths:
                lengths[described] = length
                if message in records and message not in layouts:
                    layouts[message], wanted[described] = (codes, names.split(",")), records[message]
        at = end
        if not data.startswith(_RECORD, at):
            break
    # Flash memory pads a log to the end of its page.
    _point_out_losses(source, at < 0 or bool(data[at:].strip(b"\x00\xff")), damaged)
    return layouts, records


def _fields(records: list[bytes], names: Sequence[str], codes: Sequence[str]) -> dict[str, Any]:
    """The numeric fields of equally long records, by the codes of `struct`. None, if the codes do not fit."""
    layout = np.dtype([("", f"S{code[:-1]}" if code.endswith("s") else f"<{code}") for code in codes])
    if layout.itemsize != len(records[0]):
        return {}
    rows = np.frombuffer(b"".join(records), layout)
    columns = {name: rows[f"f{index}"] for index, name in enumerate(names)}
    return {name: values for name, values in columns.items() if values.dtype.kind != "S" and values.dtype != "f2"}


def _telemetry(source: Source) -> tuple[str, Fields]:
    """Each vehicle is a UE."""
    from pymavlink.dialects.v20 import common

    messages = {number: common.mavlink_map[number] for number in (_GLOBAL_POSITION_INT, _GPS_RAW_INT)}
    packets = _telemetry_packets(source, messages, common.x25crc)
    for number, message in messages.items():
        names, codes = ["heard_us", *message.ordered_fieldnames], ["Q", *message.unpacker.format[1:]]
        vehicles: dict[int, dict[str, Any]] = {}
        # A camera or a companion computer may repeat its vehicle's position, by another clock.
        for (kind, system, _), records in sorted(packets.items(), key=lambda pair: -len(pair[1])):
            if (
                kind == number
                and system not in vehicles
                and _has_fixes(fields := _fields(records, names, codes), "lat")
            ):
                vehicles[system] = _on_one_clock(fields) | {"ue": np.full(len(records), system)}
        if vehicles:
            parts = [vehicles[system] for system in sorted(vehicles)]
            if len(parts) > 1:
                source.assume(f"its {counted(len(parts), 'vehicle')} are named by their system numbers")
            kept = [name for name in parts[0] if name != "ue" or len(parts) > 1]
            return message.msgname, {name: np.concatenate([part[name] for part in parts]) for name in kept}
    raise no_positions(source, [message.msgname for message in messages.values()])


def _telemetry_packets(
    source: Source, messages: Mapping[int, Any], checksum: Any
) -> dict[tuple[int, int, int], list[bytes]]:
    """By message, system and component: the time of arrival, and the payload with its trailing zeros put back."""
    data, at, damaged = source.data, 0, False
    packets: dict[tuple[int, int, int], list[bytes]] = defaultdict(list)
    size = len(data)
    kinds = {number: (bytes([message.crc_extra]), message.unpacker.size) for number, message in messages.items()}
    while at + _STAMP_BYTES + 8 <= size:
        start = at + _STAMP_BYTES
        head = data[start : start + 10].ljust(10)
        if head[0] == _MAVLINK_2:
            body, signature, number, system = start + 10, 13 * (head[2] & 1), head[7] | head[8] << 8 | head[9] << 16, 5
        else:
            body, signature, number, system = start + 6, 0, head[5], 3
        end = body + head[1]
        sound = data[at] == 0 and head[0] in (_MAVLINK_1, _MAVLINK_2)
        if sound and end + 2 + signature > size:
            break
        if sound and number in kinds:
            seed, length = kinds[number]
            if sound := checksum(data[start + 1 : end] + seed).crc == data[end] | data[end + 1] << 8:
                record = data[at:start][::-1] + data[body:end].ljust(length, b"\0")
                packets[number, head[system], head[system + 1]].append(record[: _STAMP_BYTES + length])
        if sound:
            at = end + 2 + signature
        else:
            following = _PACKET.search(data, at + 1)
            # The times of one log begin alike, which tells a packet from a payload.
            while following and following[0][:3] != data[:3]:
                following = _PACKET.search(data, following.start() + 1)
            at, damaged = following.start() if following else len(data), True
    _point_out_losses(source, at != len(data), damaged)
    return packets


def _on_one_clock(fields: dict[str, Any]) -> dict[str, Any]:
    """A link delays packets unevenly, so the vehicle's clock counts. The station's places each boot of it."""
    time_us = fields.pop("heard_us").astype(float)
    fields.pop("time_usec", None)  # of the receiver: it leaps from boot time to UTC
    boot_us = fields.pop("time_boot_ms", np.zeros(1)) * 1000.0
    if np.ptp(boot_us) > 0:
        starts = np.flatnonzero(np.diff(boot_us, prepend=np.inf) < -5e6)
        booted_us = np.minimum.reduceat(time_us - boot_us, starts)
        time_us = boot_us + np.repeat(booted_us, np.diff(starts, append=len(boot_us)))
    order = np.argsort(time_us, kind="stable")
    return {name: values[order] for name, values in ({"time_boot_us": time_us} | fields).items()}
