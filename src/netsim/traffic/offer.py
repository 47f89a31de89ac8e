"""Feeds the queues. What is offered depends on the seed and the flights alone."""

import functools
import zlib

import numpy as np

from netsim.config.scenario import Scenario
from netsim.config.traffic import Files, FullBuffer, Queued, Scripted
from netsim.mobility.roster import Member
from netsim.numerics.arrays import Table
from netsim.numerics.histogram import BINS
from netsim.numerics.profile import Profile
from netsim.numerics.streams import stream
from netsim.traffic.files import FileLog
from netsim.traffic.limits import peak_packets_per_s
from netsim.traffic.queues import Ending, Packet, Pool, Queue, Queues, enqueue
from netsim.traffic.sources import SOURCES
from netsim.traffic.sources.source import Context, Source
from powerctl.kernels import pinned

# Arrivals are drawn ahead in spans, so that Python runs once a span and not once a packet.
# Heavy traffic gets shorter spans, to bound their memory. No source's draws depend on the spans.
_LONGEST_SPAN_MS = 1000
_PACKETS_IN_A_SPAN = 500_000


class Traffic:
    def __init__(self, scenario: Scenario, roster: list[Member]) -> None:
        span_ms = 1000 * _PACKETS_IN_A_SPAN / max(peak_packets_per_s(scenario), 1)
        self.span_ttis = max(scenario.ttis(min(span_ms, _LONGEST_SPAN_MS)), 1)
        self.models: list[str] = []  # by queue
        self.checksum = 0  # of all arrivals so far
        self._tti_s = scenario.radio.tti_ms / 1000
        self._sources: list[tuple[int, Member, Source]] = []
        self._enqueue = pinned(enqueue)
        profile = functools.cache(Profile)
        rows = Queue.table(sum(len(scenario.groups[member.group].sources) for member in roster))
        for ue, member in enumerate(roster):
            group = scenario.groups[member.group]
            for place, settings in sorted(enumerate(group.sources), key=lambda listed: _rank(listed[1])):
                queue = len(self.models)
                self.models.append(settings.model)
                rows["ue"][queue], rows["full_buffer"][queue] = ue, isinstance(settings, FullBuffer)
                if isinstance(settings, Queued):
                    rows["capacity_bits"][queue] = round(settings.buffer_kb * 8000)
                    rows["deadline_ttis"][queue] = scenario.ttis(settings.deadline_ms or 0)
                    rows["priority"][queue] = settings.priority
                    rows["file_bits"][queue] = round(settings.size_kb * 8000) if isinstance(settings, Files) else 0
                    rows["scripted"][queue] = isinstance(settings, Scripted)
                if isinstance(settings, Queued) and not isinstance(settings, Scripted):
                    rng = stream(scenario.seed, "traffic", member.group, member.number, place)
                    load, launch_s = profile(group.load_of(settings)), member.launch_tti * self._tti_s
                    context = Context(rng, load, launch_s, scenario.inputs)
                    self._sources.append((queue, member, SOURCES[settings.model](settings, context)))
        delays = np.zeros((len(rows), BINS), dtype=np.uint32)
        self.queues = Queues(rows, Packet.table(0), Pool.table(1), Packet.table(0), Ending.table(0), delays)
        self.files = FileLog(scenario.warmup_tti)

    def draw_span(self, first_tti: int) -> None:
        """Replace the arrivals, which have all been admitted, with those of the next span."""
        self._sources = [source for source in self._sources if source[1].landing_tti > first_tti]
        drawn = [self._emit(first_tti, *source) for source in self._sources]
        columns = np.concatenate([np.zeros((3, 0), dtype=np.int64), *filter(np.size, drawn)], axis=1)
        arrival_tti, bits, queue = columns[:, np.argsort(columns[0], kind="stable")]
        arrivals = Packet.table(len(bits), arrival_tti=arrival_tti, bits=bits, queue=queue)
        self.checksum = zlib.crc32(arrivals.data, self.checksum)
        self.queues.pool["next_arrival"] = 0
        self.files.collect(self.queues)
        packets, rows = self._pool_with_room(len(arrivals)), self.queues.rows
        sizes = rows["file_bits"]
        files = np.count_nonzero(sizes[queue]) + (rows["queued_bits"] // np.maximum(sizes, 1) + 1)[sizes > 0].sum()
        self.queues = self.queues._replace(arrivals=arrivals, packets=packets, ended=Ending.table(files))

    def send(self, tti: int, queue: int, bits: int, ues: Table) -> bool:
        """A script's packet. Returns whether it fits."""
        coming = len(self.queues.arrivals) - int(self.queues.pool["next_arrival"][0])
        self.queues = self.queues._replace(packets=self._pool_with_room(coming + 1))
        return self._enqueue(Packet.table(1, arrival_tti=tti, bits=bits, queue=queue)[0], self.queues, ues)

    def _emit(self, first_tti: int, queue: int, member: Member, source: Source) -> Table:
        """Rows of arrival TTI, bits and queue. A packet counts from the start of the TTI in which it comes."""
        start_tti, end_tti = (
            max(first_tti, member.launch_tti),
            min(first_tti + self.span_ttis, member.landing_tti),
        )
        if start_tti >= end_tti:
            return np.zeros(0)
        times_s, bits = source.emit(start_tti * self._tti_s, end_tti * self._tti_s)
        rows = np.empty((3, len(bits)), dtype=np.int64)
        rows[0] = np.minimum(np.maximum(times_s / self._tti_s, start_tti), end_tti - 1)
        rows[1] = np.maximum(np.rint(bits), 1)
        rows[2] = queue
        return rows

    def _pool_with_room(self, arriving: int) -> Table:
        packets, pool = self.queues.packets, self.queues.pool
        missing = int(pool["in_use"][0]) + arriving - len(packets)
        if missing <= 0:
            return packets
        added = missing + len(packets) // 4
        more = Packet.table(added, next=len(packets) + 1 + np.arange(added))
        more["next"][-1] = pool["first_free"][0]
        pool["first_free"] = len(packets)
        return np.concatenate([packets, more])


def _rank(settings: FullBuffer | Queued) -> int:
    """A UE's queues are served in this order."""
    if isinstance(settings, FullBuffer):
        return 2
    return 0 if settings.priority else 1
