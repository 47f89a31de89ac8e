"""One run: a scenario in, a result out."""

import logging
import os
import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from netsim.clock import Clock, Phase
from netsim.config.scenario import Scenario
from netsim.control.controller import Controller
from netsim.control.solving import PowerControl
from netsim.mac.network import Network
from netsim.preflight.checks import cautions, check, check_power_control
from netsim.preflight.size import check_machine
from netsim.processes import control, every, hand_over, transmit, with_each_move
from netsim.recording.recorder import Recorder
from netsim.recording.world import world_digests
from netsim.storage.folder import ResultWriter
from netsim.storage.repeat import name_of
from netsim.storage.result import Result

_PROGRESS_MS = 200


def run(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    power_control: PowerControl | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Simulate a scenario.

    `out` is a folder that receives the result as it grows; without it the result stays in memory.
    `power_control(problem)` returns the powers in mW for one slot, in place of `controller.method`.
    `progress(done_s, total_s)` is called now and then with the simulated time.
    """
    check(scenario)
    check_power_control(scenario, power_control)
    folder = None if out is None else Path(out)
    check_machine(scenario, folder)
    began_s = time.perf_counter()
    with ResultWriter(folder) as writer:
        network = Network(scenario)
        assumptions = _announce(scenario.inputs.assumptions, cautions(scenario, network.fleet.roster))
        controller, recorder = Controller(network, power_control), Recorder(network, writer)

        clock = start_processes(network, controller, recorder)
        if progress is not None:
            _report_progress(clock, scenario, progress)
        clock.run()
        updates = controller.updates
        summary = recorder.finish(clock.end_tti, updates)
        timing = {
            "wall_s": time.perf_counter() - began_s,
            # The median, as the first update may have to load or compile its kernels.
            "solve_ms": statistics.median(update.solve_ms for update in updates) if updates else None,
        }
        function = None if power_control is None else name_of(power_control)
        return writer.finish(scenario, summary, timing, assumptions, function, world_digests(network))


def start_processes(network: Network, controller: Controller, recorder: Recorder) -> Clock:
    scenario, fleet, ttis = network.scenario, network.fleet, network.scenario.ttis
    clock = Clock(ttis(scenario.duration_s * 1000))
    clock.start(with_each_move(clock, fleet, Phase.MOVE, network.move))
    clock.start(with_each_move(clock, fleet, Phase.CHANNEL, network.propagate))
    if scenario.handover.model != "none":
        clock.start(hand_over(clock, network))
    clock.start(with_each_move(clock, fleet, Phase.LINKS, network.update_links))
    if scenario.handover.model == "a3":
        clock.start(every(clock, network.connections.monitor.period_ttis, Phase.FEEDBACK, network.watch_links))
    if scenario.closed_loop.mode != "off":
        clock.start(every(clock, ttis(scenario.closed_loop.period_ms), Phase.FEEDBACK, network.correct_powers))
    clock.start(recorder.count_seconds(clock))
    if scenario.warmup_s:
        clock.after(scenario.warmup_tti, Phase.RECORD, recorder.end_warmup, scenario.warmup_tti)
    clock.start(every(clock, ttis(scenario.trace.bin_ms), Phase.RECORD, recorder.trace.turn_bin))
    clock.start(every(clock, network.traffic.span_ttis, Phase.ARRIVALS, network.traffic.draw_span))
    if scenario.controller.enabled:
        clock.start(control(clock, controller))
    clock.start(transmit(clock, network))
    return clock


def _announce(notes: Sequence[str], warnings: Sequence[str]) -> list[str]:
    for level, sentences in ((logging.INFO, notes), (logging.WARNING, warnings)):
        for sentence in sentences:
            logging.getLogger("netsim").log(level, "%s", sentence)
    return [*notes, *warnings]


def _report_progress(clock: Clock, scenario: Scenario, progress: Callable[[float, float], None]) -> None:
    def report(tti: int) -> None:
        progress(tti / clock.end_tti * scenario.duration_s, scenario.duration_s)

    clock.start(every(clock, scenario.ttis(_PROGRESS_MS), Phase.RECORD, report))
