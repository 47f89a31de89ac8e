"""PX4's ULog."""

import contextlib
import io
import re

from scenarios.importers.files.source import Source
from scenarios.importers.flights.log_records import (
    Fields,
    has_fixes,
    no_positions,
    point_out_losses,
)

_TOPICS = ("vehicle_global_position", "vehicle_gps_position", "sensor_gps", "vehicle_local_position")
_ULOG_HEAD_BYTES, _ULOG_KINDS = 16, frozenset(b"ABCDFILMOPQRS")
_ULOG_DATA = re.compile(rb".[\x00-\x03]D", re.DOTALL)


def read_ulog(source: Source) -> tuple[str, Fields]:
    from pyulog import ULog

    data, cut, damaged = _whole_ulog(source.data)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            log = ULog(io.BytesIO(data), list(_TOPICS))
    except Exception as error:  # it raises whatever the damage leads to
        raise source.error(f"the log is cut short or damaged before its data ({error!r:.80}); copy it again") from None
    point_out_losses(source, cut, damaged or log.file_corruption)
    for topic in sorted(log.data_list, key=lambda topic: (_TOPICS.index(topic.name), topic.multi_id)):
        if "timestamp" in topic.data and has_fixes(topic.data, "lat", "latitude_deg", "z", "x"):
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
