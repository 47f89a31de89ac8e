"""A trained ensemble: its powers for a problem, and its file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from powerctl.problem import Problem

Singles = NDArray[np.float32]
Layer = tuple[Singles, Singles]
"""Weights [member, input, output] and biases [member, 1, output]."""

_FORMAT = 1
_LAYERS = 3


def features(snr: NDArray[Any]) -> Singles:
    """The inputs for matrices of full-power SNRs: amplitudes, which asinh compresses where they span decades."""
    inputs: Singles = np.arcsinh(np.sqrt(snr)).reshape(len(snr), -1).astype(np.float32, copy=False)
    return inputs


class Model:
    """Networks that each propose powers for a fixed number of links. It comes from `train` or `load`."""

    def __init__(self, layers: Sequence[Layer]) -> None:
        self._layers = list(layers)

    @property
    def members(self) -> int:
        return len(self._layers[-1][1])

    @property
    def links(self) -> int:
        return int(self._layers[-1][1].shape[-1])

    def __repr__(self) -> str:
        return f"<Model of {self.members} networks for {self.links} links>"

    def __call__(self, problem: Problem) -> NDArray[np.float64]:
        """The proposal with the highest objective, each tried as it is and rounded to on or off."""
        self._check(problem)
        values = features((problem.gains * problem.max_power[:, np.newaxis] / problem.noise)[np.newaxis])
        for weights, biases in self._layers[:-1]:
            values = np.maximum(values @ weights + biases, 0)
        weights, biases = self._layers[-1]
        shares = 0.5 + 0.5 * np.tanh((values @ weights + biases)[:, 0] / 2)  # the sigmoid, without overflow
        proposals = np.maximum(np.vstack([shares.round(), shares]) * problem.max_power, problem.min_power)
        return np.array(max(proposals, key=problem.objective))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write NumPy's .npz, under exactly this name."""
        arrays: dict[str, Any] = {"pcnet_format": _FORMAT}
        for index, (weights, biases) in enumerate(self._layers):
            arrays |= {f"weights_{index}": weights, f"biases_{index}": biases}
        target = Path(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        # An earlier model of this name survives a write that fails.
        partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
        try:
            with partial.open("wb") as file:
                np.savez(file, **arrays)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def _check(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(f"problem is of type {type(problem).__name__}; give a powerctl.Problem(gains, ...)")
        if len(problem.noise) != self.links:
            raise ValueError(
                f"the model was trained for {self.links} links, and the problem has {len(problem.noise)}; "
                "train one for that size, or use powerctl.solve, which takes any"
            )
        if problem.min_rate is not None and problem.min_rate.any():
            raise ValueError("a learned model cannot keep rate floors; leave them out, or use powerctl.solve")


def load(path: str | os.PathLike[str]) -> Model:
    """Read what `Model.save` wrote. Nothing in the file is executed."""
    damaged = f"{path} is damaged, or is no model; give a file that Model.save wrote"
    with open(path, "rb") as file:
        try:
            arrays = dict(np.load(file, allow_pickle=False))
            version = int(arrays["pcnet_format"])
        except Exception as error:  # NumPy, zipfile and zlib each have their own kinds
            raise ValueError(damaged) from error
    if version != _FORMAT:
        raise ValueError(f"{path} has format {version}, and this release reads {_FORMAT}; upgrade aerial-netsim")
    absent = np.empty(0, np.float32)
    layers = [(arrays.get(f"weights_{i}", absent), arrays.get(f"biases_{i}", absent)) for i in range(_LAYERS)]
    if not _fit_together(layers):
        raise ValueError(damaged)
    return Model(layers)


def _fit_together(layers: Sequence[Layer]) -> bool:
    arrays = [array for layer in layers for array in layer]
    if not all(a.ndim == 3 and a.size and a.dtype == np.float32 and np.isfinite(a).all() for a in arrays):
        return False
    members, _, links = layers[-1][1].shape
    inputs = links**2
    for weights, biases in layers:
        outputs = biases.shape[-1]
        if weights.shape != (members, inputs, outputs) or biases.shape != (members, 1, outputs):
            return False
        inputs = outputs
    return True
