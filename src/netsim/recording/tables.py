"""The tables and the summary that are made when a run ends."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from netsim.config.inputs import PATTERN_ANGLES_DEG
from netsim.control.planner import Update
from netsim.geometry.coverage import cell_polygons, group_areas, network_area
from netsim.mac.network import Network
from netsim.numerics.histogram import bin_centres_ttis
from netsim.recording.columns import labels, numbers, seconds, table
from netsim.recording.totals import Columns, Totals
from netsim.state.events import KINDS


def final_tables(network: Network, totals: Totals, updates: list[Update]) -> Iterator[tuple[str, pa.Table]]:
    yield "ues", table(totals.ues)
    yield "groups", table(totals.by_group())
    yield "sources", table(totals.by_source())
    yield "delays", table(totals.delays())
    yield "events", _events(network)
    yield "updates", table(_updates(updates))
    yield "plan_age", table(_plan_age(network))
    yield "cells", table(_cells(network))
    yield "areas", table(_areas(network))
    if network.scenario.inputs.patterns:
        yield "patterns", table(_patterns(network))


def summarise(network: Network, totals: Totals, updates: list[Update]) -> dict[str, Any]:
    """Figures that the scenario alone decides: no wall-clock time. One without meaning is None."""
    summary = totals.over(list(range(len(network.scenario.groups))))
    updates = [update for update in updates if update.time_s >= network.scenario.warmup_s]
    cells = len(network.layout)
    summary |= {
        "cells": cells,
        "spectral_efficiency": summary["carried_mbps"] * 1e6 / network.scenario.radio.bandwidth_hz / cells,
        "controller_updates": len(updates),
        "controller_failures": sum(update.failures for update in updates),
        "relaxed_floors": sum(update.relaxed_floors for update in updates),
        "signalling_kbps": sum(update.signalling_bits for update in updates) / totals.measured_s / 1000,
    }
    return {name: None if math.isnan(value) else value for name, value in summary.items()}


def _events(network: Network) -> pa.Table:
    tti, ue, kind, cell, from_cell = network.events.columns()
    ue_names, cell_names = [member.name for member in network.fleet.roster], network.layout.name
    times = {"time_s": numbers(seconds(tti, network.scenario.radio.tti_ms))}
    cells = {"cell": labels(cell, cell_names), "from_cell": labels(from_cell, cell_names)}
    return pa.table(times | {"ue": labels(ue, ue_names), "event": labels(kind, KINDS)} | cells)


def _updates(updates: list[Update]) -> Columns:
    kinds = Update.__annotations__
    columns = {name: [getattr(update, name) for update in updates] for name in kinds}
    return {name: values if kinds[name] is str else np.array(values, kinds[name]) for name, values in columns.items()}


def _plan_age(network: Network) -> Columns:
    radio = network.scenario.radio
    seen = network.air.plan.by_age[:, 0] > 0
    cell_ttis, bits = network.air.plan.by_age[seen].T
    return {
        "age_ms": bin_centres_ttis()[seen] * radio.tti_ms,
        "cell_ttis": cell_ttis,
        "spectral_efficiency": bits * radio.uplink_share / cell_ttis / (radio.bandwidth_hz * radio.tti_ms / 1000),
    }


def _cells(network: Network) -> Columns:
    layout = network.layout
    return {
        "cell": list(layout.name),
        **{name: getattr(layout, name) for name in ("site", "x_m", "y_m", "height_m", "azimuth_deg", "downtilt_deg")},
        "pattern": [pattern.name if pattern else "" for pattern in network.scenario.inputs.patterns]
        or [""] * len(layout),
        "wkt": [polygon.wkt for polygon in cell_polygons(layout, network.scenario.network)],
    }


def _patterns(network: Network) -> Columns:
    patterns = {pattern.name: pattern for pattern in network.scenario.inputs.patterns if pattern}.values()
    steps = len(PATTERN_ANGLES_DEG)
    return {
        "pattern": [pattern.name for pattern in patterns for _ in range(steps)],
        **{name: np.repeat([getattr(p, name) for p in patterns], steps) for name in ("gain_dbi", "downtilt_deg")},
        "angle_deg": np.tile(PATTERN_ANGLES_DEG, len(patterns)),
        **{name: np.concatenate([getattr(p, name) for p in patterns]) for name in ("horizontal_db", "vertical_db")},
    }


def _areas(network: Network) -> Columns:
    areas = [("", "network", network_area(network.layout, network.scenario.network)), *group_areas(network.scenario)]
    return {
        "kind": [kind for _, kind, _ in areas],
        "group": [group for group, _, _ in areas],
        "wkt": [polygon.wkt for _, _, polygon in areas],
    }
