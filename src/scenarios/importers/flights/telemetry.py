"""MAVLink's telemetry logs."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from scenarios.importers.files.source import Source, counted
from scenarios.importers.flights.log_records import (
    Fields,
    fields_of,
    has_fixes,
    no_positions,
    point_out_losses,
)

_GLOBAL_POSITION_INT, _GPS_RAW_INT = 33, 24
_STAMP_BYTES, _MAVLINK_1, _MAVLINK_2 = 8, 0xFE, 0xFD
_PACKET = re.compile(rb"\x00.{7}[\xfd\xfe]", re.DOTALL)


def read_telemetry(source: Source) -> tuple[str, Fields]:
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
                and has_fixes(fields := fields_of(records, names, codes), "lat")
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
    point_out_losses(source, at != len(data), damaged)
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
