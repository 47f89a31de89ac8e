"""The TTI kernels again, slow and obvious. Gains, attachments, arrivals and plans are given."""

from collections import deque

import numpy as np

from netsim.state.rows import MUTED, NOBODY


class Twin:
    def __init__(self, scenario, full_buffer, cells):
        self.scenario = scenario
        self.full_buffer = full_buffer
        self.packets = [deque() for _ in full_buffer]
        self.average_bits = np.zeros(len(full_buffer))
        self.fair_bits = np.zeros(len(full_buffer))
        self.fair_step = 1 / (1000 * scenario.controller.memory_s)
        self.last_turn = np.full(len(full_buffer), -1)
        self.spare_bits = np.zeros(len(full_buffer))
        self.average_interference = np.full(cells, scenario.radio.noise_mw)
        self.step = 1 / scenario.scheduler.memory_ms
        self.delays = []

    def tti(self, tti, world, arrivals):
        """Returns {ue: (power_mw, sinr, bits)}. `world.gains` is [ue, cell]."""
        for ue, bits in arrivals:
            self.packets[ue].append([tti, bits])
        self.average_bits = self.average_bits * (1 - self.step) + 1e-9
        self.fair_bits = self.fair_bits * (1 - self.fair_step) + 1e-9
        grants = {cell: self.grant(tti, cell, world) for cell in range(world.gains.shape[1])}
        grants = {cell: grant for cell, grant in grants.items() if grant}
        sent = {}
        for cell in range(world.gains.shape[1]):
            others = sum(power * world.gains[ue, cell] for to, (ue, power) in grants.items() if to != cell)
            interference = self.scenario.radio.noise_mw + others
            self.average_interference[cell] += self.step * (interference - self.average_interference[cell])
            if cell in grants:
                ue, power = grants[cell]
                sinr = power * world.gains[ue, cell] / interference
                sent[ue] = (power, sinr, self.send(tti, ue, sinr))
        return sent

    def grant(self, tti, cell, world):
        waiting = [
            ue
            for ue in np.flatnonzero((world.cell == cell) & (world.ready_tti <= tti))
            if self.full_buffer[ue] or self.packets[ue]
        ]
        frame = world.frames[cell]
        slot = frame[(tti - world.frame_start_tti[cell]) % len(frame)] if len(frame) else None
        if not waiting:
            return None
        boost = 1 if slot is None else slot["boost"]
        if slot is None or slot["ue"] == NOBODY:
            ue = self.best(waiting, cell, world)
            return ue, min(boost * self.open_loop_mw(ue, world), 10**2.3)
        strangers = [ue for ue in waiting if world.planned_cell[ue] != cell]
        if (tti * (1 + 5**0.5) / 2 + cell * 2**0.5) % 1 < len(strangers) / len(waiting):
            ue = self.best(strangers, cell, world)
            return ue, min(boost * self.open_loop_mw(ue, world), 10**2.3)
        if slot["ue"] == MUTED:
            return None
        if slot["offered"]:
            offers = world.offers_mw[(tti - world.frame_start_tti[cell]) % len(frame)]
            takers = [ue for ue in waiting if ue not in strangers and offers[ue] > 0]
            if takers:
                sinr = np.array([offers[ue] * world.gains[ue, cell] for ue in takers]) / slot["interference_mw"]
                ue = takers[np.argmax(np.log(1 + self.scenario.radio.sinr_efficiency * sinr) / self.fair_bits[takers])]
                return ue, offers[ue]
            ue = strangers and self.best(strangers, cell, world)
            return (ue, min(boost * self.open_loop_mw(ue, world), 10**2.3)) if strangers else None
        if slot["ue"] in waiting:
            return slot["ue"], slot["power_mw"]
        ue = self.best(waiting, cell, world)
        return ue, np.clip(slot["leak_mw"] / np.delete(world.gains[ue], cell).sum(), 1e-4, 10**2.3)

    def best(self, ues, cell, world):
        sinr = np.array([self.open_loop_mw(ue, world) * world.gains[ue, cell] for ue in ues])
        sinr /= self.average_interference[cell]
        metric = {
            "round-robin": -self.last_turn[ues],
            "max-rate": sinr,
            "proportional-fair": np.log2(1 + self.scenario.radio.sinr_efficiency * sinr) / self.average_bits[ues],
        }[self.scenario.scheduler.model]
        return ues[np.argmax(metric)]

    def open_loop_mw(self, ue, world):
        loss_db = -10 * np.log10(world.gains[ue, world.cell[ue]])
        return 10 ** (np.clip(-90.8 + 20 + 0.8 * loss_db, -40, 23) / 10)

    def send(self, tti, ue, sinr):
        radio = self.scenario.radio
        capacity = 18_000 * radio.bandwidth_efficiency * np.log2(1 + radio.sinr_efficiency * sinr)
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
