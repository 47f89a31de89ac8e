"""The files that are read as bytes, and not as text."""

import enum


class BinaryLog(enum.Enum):
    ULOG = "a PX4 log"
    DATAFLASH = "an ArduPilot log"
    TELEMETRY = "a MAVLink telemetry log"


def binary_log(data: bytes) -> BinaryLog | None:
    if data.startswith(b"ULog\x01\x12\x35"):
        return BinaryLog.ULOG
    if data.startswith(b"\xa3\x95\x80"):
        return BinaryLog.DATAFLASH
    # Eight bytes of microseconds, the highest first, and then a packet of MAVLink 2 or 1.
    return BinaryLog.TELEMETRY if data[:1] == b"\0" and data[8:9] in (b"\xfd", b"\xfe") else None
