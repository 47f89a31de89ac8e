"""UEs in buildings: their floor, and the loss through the walls (TR 38.901, 7.4.3)."""

import math

import numpy as np

_LOW_LOSS_DEVIATION_DB, _HIGH_LOSS_DEVIATION_DB = 4.4, 6.5
_DB_PER_M, _DEEPEST_M = 0.5, 25.0


def draw_indoors(kind: str, carrier_ghz: float, rng: np.random.Generator) -> tuple[float, float]:
    """A height in m, in a building of 4 to 8 floors, and a loss in dB that holds towards all sites."""
    floor = rng.integers(rng.integers(4, 9))
    high_loss = {"low-loss": False, "high-loss": True, "mixed": rng.random() < 0.5}[kind]
    window_db, window_share = (23 + 0.3 * carrier_ghz, 0.7) if high_loss else (2 + 0.2 * carrier_ghz, 0.3)
    concrete_db = 5 + 4 * carrier_ghz
    wall_db = 5 - 10 * math.log10(
        window_share * 10 ** (-window_db / 10) + (1 - window_share) * 10 ** (-concrete_db / 10)
    )
    depth_db = _DB_PER_M * _DEEPEST_M * rng.random(2).min()
    spread_db = rng.normal() * (_HIGH_LOSS_DEVIATION_DB if high_loss else _LOW_LOSS_DEVIATION_DB)
    return float(3 * floor + 1.5), float(wall_db + depth_db + spread_db)
