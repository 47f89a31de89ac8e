"""What a run adds up to: for each source, UE and group, and for the whole."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netsim.arrays import Bools, Floats, Ints
from netsim.histogram import bin_centres_ttis
from netsim.network import Network
from netsim.results.columns import seconds

Columns = dict[str, Any]

_BITS = ("offered_bits", "delivered_bits", "dropped_bits", "queued_bits")
_PACKETS = ("offered_packets", "dropped_packets")
_COUNTS = ("handovers", "ping_pongs", "link_failures", "handover_failures", "deadline_misses")
_PING_PONG_MS = 1000
_PERCENTILES = (50, 95, 99)


class Totals:
    def __init__(self, network: Network, under_required_s: Floats) -> None:
        self._network = network
        self._scenario = network.scenario
        self._queues = network.traffic.queues
        self._roster = network.fleet.roster
        self._delay_bins_ms = bin_centres_ttis() * self._scenario.radio.tti_ms
        self.ues = self._by_ue() | {"time_under_required_s": under_required_s}

    def by_source(self) -> Columns:
        rows = self._queues.rows
        return {
            "ue": [self._roster[ue].name for ue in rows["ue"]],
            "group": [self._roster[ue].group for ue in rows["ue"]],
            "source": self._network.traffic.models,
            **{name: rows[name] for name in _BITS + _PACKETS},
            "deadline_misses": rows["missed_packets"],
            **self._delay_columns(self._queues.delays),
        }

    def delays(self) -> Columns:
        queue, delay_bin = np.nonzero(self._queues.delays)
        return {
            "ue": [self._roster[ue].name for ue in self._queues.rows["ue"][queue].tolist()],
            "source": [self._network.traffic.models[index] for index in queue.tolist()],
            "delay_ms": self._delay_bins_ms[delay_bin],
            "packets": self._queues.delays[queue, delay_bin].astype(np.int64),
        }

    def by_group(self) -> Columns:
        names = list(self._scenario.groups)
        group = np.array([names.index(member.group) for member in self._roster])
        rows = [self.over(group == index) for index in range(len(names))]
        return {"group": names} | {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def over(self, chosen: Bools) -> dict[str, float]:
        """The measures of a set of UEs. One that has no meaning for them is NaN."""
        total = {name: self.ues[name][chosen].sum().item() for name in (*_BITS, *_COUNTS, "energy_j")}
        rates = self.ues["throughput_mbps"][chosen]
        p5, median = np.percentile(rates, [5, 50]) if len(rates) else (math.nan, math.nan)
        queues, links = self._queues.rows[chosen[self._queues.rows["ue"]]], self._network.lte.links[chosen]
        delays = self._queues.delays[chosen[self._queues.rows["ue"]]].sum(axis=0, keepdims=True)
        judged = chosen & ~np.isnan(self.ues["time_under_required_s"])
        judged_s = (self.ues["end_s"] - self.ues["start_s"])[judged].sum()
        sent_s = self._network.ues["sent_ttis"][chosen].sum() * self._scenario.radio.tti_ms / 1000
        return {
            "ues": len(rates),
            "mean_throughput_mbps": _ratio(rates.sum(), len(rates)),
            "median_throughput_mbps": float(median),
            "p5_throughput_mbps": float(p5),
            "jain_fairness": _ratio(rates.sum() ** 2, len(rates) * (rates**2).sum()),
            "offered_mbps": total["offered_bits"] / self._scenario.duration_s / 1e6,
            "carried_mbps": total["delivered_bits"] / self._scenario.duration_s / 1e6,
            "dropped_share": _ratio(total["dropped_bits"], total["offered_bits"]),
            "queued_share": _ratio(total["queued_bits"], total["offered_bits"]),
            **{name: values.item() for name, values in self._delay_columns(delays).items()},
            "mean_power_dbm": 10 * math.log10(_ratio(total["energy_j"] * 1000, sent_s)),
            "energy_j": total["energy_j"],
            **{name: total[name] for name in _COUNTS},
            "deadline_miss_share": _ratio(
                total["deadline_misses"], queues["offered_packets"][queues["deadline_ttis"] > 0].sum()
            ),
            "under_required_share": _ratio(self.ues["time_under_required_s"][judged].sum(), judged_s),
            "block_error_share": _ratio(links["block_errors"].sum(), links["blocks"].sum()),
        }

    def _by_ue(self) -> Columns:
        ues, roster, tti_ms = self._network.ues, self._roster, self._scenario.radio.tti_ms
        launch_tti = np.array([member.launch_tti for member in roster], dtype=np.int64)
        landing_tti = np.array([member.landing_tti for member in roster], dtype=np.int64)
        events = self._network.events
        sums = {name: self._sum_by_ue(self._queues.rows[name]) for name in _BITS + _PACKETS}
        return {
            "ue": [member.name for member in roster],
            "group": [member.group for member in roster],
            "start_s": seconds(launch_tti, tti_ms),
            "end_s": seconds(landing_tti, tti_ms),
            "throughput_mbps": sums["delivered_bits"] / seconds(landing_tti - launch_tti, tti_ms) / 1e6,
            **sums,
            **self._delay_columns(self._sum_by_ue(self._queues.delays)),
            "airtime": ues["sent_ttis"] / (landing_tti - launch_tti),
            "energy_j": ues["energy_mw_ttis"] * tti_ms / 1e6,
            "handovers": events.count_by_ue("handover", len(roster)),
            "ping_pongs": events.ping_pongs_by_ue(len(roster), self._scenario.ttis(_PING_PONG_MS)),
            "link_failures": events.count_by_ue("link failure", len(roster)),
            "handover_failures": events.count_by_ue("handover failure", len(roster)),
            "deadline_misses": self._sum_by_ue(self._queues.rows["missed_packets"]),
        }

    def _sum_by_ue(self, by_queue: NDArray[Any]) -> Ints:
        return np.add.reduceat(by_queue, self._network.ues["first_queue"], dtype=by_queue.dtype)

    def _delay_columns(self, histograms: NDArray[Any]) -> dict[str, Floats]:
        """Over the packets that were delivered, for each row of histograms."""
        used = np.flatnonzero(histograms.any(axis=0)).max(initial=0) + 1
        counts, delays_ms = histograms[:, :used], self._delay_bins_ms[:used]
        up_to = counts.cumsum(axis=1, dtype=np.int64)
        packets = np.where(up_to[:, -1] > 0, up_to[:, -1], np.nan)
        columns = {"mean_delay_ms": (counts * delays_ms).sum(axis=1) / packets}
        for percent in _PERCENTILES:
            reached = (100 * up_to >= percent * up_to[:, -1:]).argmax(axis=1)
            columns[f"p{percent}_delay_ms"] = np.where(np.isnan(packets), np.nan, delays_ms[reached])
        return columns


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
