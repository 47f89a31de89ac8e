"""What a run adds up to: for each source, UE and group, and for the whole."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netsim.mac.network import Network
from netsim.numerics.arrays import Floats, Ints, Table
from netsim.numerics.histogram import bin_centres_ttis
from netsim.recording.columns import seconds
from netsim.recording.seconds import Seconds

Columns = dict[str, Any]

_BITS = ("offered_bits", "delivered_bits", "dropped_bits", "queued_bits")
_PACKETS = ("offered_packets", "dropped_packets")
_COUNTS = ("handovers", "ping_pongs", "link_failures", "handover_failures", "deadline_misses")
_PING_PONG_MS = 1000
_PERCENTILES = (50, 95, 99)
_LEAST_COUNTED_MBPS = 0.001  # or one silent UE would make the geometric mean 0
_STARVED_MBPS = 0.1


class Start(NamedTuple):
    """The running totals at an instant from which figures count."""

    tti: int
    ues: Table
    queues: Table
    ended_packets: Ints  # by queue: delivered or dropped


def start_measuring(tti: int, network: Network) -> Start:
    """Delays, block errors, interference and plans' ages count from now on. The accounts of bits run on."""
    rows, delays = network.traffic.queues.rows, network.traffic.queues.delays
    ended_packets = rows["dropped_packets"] + delays.sum(axis=1, dtype=np.int64)
    delays[delays.nonzero()] = 0  # most of it is never written, and so takes no memory
    network.air.plan.by_age[:] = 0
    network.coded.links[["blocks", "block_errors"]] = (0, 0)
    network.cells[["iot_product", "iot_db"]] = (1, 0)
    return Start(tti, network.ues.copy(), rows.copy(), ended_packets)


