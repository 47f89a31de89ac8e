"""What a group has to send."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from netsim.config.section import Section, key, with_default_model
from netsim.config.values import COLUMNS_MEANING, Columns, Levels


class FullBuffer(Section):
    """Always more to send. It offers just what it delivers, and has no delay."""

    model: Literal["full-buffer"] = "full-buffer"


class Queued(Section):
    """A source whose data waits in a queue of its own."""

    buffer_kb: float = key(10_000.0, "What arrives and does not fit is dropped whole.", gt=0, le=1e9)
    deadline_ms: float | None = key(None, "What has waited this long is dropped, and counts as a miss.", gt=0, le=1e9)
    priority: bool = key(False, "Its UE is served before others, also against the plan.")
    load: Levels | None = key(None, "In place of the group's load. 1 keeps this source steady.")

    def _must_fit(self, what: str, size_kb: float) -> Self:
        if size_kb > self.buffer_kb:
            raise ValueError(
                f"{what} of {size_kb:g} kB would never fit into buffer_kb = {self.buffer_kb:g}; raise buffer_kb"
            )
        return self


class Constant(Queued):
    """Packets of one size at even intervals."""

    model: Literal["constant"] = "constant"
    rate_mbps: float = key(2.0, "Offered by each UE.", ge=0, le=10_000)
    packet_bytes: int = key(1500, "Size of a packet.", ge=1, le=10**9)


class Command(Queued):
    """Command and control: small periodic packets, with a deadline and priority."""

    model: Literal["command"] = "command"
    packet_bytes: int = key(1250, "Size of a packet.", ge=1, le=10**9)
    period_ms: float = key(100.0, "From one packet to the next.", ge=0.01, le=1e9)
    deadline_ms: float | None = key(50.0, "What has waited this long is dropped, and counts as a miss.", gt=0, le=1e9)
    priority: bool = key(True, "Its UE is served before others, also against the plan.")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        return self._must_fit("a packet", self.packet_bytes / 1000)


class Video(Queued):
    """Frames at even intervals, of log-normal size."""

    model: Literal["video"] = "video"
    rate_mbps: float = key(4.0, "Mean offered by each UE.", ge=0, le=10_000)
    frames_per_s: float = key(30.0, "Frame rate.", ge=0.01, le=1000)
    variation: float = key(0.3, "Standard deviation of a frame's size, over its mean.", ge=0, le=3)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        return self._must_fit("a mean frame", self.rate_mbps * 125 / self.frames_per_s)


class Files(Queued):
    """Uploads of one size, at random times (a Poisson process)."""

    model: Literal["files"] = "files"
    size_kb: float = key(500.0, "Size of a file.", ge=0.001, le=1e9)
    files_per_s: float = key(0.5, "Mean for each UE.", ge=0, le=1e5)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        return self._must_fit("a file", self.size_kb)


class OnOff(Queued):
    """Bursts of even packets, with silence between them. Both last an exponential time."""

    model: Literal["on-off"] = "on-off"
    rate_mbps: float = key(2.0, "Offered by each UE during a burst.", ge=0, le=10_000)
    on_s: float = key(1.0, "Mean length of a burst.", ge=0.001, le=1e9)
    off_s: float = key(1.0, "Mean length of a silence.", ge=0.001, le=1e9)
    packet_bytes: int = key(1500, "Size of a packet.", ge=1, le=10**9)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        return self._must_fit("a packet", self.packet_bytes / 1000)


class Replay(Queued):
    """Even packets at the rates of a file, which each UE follows from its launch."""

    model: Literal["trace"] = "trace"
    file: str = key(..., "A table with the columns time_s,rate_mbps. A rate holds until the next row.")
    columns: Columns = key(dict, COLUMNS_MEANING)
    repeat: bool = key(False, "Start again at the end. Otherwise the last rate holds.")
    packet_bytes: int = key(1500, "Size of a packet.", ge=1, le=10**9)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        return self._must_fit("a packet", self.packet_bytes / 1000)


class Scripted(Queued):
    """Only what a script sends, with `sim.send`."""

    model: Literal["scripted"] = "scripted"

    @model_validator(mode="after")
    def _has_no_load(self) -> Self:
        if self.load is not None:
            raise ValueError("load cannot scale what a script sends; remove it")
        return self


Source = Annotated[
    FullBuffer | Constant | Command | Video | Files | OnOff | Replay | Scripted,
    Field(discriminator="model"),
    BeforeValidator(with_default_model("full-buffer")),
]
Sources = Source | Annotated[tuple[Source, ...], Field(min_length=1)]
