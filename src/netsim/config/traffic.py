"""What a group has to send."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from netsim.config.section import Section, key, with_default_model


class FullBuffer(Section):
    """Always more to send. It offers just what it delivers, and has no delay."""

    model: Literal["full-buffer"] = "full-buffer"


class Queued(Section):
    """A source whose data waits in a queue of its own."""

    buffer_kb: float = key(10_000.0, "What arrives and does not fit is dropped whole.", gt=0, le=1e9)
    deadline_ms: float | None = key(None, "What has waited this long is dropped, and counts as a miss.", gt=0, le=1e9)
    priority: bool = key(False, "Its UE is served before others, also against the plan.")


class Constant(Queued):
    """Packets of one size at even intervals."""

    model: Literal["constant"] = "constant"
    rate_mbps: float = key(2.0, "Offered by each UE.", ge=0, le=10_000)
    packet_bytes: int = key(1500, "Size of a packet.", ge=1, le=10**9)


Source = Annotated[
    FullBuffer | Constant, Field(discriminator="model"), BeforeValidator(with_default_model("full-buffer"))
]
