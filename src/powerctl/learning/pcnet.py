"""PCNet in JAX: dense layers of 20·K, 10·K and K units, trained without labels on minus the sum rate."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from powerctl.learning.model import Layer, Singles, features

_BATCH = 256
_RATE = 1e-2
_STEPS_A_CALL = 50
_STATISTICS_SAMPLES = 20_000
_EPSILON = 1e-3

Network = list[dict[str, Any]]


def fit(
    snr: Singles, steps: int, streams: Sequence[np.random.Generator], advance: Callable[[int], None]
) -> Iterator[list[Layer]]:
    """A trained network for each stream, as plain dense layers. `advance` is told of the steps done."""
    inputs = features(snr)
    centre = inputs.mean(axis=0, dtype=np.float64).astype(np.float32)
    inputs -= centre
    samples = jnp.asarray(inputs), jnp.asarray(snr)
    for rng in streams:
        network = _xavier(rng, snr.shape[1])
        state = network, _adam(steps).init(network)
        for done in range(0, steps, _STEPS_A_CALL):
            batches = rng.integers(len(snr), size=(min(_STEPS_A_CALL, steps - done), _BATCH))
            state = jax.block_until_ready(_descend(state, samples, batches, steps))
            advance(len(batches))
        chosen = rng.permutation(len(snr))[:_STATISTICS_SAMPLES]
        yield _folded(jax.device_get(state[0]), inputs[chosen] + centre)


def _xavier(rng: np.random.Generator, links: int) -> Network:
    network = []
    for inputs, outputs in itertools.pairwise((links**2, 20 * links, 10 * links, links)):
        weights = rng.uniform(-1, 1, (inputs, outputs)) * np.sqrt(6 / (inputs + outputs))
        layer = {"weights": weights, "scale": np.ones(outputs), "shift": np.zeros(outputs)}
        network.append({name: jnp.asarray(values, jnp.float32) for name, values in layer.items()})
    return network


def _adam(steps: int) -> Any:
    return optax.adam(optax.cosine_decay_schedule(_RATE, steps))


@functools.partial(jax.jit, static_argnames="steps")
def _descend(state: Any, samples: tuple[jax.Array, jax.Array], batches: jax.Array, steps: int) -> Any:
    def step(state: Any, batch: jax.Array) -> tuple[Any, None]:
        network, moments = state
        slope = jax.grad(_loss)(network, samples[0][batch], samples[1][batch])
        change, moments = _adam(steps).update(slope, moments)
        return (optax.apply_updates(network, change), moments), None

    return jax.lax.scan(step, state, batches)[0]


def _loss(network: Network, values: jax.Array, snr: jax.Array) -> jax.Array:
    for layer in network:
        values = values @ layer["weights"]
        values = (values - values.mean(axis=0)) * jax.lax.rsqrt(values.var(axis=0) + _EPSILON)
        values = values * layer["scale"] + layer["shift"]
        values = jax.nn.sigmoid(values) if layer is network[-1] else jax.nn.relu(values)
    signal = values * jnp.diagonal(snr, axis1=1, axis2=2)
    interference = jnp.einsum("ki,kij->kj", values, snr * (1 - jnp.eye(snr.shape[1])))
    return -jnp.log1p(signal / (1 + interference)).sum(axis=1).mean()


def _folded(network: Network, values: Singles) -> list[Layer]:
    """Each batch normalisation, with its statistics over these inputs, as part of its dense layer."""
    layers = []
    for layer in network:
        sums = values @ layer["weights"]
        factor = layer["scale"] / np.sqrt(sums.var(axis=0) + _EPSILON)
        biases = layer["shift"] - sums.mean(axis=0) * factor
        layers.append((layer["weights"] * factor, biases))
        values = np.maximum(sums * factor + biases, 0)
    return layers
