"""One step of each peer simulator, with 48 cells: all UEs move, and their downlink throughputs are computed anew."""

import os
import sys
import time
from unittest import mock

import AIMM_simulator as aimm
import CRRM
import numpy as np

CELLS = 48


def _moves(ues: int) -> np.ndarray:
    return np.random.default_rng(1).normal(0, 0.02, (ues, 3)) * [1, 1, 0]


def crrm_step_s(ues: int, steps: int = 300) -> float:
    """With its cheapest path-loss model, and without the bookkeeping that pays only when few UEs move."""
    simulator = CRRM.Simulator(
        CRRM.Parameters(n_cell_locations=CELLS, n_ues=ues, pathloss_model_name="power-law", smart_update=False)
    )
    moves, before = _moves(ues), simulator.get_UE_throughputs().copy()
    began = time.process_time()
    for _ in range(steps):
        simulator.move_ue_locations("all", moves)
        after = simulator.get_UE_throughputs()
    spent = time.process_time() - began
    assert not np.array_equal(before, after), "CRRM did not recompute"
    return spent / steps


def aimm_step_s(ues: int, steps: int) -> float:
    with open(os.devnull, "w") as nowhere, mock.patch.object(sys.modules[aimm.Sim.__module__], "stderr", nowhere):
        return _aimm_step_s(ues, steps)


def _aimm_step_s(ues: int, steps: int) -> float:
    moves, simulator = _moves(ues), aimm.Sim(show_params=False)
    for _ in range(CELLS):
        simulator.make_cell()
    members = [simulator.make_UE(reporting_interval=1) for _ in range(ues)]
    for ue in members:
        ue.attach_to_nearest_cell()

    def move(_: aimm.Sim) -> None:
        for ue, step in zip(members, moves, strict=True):
            ue.xyz += step

    simulator.add_scenario(aimm.Scenario(simulator, func=move, interval=1))
    began = time.process_time()
    simulator.run(until=steps)
    return (time.process_time() - began) / steps
