"""A run's state as tables. Looking changes no result."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netsim.mac.network import Network
from netsim.mobility.motion import places_of
from netsim.radio.gain_map import NO_PATH
from netsim.traffic.queues import admit

if TYPE_CHECKING:
    import pandas as pd


def ues(network: Network, tti: int) -> pd.DataFrame:
    import pandas as pd

    fleet, queues, present = network.fleet, network.traffic.queues, network.fleet.present
    admit(tti, queues, network.ues)
    x_m, y_m, height_m = places_of(fleet.routes, present, tti * network.scenario.radio.tti_ms / 1000).T
    columns = {
        "group": [fleet.roster[ue].group for ue in present],
        "cell": [network.layout.name[cell] for cell in network.ues["cell"][present]],
        "x_m": x_m,
        "y_m": y_m,
        "height_m": height_m,
        "queue_bits": np.add.reduceat(queues.rows["queued_bits"], network.ues["first_queue"])[present],
        "delivered_bits": network.ues["delivered_bits"][present],
    }
    return pd.DataFrame(columns, index=_index(network))


def gains_db(network: Network) -> pd.DataFrame:
    import pandas as pd

    seats = network.fleet.seat[network.fleet.present]
    values = 10 * np.log10(network.channel.mean_gains[:, seats].T, dtype=float)
    values[(network.channel.measured_gains[:, seats] <= np.float32(NO_PATH)).T] = -np.inf
    return pd.DataFrame(values, index=_index(network), columns=pd.Index(network.layout.name, name="cell"))


def _index(network: Network) -> pd.Index:
    import pandas as pd

    return pd.Index([network.fleet.roster[ue].name for ue in network.fleet.present], name="ue")
