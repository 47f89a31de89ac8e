"""Traffic sources, a file each."""

from collections.abc import Callable
from typing import Any

from netsim.traffic.sources.command import CommandSource
from netsim.traffic.sources.constant import ConstantSource
from netsim.traffic.sources.files import FileSource
from netsim.traffic.sources.on_off import OnOffSource
from netsim.traffic.sources.source import Context, Source
from netsim.traffic.sources.trace import TraceSource
from netsim.traffic.sources.video import VideoSource

SOURCES: dict[str, Callable[[Any, Context], Source]] = {
    "constant": ConstantSource,
    "command": CommandSource,
    "video": VideoSource,
    "files": FileSource,
    "on-off": OnOffSource,
    "trace": TraceSource,
}
