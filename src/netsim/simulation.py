"""One run: a scenario in, a result out. It can be stepped, looked at and acted on."""

from __future__ import annotations

import contextlib
import logging
import math
import os
import statistics
import time
import weakref
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import simpy

from netsim.clock import Clock, Phase, Process
from netsim.config.scenario import Scenario
from netsim.control.controller import Controller
from netsim.control.own import OwnController, OwnReport
from netsim.control.solving import PowerControl
from netsim.mac.network import Network
from netsim.preflight.checks import cautions, check, check_functions
from netsim.preflight.size import check_machine, choose_threads
from netsim.processes import every, start_processes, update_now
from netsim.recording.recorder import Recorder
from netsim.recording.world import flights_digest, world_digests
from netsim.scripting import looking
from netsim.scripting.arguments import Names, number
from netsim.scripting.sending import Sends
from netsim.scripting.steering import Steering
from netsim.storage.folder import ResultWriter
from netsim.storage.repeat import name_of
from netsim.storage.result import Result
from netsim.support.errors import InputError
from netsim.support.team import Team, usable_cores

if TYPE_CHECKING:
    import pandas as pd

_PROGRESS_MS = 200


def run(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    power_control: PowerControl | None = None,
    controller: OwnController | None = None,
    script: Callable[[Simulation], Process | None] | None = None,
    progress: Callable[[float, float], None] | None = None,
    threads: int | None = None,
) -> Result:
    """Simulate a scenario from start to end. `script(sim)` is started as a process; for the rest see `Simulation`."""
    check_functions(scenario, None, None, script)  # `Simulation` checks the rest
    with Simulation(
        scenario, out, power_control=power_control, controller=controller, progress=progress, threads=threads
    ) as sim:
        if script is not None:
            sim._script = name_of(script)
            if (process := script(sim)) is not None:
                sim.process(process)
        return sim.finish()


