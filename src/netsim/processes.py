"""The SimPy processes of a run."""

from collections.abc import Callable

from netsim.clock import Clock, Phase, Process
from netsim.control.controller import Controller
from netsim.mac.network import Network
from netsim.mobility.fleet import Fleet

Step = Callable[[int], None]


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
    for start_tti, _ in controller.outages_tti:
        clock.after(start_tti, Phase.ADOPT, controller.drop_out, start_tti)
    yield clock.wait(0, Phase.CONTROL)
    while True:
        if cause := controller.cause_to_update(clock.now):
            frames = controller.plan(clock.now, cause)
            clock.after(controller.delay_ttis, Phase.ADOPT, controller.deliver, clock.now, frames)
        yield clock.wait(controller.ttis_to_next_look(clock.now), Phase.CONTROL)


def transmit(clock: Clock, network: Network) -> Process:
    """Schedule and send. Nothing else changes before the next event, so all TTIs up to it run in one call."""
    yield clock.wait(0, Phase.TRANSMIT)
    while True:
        first_tti, end_tti = clock.now, clock.next_event_tti
        network.transmit(first_tti, end_tti)
        yield clock.wait(end_tti - first_tti, Phase.TRANSMIT)
