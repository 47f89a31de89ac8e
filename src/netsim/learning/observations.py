"""A controller's report, in arrays whose shapes never change."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netsim.control.own import OwnReport
from powerctl.extras import needing_extra

with needing_extra("learn", "netsim.learning.UplinkEnv"):
    from gymnasium import spaces

Observation = dict[str, NDArray[Any]]

_SNR_DB = (-100, 200)
_QUEUE_BITS = (0, 1e15)
_AVERAGE_MBPS = (0, 1e6)
_POSITION_M = (-1e8, 1e8)


def observation_space(rows: int, cells: int) -> spaces.Dict:
    return spaces.Dict(
        present=spaces.MultiBinary(rows),
        serving=spaces.MultiBinary((rows, cells)),
        snr_db=spaces.Box(*_SNR_DB, (rows, cells)),
        queue_bits=spaces.Box(*_QUEUE_BITS, (rows,)),
        average_mbps=spaces.Box(*_AVERAGE_MBPS, (rows,)),
        positions_m=spaces.Box(*_POSITION_M, (rows, 3)),
    )


def observe(report: OwnReport, rows: Sequence[int], count: int) -> Observation:
    """The report's UEs in these rows, of `count`. The others hold zeros, and the lowest SNR."""

    def spread(values: NDArray[Any], limits: tuple[float, float], dtype: type = np.float32, empty: float = 0) -> Any:
        table: NDArray[Any] = np.full((count, *values.shape[1:]), empty, dtype)
        table[rows] = np.clip(values, *limits)
        return table

    with np.errstate(divide="ignore"):
        snr_db = 10 * np.log10(report.gains * report.max_power_mw[:, np.newaxis] / report.noise_mw)
    return {
        "present": spread(np.ones(len(rows)), (0, 1), np.int8),
        "serving": spread(report.serving[:, np.newaxis] == np.arange(len(report.cells)), (0, 1), np.int8),
        "snr_db": spread(snr_db, _SNR_DB, empty=_SNR_DB[0]),
        "queue_bits": spread(report.queue_bits, _QUEUE_BITS),
        "average_mbps": spread(report.average_mbps, _AVERAGE_MBPS),
        "positions_m": spread(report.positions_m, _POSITION_M),
    }
