"""Which keys may give the same seed other flights, shadowing or traffic."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

_SHAPING = re.compile(r"(duration_s|network|channel|groups)(\..*)?|radio(\.tti_ms|\.subcarrier_khz)?")
_OF_THE_RADIOS = re.compile(
    r"network\.receiver.*|groups\..+\.(alpha|antenna(\..*)?|controlled|max_power_dbm|min_rate_mbps|p0_dbm|required_mbps)"
)


def world_keys(values: Mapping[str, Any]) -> dict[str, Any]:
    """Settings of a campaign that agree in these must meet the same world on each seed."""
    return {
        key: value
        for key, value in values.items()
        if _SHAPING.fullmatch(key.replace('"', "").replace("'", "")) and not _OF_THE_RADIOS.fullmatch(key)
    }


def is_one_world(worlds: Iterable[Mapping[str, str]]) -> bool:
    """Whether runs agree in each digest that they have. One whose script steered a UE has none of its shadowing."""
    digests = {item for world in worlds for item in world.items()}
    return len(digests) == len(dict(digests))