class Totals:
    def __init__(self, network: Network, by_second: Seconds, launch: Start, warm: Start) -> None:
        self._network, self._seconds, self._warm = network, by_second, warm
        self._scenario = scenario = network.scenario
        self._queues = network.traffic.queues
        self._roster = network.fleet.roster
        self._delay_bins_ms = bin_centres_ttis() * scenario.radio.tti_ms
        end_tti = scenario.ttis(scenario.duration_s * 1000)
        self._cell_ttis = len(network.cells) * (
            scenario.radio.uplink_ttis(end_tti) - scenario.radio.uplink_ttis(warm.tti)
        )
        queue, bits_a_tti = network.traffic.files.finish(end_tti, self._queues)
        self._file_ue, self._file_mbps = self._queues.rows["ue"][queue], bits_a_tti / scenario.radio.tti_ms / 1000
        self.measured_s = scenario.duration_s - scenario.warmup_s
        strongest, others = network.first_gains.T
        self.ues = self._by_ue(launch) | {
            "time_under_required_s": by_second.under_s,
            "coupling_loss_db": -10 * np.log10(np.where(strongest > 0, strongest, np.nan)),
            "geometry_db": 10 * np.log10(strongest / np.where(others > 0, others, np.nan)),
        }
        self._measured = self._by_ue(warm) if warm.tti else self.ues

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
        rows = [self.over([group]) for group in range(len(names))]
        return {"group": names} | {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def over(self, groups: list[int]) -> dict[str, float]:
        """The measures of some groups, after the warm-up. One that has no meaning for them is NaN."""
        network, ues, warm, rows = self._network, self._measured, self._warm, self._queues.rows
        chosen = np.isin(network.fleet.group, groups) & (ues["end_s"] > ues["start_s"])
        total = {name: ues[name][chosen].sum().item() for name in (*_BITS, *_COUNTS, "energy_j")}
        rates, own = ues["throughput_mbps"][chosen], chosen[rows["ue"]]
        had_bits = total["offered_bits"] + warm.queues["queued_bits"][own].sum()
        timed_packets = (rows["offered_packets"] - warm.ended_packets)[own & (rows["deadline_ttis"] > 0)]
        delays, links = self._queues.delays[own].sum(axis=0, keepdims=True), network.coded.links[chosen]
        judged = chosen & ~np.isnan(self._seconds.under_s)
        judged_s = (ues["end_s"] - ues["start_s"])[judged].sum()
        sent_ttis, sent_blocks = (
            (network.ues[name] - warm.ues[name])[chosen].sum() for name in ("sent_ttis", "sent_blocks")
        )
        radio = self._scenario.radio
        sent_s = sent_ttis * radio.tti_ms / 1000
        by_second, by_file = self._seconds.waiting_mbps(groups), self._file_mbps[chosen[self._file_ue]]
        iot_db = network.cells["iot_db"] + 10 * np.log10(network.cells["iot_product"])
        return {
            "ues": len(rates),
            "mean_throughput_mbps": _mean(rates),
            "median_throughput_mbps": _percentile(rates, 50),
            "p5_throughput_mbps": _percentile(rates, 5),
            "geomean_throughput_mbps": math.exp(_mean(np.log(np.maximum(rates, _LEAST_COUNTED_MBPS)))),
            "p5_second_mbps": _percentile(by_second, 5),
            "starved_share": _mean(by_second < np.float32(_STARVED_MBPS)),
            "mean_perceived_mbps": _mean(by_file),
            "p5_perceived_mbps": _percentile(by_file, 5),
            "jain_fairness": _ratio(rates.sum() ** 2, len(rates) * (rates**2).sum()),
            "offered_mbps": total["offered_bits"] / self.measured_s / 1e6,
            "carried_mbps": total["delivered_bits"] / self.measured_s / 1e6,
            "dropped_share": _ratio(total["dropped_bits"], had_bits),
            "queued_share": _ratio(total["queued_bits"], had_bits),
            **{name: values.item() for name, values in self._delay_columns(delays).items()},
            "mean_power_dbm": 10 * math.log10(_ratio(total["energy_j"] * 1000, sent_s)),
            "energy_j": total["energy_j"],
            "mean_iot_db": _ratio(iot_db.sum(), self._cell_ttis * radio.subbands),
            "resource_use": _ratio(sent_blocks, self._cell_ttis * radio.resource_blocks),
            **{name: total[name] for name in _COUNTS},
            "deadline_miss_share": _ratio(total["deadline_misses"], timed_packets.sum()),
            "under_required_share": _ratio(self._seconds.measured_under_s[judged].sum(), judged_s),
            "block_error_share": _ratio(links["block_errors"].sum(), links["blocks"].sum()),
        }

    def _by_ue(self, start: Start) -> Columns:
        ues, roster, tti_ms, events = self._network.ues, self._roster, self._scenario.radio.tti_ms, self._network.events
        lives_tti = np.array([(member.launch_tti, member.landing_tti) for member in roster], dtype=np.int64)
        launch_tti, landing_tti = lives_tti.reshape(-1, 2).T.clip(start.tti)
        ttis, rows = np.maximum(landing_tti - launch_tti, 1), self._queues.rows
        sums = {name: self._sum_by_ue(rows[name] - start.queues[name]) for name in _BITS + _PACKETS}
        return {
            "ue": [member.name for member in roster],
            "group": [member.group for member in roster],
            "start_s": seconds(launch_tti, tti_ms),
            "end_s": seconds(landing_tti, tti_ms),
            "throughput_mbps": sums["delivered_bits"] / seconds(ttis, tti_ms) / 1e6,
            **sums | {"queued_bits": self._sum_by_ue(rows["queued_bits"])},
            **self._delay_columns(self._sum_by_ue(self._queues.delays)),
            "airtime": (ues["sent_ttis"] - start.ues["sent_ttis"]) / ttis,
            "energy_j": (ues["energy_mw_ttis"] - start.ues["energy_mw_ttis"]) * tti_ms / 1e6,
            "handovers": events.count_by_ue("handover", len(roster), start.tti),
            "ping_pongs": events.ping_pongs_by_ue(len(roster), self._scenario.ttis(_PING_PONG_MS), start.tti),
            "link_failures": events.count_by_ue("link failure", len(roster), start.tti),
            "handover_failures": events.count_by_ue("handover failure", len(roster), start.tti),
            "deadline_misses": self._sum_by_ue(rows["missed_packets"] - start.queues["missed_packets"]),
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


def _mean(values: NDArray[Any]) -> float:
    return _ratio(values.sum(), len(values))


def _percentile(values: NDArray[Any], percent: float) -> float:
    return float(np.percentile(values.astype(float), percent)) if len(values) else math.nan


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
