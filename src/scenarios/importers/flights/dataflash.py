"""ArduPilot's DataFlash logs."""

import struct

from scenarios.importers.files.source import Source
from scenarios.importers.flights.log_records import (
    ARDUPILOT_MESSAGES,
    Fields,
    fields_of,
    has_fixes,
    no_positions,
    point_out_losses,
)

_RECORD, _FMT, _FMT_LAYOUT = b"\xa3\x95", 0x80, struct.Struct("<3xBB4s16s64s")


def read_dataflash(source: Source) -> tuple[str, Fields]:
    from pymavlink.DFReader import FORMAT_TO_STRUCT

    layouts, records = _dataflash_records(source)
    for message in ARDUPILOT_MESSAGES:
        codes, names = layouts.get(message, ("", []))
        if not records[message] or len(codes) != len(names) or not set(codes) <= FORMAT_TO_STRUCT.keys():
            continue
        fields = fields_of(records[message], names, [FORMAT_TO_STRUCT[code][0] for code in codes])
        for name, code in zip(names, codes, strict=True):
            if name in fields and (scale := FORMAT_TO_STRUCT[code][1]):
                fields[name] = fields[name] / round(1 / scale)
        if has_fixes(fields, "Lat", "PD"):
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
    point_out_losses(source, at < 0 or bool(data[at:].strip(b"\x00\xff")), damaged)
    return layouts, records
