"""The TTI kernels again, slow and obvious. Gains, attachments, arrivals and plans are given."""

from collections import Counter, deque
from itertools import groupby
from typing import NamedTuple

import numpy as np

from netsim.state.rows import MUTED, NOBODY


def vectors_of(network):
    """[ue, cell, antenna], over all the antennas that the cell decodes with."""
    rows, seat = network.channel.antenna_rows, network.ues["seat"]
    if rows is None:
        return np.sqrt(network.channel.gains[:, seat].T.astype(float))[..., None]
    vectors = rows.vectors[:, seat].astype(float).view(complex).swapaxes(0, 1)
    if not network.scenario.network.receiver.joint:
        return vectors
    site = network.layout.site
    return np.stack([vectors[:, site == own].reshape(len(seat), -1) for own in site], axis=1)


class Bidder(NamedTuple):
    ue: int
    density_mw: float  # the power that it would like over the whole band
    interference_mw: float  # as expected
    average_bits: float | None  # None where UEs take turns


class Twin:
    def __init__(self, scenario, full_buffer, max_power_mw, cells):
        self.scenario, self.radio = scenario, scenario.radio
        self.full_buffer, self.max_power_mw = full_buffer, max_power_mw
        self.subbands = scenario.radio.subbands
        self.blocks = np.diff(np.arange(self.subbands + 1) * 100 // self.subbands)
        self.packets = [deque() for _ in full_buffer]
        self.average_bits, self.fair_bits, self.spare_bits = np.zeros((3, len(full_buffer)))
        self.fair_step = 1 / (1000 * scenario.controller.memory_s)
        self.last_turn = np.full(len(full_buffer), -1)
        self.unrejected = np.ones(len(full_buffer))
        self.average_interference = np.full(cells, scenario.radio.noise_mw)
        self.step = 1 / scenario.scheduler.memory_ms
        self.delays = []

    def tti(self, tti, world, arrivals):
        """Returns {ue: (power_mw, sinr, bits, blocks)}. `world.gains` is [ue, cell]."""
        self.world = world
        for ue, bits in arrivals:
            self.packets[ue].append([tti, bits])
        self.average_bits = self.average_bits * (1 - self.step) + 1e-9
        self.fair_bits = self.fair_bits * (1 - self.fair_step) + 1e-9
        grants = [self.schedule(tti, cell) for cell in range(world.gains.shape[1])]
        held, heard_mw = {}, np.zeros(len(grants))
        for subband, blocks in enumerate(self.blocks):
            senders = {cell: of_cell[subband] for cell, of_cell in enumerate(grants) if subband in of_cell}
            for cell in range(len(grants)):
                others = [sender for to, sender in senders.items() if to != cell]
                plain_mw = self.radio.noise_mw + sum(density * world.gains[ue, cell] for ue, density in others)
                heard_mw[cell] += plain_mw * blocks / 100
                if cell in senders:
                    ue, density = senders[cell]
                    sinr = density * self.combine(ue, cell, others, plain_mw, blocks)
                    held.setdefault(ue, []).append((blocks, density, sinr))
        self.average_interference += self.step * (heard_mw - self.average_interference)
        sent = {}
        for ue, parts in held.items():
            blocks, density, sinr = np.transpose(parts)
            bits = self.send(tti, ue, blocks @ self.bits_a_block(sinr))
            sent[ue] = blocks @ density / 100, np.average(sinr, weights=blocks), bits, blocks.sum()
        return sent

    def combine(self, ue, cell, others, plain_mw, blocks):
        """The SINR for each mW of density."""
        vectors, receiver = self.world.vectors[:, cell], self.scenario.network.receiver
        own, strength = vectors[ue], np.vdot(vectors[ue], vectors[ue]).real
        covariance = self.radio.noise_mw * np.eye(len(own))
        covariance = covariance + sum(mw * np.outer(vectors[other], vectors[other].conj()) for other, mw in others)
        if receiver.combining == "irc":
            quality = np.vdot(own, np.linalg.solve(covariance, own)).real
        else:
            quality = strength**2 / np.vdot(own, covariance @ own).real
        if receiver.combines:
            self.unrejected[ue] += 0.05 * blocks / 100 * (strength / plain_mw / quality - self.unrejected[ue])
        return quality

    def schedule(self, tti, cell):
        """Returns {subband: (ue, density_mw)}."""
        world, self.cell, self.grants = self.world, cell, {}
        self.chance = (tti * (1 + 5**0.5) / 2 + cell * 2**0.5) % 1
        self.waiting = [
            ue
            for ue in np.flatnonzero((world.cell == cell) & (world.ready_tti <= tti))
            if self.full_buffer[ue] or self.packets[ue]
        ]
        frame, band = world.frames[cell], range(self.subbands)
        if not len(frame):
            self.share(self.bidders(self.waiting), band, anywhere=True)
            return self.grants
        number = (tti - world.frame_start_tti[cell]) % len(frame)
        places = np.resize(frame[number], self.subbands)
        if frame.shape[1] == 1 and places[0]["ue"] == NOBODY:
            self.share(self.bidders(self.waiting, places), band, anywhere=True)
            return self.grants
        strangers = [ue for ue in self.waiting if world.planned_cell[ue] != cell]
        if self.chance * len(self.waiting) < len(strangers):
            self.share(self.bidders(strangers, places), band)
        if places[0]["offered"]:
            offers = [(ue, *world.offers[number, ue]) for ue in self.waiting if ue not in strangers]
            self.share([Bidder(ue, mw, 1 / per_mw, self.fair_bits[ue]) for ue, mw, per_mw in offers if mw], self.free())
            if free := self.free():
                self.share(self.bidders(strangers, places[free]), free)
        else:
            self.follow_names(places)
        return self.grants

    def follow_names(self, places):
        runs = [(ue, list(run)) for ue, run in groupby(self.free(), lambda subband: places[subband]["ue"])]
        for ue, run in runs:
            if ue in self.waiting:
                first = places[run[0]]
                bidder = Bidder(ue, first["power_mw"], first["interference_mw"] * self.unrejected[ue], None)
                run = run[: next((held for held in range(1, len(run)) if self.is_content(bidder, held)), None)]
                self.grant(ue, run, places["power_mw"][run])
        for ue, run in runs:
            if ue != MUTED and (gap := [subband for subband in run if subband not in self.grants]):
                self.share(self.bidders(self.waiting, places[gap], ue != NOBODY), gap, anywhere=ue == NOBODY)

    def free(self):
        return [subband for subband in range(self.subbands) if subband not in self.grants]

    def bidders(self, ues, places=None, standing_in=False):
        found = []
        for ue in (ue for ue in ues if ue in self.waiting):
            gains = self.world.mean_gains[ue]
            density_mw = 10 ** (max(-90.8 + 20 - 0.8 * 10 * np.log10(gains[self.cell]), -40) / 10)
            interference_mw = self.average_interference[self.cell]
            if places is not None:
                density_mw, interference_mw = density_mw * places["boost"].mean(), places["interference_mw"].mean()
            if standing_in:
                density_mw = max(places[-1]["leak_mw"] / np.delete(gains, self.cell).sum(), 1e-4)
            average = {"round-robin": None, "max-rate": 1, "proportional-fair": self.average_bits[ue]}
            interference_mw *= self.unrejected[ue]
            found.append(Bidder(ue, density_mw, interference_mw, average[self.scenario.scheduler.model]))
        return found

    def share(self, bidders, subbands, anywhere=False):
        """One by one to whoever gains most. They are laid out from the top, unless they may lie anywhere."""
        held = Counter()

        def worth(bidder):
            if bidder.average_bits is None:
                return -held[bidder], -self.last_turn[bidder.ue]
            now, then = (self.expected_bits(bidder, 100 * (held[bidder] + more) / self.subbands) for more in (0, 1))
            return (then - now) / bidder.average_bits

        for _ in subbands:
            if wanting := [bidder for bidder in bidders if not self.is_content(bidder, held[bidder])]:
                held[max(wanting, key=worth)] += 1
        spare = len(subbands) - held.total()
        first = int(self.chance * (spare + 1)) if anywhere else spare
        turn = int(self.chance * 7919) % max(len(bidders), 1)
        for bidder in filter(held.get, bidders[turn:] + bidders[:turn]):
            self.grant(bidder.ue, list(subbands[first : first + held[bidder]]), bidder.density_mw)
            first += held[bidder]

    def grant(self, ue, subbands, density_mw):
        density_mw = np.broadcast_to(density_mw, len(subbands))
        power_mw = density_mw @ self.blocks[subbands] / 100
        for subband, wanted_mw in zip(subbands, density_mw, strict=True):
            self.grants[subband] = ue, wanted_mw * np.clip(power_mw, 1e-4, self.max_power_mw[ue]) / power_mw
        self.waiting.remove(ue)

    def is_content(self, bidder, held):
        queued_bits = np.inf if self.full_buffer[bidder.ue] else sum(bits for _, bits in self.packets[bidder.ue])
        return self.expected_bits(bidder, 100 * held // self.subbands) >= queued_bits

    def expected_bits(self, bidder, blocks):
        if not blocks:
            return 0
        power_mw = np.clip(bidder.density_mw * blocks / 100, 1e-4, self.max_power_mw[bidder.ue])
        sinr = power_mw * self.world.known_gain[bidder.ue] / (bidder.interference_mw * blocks / 100)
        return blocks * self.bits_a_block(sinr)

    def bits_a_block(self, sinr):
        return 180 * self.radio.bandwidth_efficiency * np.log2(1 + self.radio.sinr_efficiency * sinr)

    def send(self, tti, ue, capacity):
        room, self.spare_bits[ue] = divmod(capacity + self.spare_bits[ue], 1)
        bits = room if self.full_buffer[ue] else 0
        while self.packets[ue] and bits < room:
            packet = self.packets[ue][0]
            part = min(packet[1], room - bits)
            packet[1] -= part
            bits += part
            if packet[1] == 0:
                self.delays.append(tti + 1 - self.packets[ue].popleft()[0])
        self.average_bits[ue] += self.step * bits
        self.fair_bits[ue] += self.fair_step * bits
        self.last_turn[ue] = tti
        return bits