class Simulation:
    """A run that stands at time 0. Leaving its `with` block before `finish` leaves nothing behind.

    `out` is a folder that receives the result as it grows; without it the result stays in memory.
    `power_control(problem)` returns the powers in mW for one slot, in place of `controller.method`.
    `controller(report)` returns powers or a frame, in place of the whole built-in controller.
    `progress(done_s, total_s)` is called now and then with the simulated time.
    `threads` is by default one a core for a large network, and else one. Their number changes no result.
    """

    def __init__(
        self,
        scenario: Scenario,
        out: str | os.PathLike[str] | None = None,
        *,
        power_control: PowerControl | None = None,
        controller: OwnController | None = None,
        progress: Callable[[float, float], None] | None = None,
        threads: int | None = None,
    ) -> None:
        check(scenario)
        check_functions(scenario, power_control, controller, None)
        folder = None if out is None else Path(out)
        check_machine(scenario, folder)
        spare_core, threads = threads != 1 and usable_cores() > 1, choose_threads(scenario, threads)
        self._scenario, self._began_s = scenario, time.perf_counter()
        self._functions = {"power_control": power_control, "controller": controller}
        self._script: str | None = None
        self._result: Result | None = None
        self._running = False
        with contextlib.ExitStack() as stack:
            self._writer = stack.enter_context(ResultWriter(folder))
            self._network = network = Network(scenario, stack.enter_context(contextlib.closing(Team(threads))))
            if spare_core:
                stack.enter_context(network.compiling_ahead())
            self._warnings = [*scenario.inputs.warnings, *cautions(scenario, network.fleet.roster)]
            self._assumptions = _announce(scenario.inputs.assumptions, self._warnings)
            self._flights = flights_digest(network.fleet)
            self._controller = Controller(network, power_control, controller)
            self._recorder = Recorder(network, self._writer)
            self._clock = clock = Clock(scenario.ttis(scenario.duration_s * 1000))
            self._names = Names(network, clock)
            self._sends, self._steering = Sends(network, clock), Steering(network.fleet, clock, scenario)
            start_processes(clock, network, self._controller, self._recorder, self._sends.settle)
            if progress is not None:
                _report_progress(clock, scenario, progress)
            clock.advance(0)
            self._close = weakref.finalize(self, stack.pop_all().close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    @property
    def env(self) -> simpy.Environment:
        """SimPy's own environment. Its unit of time is the TTI."""
        return self._clock

    @property
    def now_s(self) -> float:
        return round(self._clock.now * self._scenario.radio.tti_ms / 1000, 9)

    def timeout(self, seconds: float) -> simpy.Event:
        """Rounded up to whole TTIs."""
        return self._clock.timeout(self._scenario.ttis(1000 * number("timeout: seconds", seconds, 0, 1e12)))

    def process(self, generator: Process) -> simpy.Process:
        if not isinstance(generator, Generator):
            raise InputError(
                f"a process is a generator, not {type(generator).__name__}; call a function that yields events, "
                "as in sim.process(video(sim))"
            )
        self._take_part(name_of(generator))
        return self._clock.process(generator)

    def run(self, until_s: float | simpy.Event | None = None) -> None:
        """Go on to a time or an event, and at most to the end. At a time, the UEs have moved, and nobody has acted."""
        self._check_open()
        if self._running:
            raise InputError("a process cannot run or finish the simulation that it is part of; yield sim.timeout(…)")
        duration_s, event = self._scenario.duration_s, until_s if isinstance(until_s, simpy.Event) else None
        until_s = duration_s if until_s is None or isinstance(until_s, simpy.Event) else until_s
        number("until_s", until_s, -math.inf, math.inf)
        tti = self._scenario.ttis(1000 * min(max(until_s, -1), duration_s))
        if tti < self._clock.now:
            raise InputError(f"until_s = {until_s:g} lies in the past; give a time from now_s = {self.now_s:g} on")
        self._running = True
        try:
            self._clock.advance(tti, event)
        except BaseException:
            self._close()
            raise
        finally:
            self._running = False

    def finish(self) -> Result:
        """Run to the end, and write the result."""
        if self._result is None:
            self.run()
            try:
                self._result = self._write_result()
            finally:
                self._close()
        return self._result

    def ues(self) -> pd.DataFrame:
        """The UEs that exist, by name: `group`, `cell`, `x_m`, `y_m`, `height_m`, `queue_bits`, `delivered_bits`."""
        return looking.ues(self._network, self._clock.now)

    def gains_db(self) -> pd.DataFrame:
        """UEs by cells, without fast fading, as of the channel's last update."""
        return looking.gains_db(self._network)

    def send(self, ue: str, bits: float) -> simpy.Event:
        """Fires as the TTI of the last bit ends. Its value is whether all arrived."""
        self._take_part()
        return self._sends.send(self._names.ue(ue), max(round(number("send: bits", bits, 1e-9, 1e15)), 1))

    def fly_to(self, ue: str, x_m: float, y_m: float, height_m: float, speed_mps: float) -> simpy.Event:
        """Leave the route, fly straight there, and hover. The event's value is whether it got there."""
        self._take_part()
        east_m, north_m = number("fly_to: x_m", x_m, -2e7, 2e7), number("fly_to: y_m", y_m, -2e7, 2e7)
        place = (east_m, north_m, number("fly_to: height_m", height_m, 0, 20_000))
        return self._steering.fly_to(self._names.ue(ue), place, number("fly_to: speed_mps", speed_mps, 1e-3, 350))

    def switch_cell(self, cell: str, on: bool) -> None:
        """The UEs of a cell that fails suffer a link failure, and attach elsewhere."""
        self._take_part()
        if on not in (True, False):
            raise InputError(f"switch_cell: on is {on!r}; give True or False")
        self._network.switch_cell(self._clock.now, self._names.cell(cell), bool(on))

    def update_now(self) -> None:
        """The controller plans in this instant, and its period starts anew."""
        self._take_part()
        if not self._scenario.controller.enabled:
            raise InputError("update_now has no controller to wake, as controller.enabled is false")
        update_now(self._clock, self._controller)

    def _take_part(self, name: str = "your_script") -> None:
        self._check_open()
        self._script = self._script or name

    def _check_open(self) -> None:
        if not self._close.alive:
            raise InputError("this simulation has finished, failed or left its `with` block; make a new one")

    def _write_result(self) -> Result:
        updates = self._controller.updates
        summary = self._recorder.finish(self._clock.end_tti, updates)
        timing = {
            "wall_s": time.perf_counter() - self._began_s,
            # The median, as the first update may have to load or compile its kernels.
            "solve_ms": statistics.median(update.solve_ms for update in updates) if updates else None,
        }
        origin: dict[str, Any] = {key: None if f is None else name_of(f) for key, f in self._functions.items()}
        origin |= {"script": self._script, "world": world_digests(self._network, self._flights)}
        return self._writer.finish(
            self._scenario, summary, timing, self._assumptions, origin | {"warnings": self._warnings}
        )


def network_of(sim: Simulation) -> Network:
    """For `netsim.learning`, as is the next. Users get only the class's own names."""
    return sim._network


def coming_report(sim: Simulation) -> OwnReport:
    """What the user's controller will be given in this instant."""
    return sim._controller.preview(sim._clock.now)


def _announce(assumptions: Sequence[str], warnings: Sequence[str]) -> list[str]:
    notes = [assumption for assumption in assumptions if assumption not in warnings]
    for level, sentences in ((logging.INFO, notes), (logging.WARNING, warnings)):
        for sentence in sentences:
            logging.getLogger("netsim").log(level, "%s", sentence)
    return [*notes, *warnings]


def _report_progress(clock: Clock, scenario: Scenario, progress: Callable[[float, float], None]) -> None:
    def report(tti: int) -> None:
        progress(tti / clock.end_tti * scenario.duration_s, scenario.duration_s)

    clock.start(every(clock, scenario.ttis(_PROGRESS_MS), Phase.RECORD, report))
