"""Outside link-level curves, reduced to thresholds."""

from pathlib import Path

import numpy as np
import pandas as pd


def sionna_needed_db(reference: Path) -> pd.Series:
    """By MCS: where the block errors cross 10%, on a straight line between points that lie 1.8 dB apart."""
    needed_db = {}
    for mcs, curve in pd.read_csv(reference / "link_curves/sionna_bler.csv").groupby("mcs"):
        first = np.argmax(curve.block_error_share <= 0.1)
        around = curve.iloc[[first, first - 1]]
        needed_db[mcs] = np.interp(0.1, around.block_error_share, around.snr_db)
    return pd.Series(needed_db)
