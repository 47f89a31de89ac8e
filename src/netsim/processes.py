"""The SimPy processes of a run."""

from collections.abc import Callable

from netsim.clock import Clock, Phase, Process
from netsim.control.controller import Controller
from netsim.mac.network import Network
from netsim.mobility.fleet import Fleet
from netsim.recording.recorder import Recorder

Step = Callable[[int], None]


def start_processes(
    clock: Clock, network: Network, controller: Controller, recorder: Recorder, on_sent: Callable[[], None]
) -> None:
    """`on_sent` is called after a TTI in which a script's packet has left its queue."""
    scenario, fleet, ttis = network.scenario, network.fleet, network.scenario.ttis
    clock.start(with_each_move(clock, fleet, Phase.MOVE, network.move))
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
        for start_tti, _ in controller.outages_tti:
            clock.after(start_tti, Phase.ADOPT, controller.drop_out, start_tti)
        clock.start(control(clock, controller))
    clock.start(transmit(clock, network, on_sent))


def every(clock: Clock, period_ttis: int, phase: Phase, step: Step) -> Process:
    """Take a step at 0, T, 2T, …"""
    yield clock.wait(0, phase)
    while True:
        step(clock.now)
        yield clock.wait(period_ttis, phase)


def with_each_move(clock: Clock, fleet: Fleet, phase: Phase, step: Step) -> Process:
    """Take a step at each update of the channel, and whenever a UE launches or lands."""
    yield clock.wait(0, phase)
    while True:
        step(clock.now)
        yield clock.wait(fleet.ttis_to_next_move, phase)


def hand_over(clock: Clock, network: Network) -> Process:
    """Measure the cells every period, and take each step of a handover when it is due."""
    yield clock.wait(0, Phase.HANDOVER)
    while True:
        network.hand_over(clock.now)
        yield clock.wait(network.connections.ttis_to_next_step(clock.now), Phase.HANDOVER)


def control(clock: Clock, controller: Controller) -> Process:
    """Plan a frame every period, or sooner on a trigger; it takes effect after the delay."""
    requests = controller.requests
    yield clock.wait(0, Phase.CONTROL)
    while requests == controller.requests:
        if cause := controller.cause_to_update(clock.now):
            frames = controller.plan(clock.now, cause)
            clock.after(controller.delay_ttis, Phase.ADOPT, controller.deliver, clock.now, frames)
        yield clock.wait(controller.ttis_to_next_look(clock.now), Phase.CONTROL)


def update_now(clock: Clock, controller: Controller) -> None:
    """A new control process takes over. The one before sees the request when it wakes, and ends."""
    if controller.request(clock.now):
        clock.start(control(clock, controller))


def transmit(clock: Clock, network: Network, on_sent: Callable[[], None]) -> Process:
    """Schedule and send. Nothing else changes before the next event, so all TTIs up to it run in one call."""
    yield clock.wait(0, Phase.TRANSMIT)
    while clock.now < clock.end_tti:
        ttis, sent = network.transmit(clock.now, clock.next_event_tti)
        if sent:  # before landings, whose drops would be taken for this TTI's
            clock.after(ttis, Phase.SENT, on_sent)
        yield clock.wait(ttis, Phase.TRANSMIT)
