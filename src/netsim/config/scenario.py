"""The whole scenario."""

import math
from typing import Self

from pydantic import PrivateAttr, model_validator

from netsim.config.cells import ClosedLoop, Handover, OpenLoop, Scheduler
from netsim.config.controller import Controller
from netsim.config.groups import Group
from netsim.config.inputs import Inputs
from netsim.config.mobility import Flight
from netsim.config.radio import Channel, Network, Radio
from netsim.config.section import Section, key
from netsim.config.sweep import Sweep
from netsim.config.traffic import Replay


class Trace(Section):
    """What is recorded over time."""

    bin_ms: float = key(100.0, "Length of a row of the trace, down to one TTI.", gt=0)


class Scenario(Section):
    """All that decides a run. Make one with `scenarios.load`."""

    seed: int = key(1, "Decides every random draw.", ge=0, lt=2**63)
    duration_s: float = key(60.0, "Simulated time.", gt=0)
    warmup_s: float = key(0.0, "Time at the start that the summary and the `groups` table leave out.", ge=0)
    radio: Radio = key(Radio, "The carrier.")
    network: Network = key(Network, "The sites.")
    channel: Channel = key(Channel, "Path loss and shadowing.")
    groups: dict[str, Group] = key(lambda: {"drones": Group()}, "The UEs, by group.", min_length=1)
    open_loop: OpenLoop = key(OpenLoop, "Power control without a plan.")
    closed_loop: ClosedLoop = key(ClosedLoop, "Corrections to open loop.")
    scheduler: Scheduler = key(Scheduler, "Scheduling without a plan.")
    handover: Handover = key(Handover, "Changes of cell.")
    controller: Controller = key(Controller, "The central controller.")
    trace: Trace = key(Trace, "What is recorded.")
    sweep: Sweep = key(Sweep, "A campaign over this scenario.")

    _inputs: Inputs = PrivateAttr(default_factory=Inputs)

    @property
    def inputs(self) -> Inputs:
        """The contents of the files that the keys name."""
        return self._inputs

    def with_inputs(self, inputs: Inputs) -> Self:
        scenario = self.model_copy()
        scenario._inputs = inputs
        return scenario

    @property
    def cells(self) -> int:
        listed = self.inputs.sites
        return self.network.grid_cells if listed is None else len(listed.name)

    @property
    def file_keys(self) -> list[str]:
        """The keys that name files."""
        keys = ["network.sites"] * (self.network.sites is not None)
        keys += ["network.antenna.file"] * (self.network.antenna.file is not None)
        keys += ["channel.file"] * (self.channel.map_file is not None)
        for name, group in self.groups.items():
            keys += [f"groups.{name}.mobility.file"] * isinstance(group.mobility, Flight)
            keys += [f"groups.{name}.traffic.file" for source in group.sources if isinstance(source, Replay)]
            keys += [
                f"groups.{name}.{kind.replace('-', '_')}" for kind, shape in group.limits if isinstance(shape, str)
            ]
        return keys

    @property
    def floor_key(self) -> str | None:
        """The first setting that puts rate floors into the controller's problems."""
        keys = ['controller.floor = "open-loop"'] if self.controller.floor != "none" else []
        for name, group in self.groups.items():
            keys += [f"groups.{name}.min_rate_mbps"] if group.min_rate_mbps else []
            keys += [] if group.controlled else [f"groups.{name}.controlled = false"]
        return keys[0] if keys else None

    @property
    def warmup_tti(self) -> int:
        return self.ttis(self.warmup_s * 1000)

    def ttis(self, span_ms: float) -> int:
        return self.radio.ttis(span_ms)

    @model_validator(mode="after")
    def _map_can_be_used(self) -> Self:
        if self.channel.model == "map" and not self.channel.file:
            raise ValueError('channel.file: model = "map" takes its gains from a file; name a .npz here')
        if self.channel.model == "map" and self.network.wrap_around:
            raise ValueError('network.wrap_around: a map does not repeat; remove this, or channel.model = "map"')
        return self

    @model_validator(mode="after")
    def _spans_are_whole_ttis(self) -> Self:
        spans = {
            "duration_s": (self.duration_s, 1000),
            "warmup_s": (self.warmup_s, 1000),
            "channel.update_ms": (self.channel.update_ms, 1),
            "trace.bin_ms": (self.trace.bin_ms, 1),
        }
        if self.controller.enabled:
            spans["controller.period_ms"] = (self.controller.period_ms, 1)
            spans["controller.delay_ms"] = (self.controller.delay_ms, 1)
        for name, (value, ms_per_unit) in spans.items():
            tti = self.radio.tti_ms / ms_per_unit
            if not value / tti < 2**53:
                raise ValueError(f"{name}: {value:g} is more TTIs than the clock can count; use a smaller value")
            nearest = max(round(value / tti), 1) * tti
            if value and not math.isclose(value, nearest, rel_tol=1e-12):
                raise ValueError(
                    f"{name}: {value:.10g} is no whole number of TTIs (radio.tti_ms = {self.radio.tti_ms:g}); "
                    f"use {nearest:.10g}"
                )
        if self.warmup_s >= self.duration_s:
            raise ValueError(
                f"warmup_s: {self.warmup_s:g} s leaves nothing to measure of duration_s = {self.duration_s:g}; "
                "shorten the one or lengthen the other"
            )
        return self
