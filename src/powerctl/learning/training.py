"""From a stack of gain matrices to a model."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from powerctl import arguments
from powerctl.errors import SolverError
from powerctl.extras import needing_extra
from powerctl.learning.model import Model, Singles


def train(
    gains: ArrayLike,
    *,
    noise: ArrayLike = 1e-4,
    max_power: ArrayLike = 1.0,
    members: int = 8,
    steps: int = 3000,
    seed: int = 0,
    progress: bool = True,
) -> Model:
    """Train `members` networks, each for `steps` batches, to maximise the mean of Σ log2(1 + SINR).

    `gains[k, i, j]` is from transmitter i to receiver j in sample k. `noise` and `max_power` are those of
    `Problem`. With `progress`, a terminal shows a bar.
    """
    snr = _full_power_snr(gains, noise, max_power)
    members, steps = arguments.whole("members", members, 1), arguments.whole("steps", steps, 1)
    streams = np.random.default_rng(arguments.whole("seed", seed, 0)).spawn(members)
    with needing_extra("learn", "powerctl.learning.train"):
        from powerctl.learning.pcnet import fit
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not (progress and console.is_terminal)) as bar:
        task = bar.add_task(f"Training {members} networks", total=members * steps)
        networks = list(fit(snr, steps, streams, functools.partial(bar.advance, task)))
    layers = [
        (np.stack([weights for weights, _ in layer]), np.stack([biases[np.newaxis] for _, biases in layer]))
        for layer in zip(*networks, strict=True)
    ]
    if not all(np.isfinite(array).all() for layer in layers for array in layer):
        raise SolverError("training overflowed; check that gains, noise and max_power are linear, in one unit of power")
    return Model(layers)


def _full_power_snr(gains: ArrayLike, noise: ArrayLike, max_power: ArrayLike) -> Singles:
    stack = arguments.real_numbers("gains", gains)
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or len(stack) < 2 or not stack.size:
        raise ValueError(f"gains has shape {stack.shape}; give a stack of many square matrices, [sample, link, link]")
    noises = arguments.fill(np.empty(stack.shape[1]), "noise", noise)
    powers = arguments.fill(np.empty(stack.shape[1]), "max_power", max_power)
    arguments.require_sound("gains", stack)
    arguments.require_sound("noise", noise, zero_allowed=False)
    arguments.require_sound("max_power", max_power)
    return np.asarray(stack * (powers[:, np.newaxis] / noises), np.float32)
