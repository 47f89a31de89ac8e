"""The problem that every method solves."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from powerctl import arguments
from powerctl.links import Floats, Links, sinr_for


class Problem:
    """Maximise Σ w_i·R_i, subject to R_i ≥ min_rate_i and min_power_i ≤ p_i ≤ max_power_i.

        SINR_i = p_i·G_ii / (noise_i + Σ_{j≠i} p_j·G_ji)        R_i = a·log2(1 + b·SINR_i)

    `gains[i, j]` is the linear power gain from transmitter i to receiver j. Noise and powers share any one
    linear unit, and rates are in bit/s/Hz. A scalar stands for all links. Weights default to 1/N each, and
    are used as given. a is `bandwidth_efficiency` and b is `sinr_efficiency`.

    A problem keeps its own copy of the arguments, and cannot be changed.
    """

    def __init__(
        self,
        gains: ArrayLike,
        noise: ArrayLike = 1e-4,
        max_power: ArrayLike = 1.0,
        min_power: ArrayLike = 0.0,
        weights: ArrayLike | None = None,
        min_rate: ArrayLike | None = None,
        bandwidth_efficiency: float = 1.0,
        sinr_efficiency: float = 1.0,
    ) -> None:
        # Numba takes a third of a second to import, so it waits for the first problem.
        import powerctl.screening as screening

        cross = arguments.square_matrix(gains)
        table = np.zeros((6, len(cross)))
        self._links = Links(
            cross,
            table[0],
            arguments.fill(table[1], "noise", noise),
            arguments.fill(table[2], "min_power", min_power),
            arguments.fill(table[3], "max_power", max_power),
            arguments.fill(table[4], "weights", 1 / len(cross) if weights is None else weights),
            arguments.number("bandwidth_efficiency", bandwidth_efficiency),
            arguments.number("sinr_efficiency", sinr_efficiency),
        )
        self._min_rate = None if min_rate is None else arguments.fill(table[5], "min_rate", min_rate)
        self._floor_sinr = None
        if screening.split_and_screen(cross, table):
            if self._min_rate is not None and self._min_rate.any():
                self._floor_sinr = sinr_for(self._min_rate, self._links)
            return
        arguments.require_sound("gains", gains)
        arguments.require_sound("noise", noise, zero_allowed=False)
        others = {"max_power": max_power, "min_power": min_power, "weights": weights, "min_rate": min_rate}
        for name, value in others.items():
            if value is not None:
                arguments.require_sound(name, value)
        link = np.argmax(self.min_power > self.max_power)
        raise ValueError(
            f"link {link} has min_power {self.min_power[link]} above its max_power {self.max_power[link]}; "
            "lower the one or raise the other"
        )

    def __repr__(self) -> str:
        return f"<Problem of {len(self._links.direct)} links>"

    @property
    def gains(self) -> Floats:
        return _read_only(self._whole_matrix)

    @property
    def noise(self) -> Floats:
        return _read_only(self._links.noise)

    @property
    def max_power(self) -> Floats:
        return _read_only(self._links.max_power)

    @property
    def min_power(self) -> Floats:
        return _read_only(self._links.min_power)

    @property
    def weights(self) -> Floats:
        return _read_only(self._links.weights)

    @property
    def min_rate(self) -> Floats | None:
        return None if self._min_rate is None else _read_only(self._min_rate)

    @property
    def bandwidth_efficiency(self) -> float:
        return self._links.bandwidth_efficiency

    @property
    def sinr_efficiency(self) -> float:
        return self._links.sinr_efficiency

    def sinr(self, power: ArrayLike) -> Floats:
        """Each link's linear SINR at these powers, which need not be within the limits."""
        return self._evaluate(self._checked(power))[0]

    def rates(self, power: ArrayLike) -> Floats:
        """Each link's rate at these powers, in bit/s/Hz."""
        return self._evaluate(self._checked(power))[1]

    def objective(self, power: ArrayLike) -> float:
        """The weighted sum of the rates at these powers."""
        return self._evaluate(self._checked(power))[2]

    @functools.cached_property
    def _whole_matrix(self) -> Floats:
        gains = self._links.cross.copy()
        np.fill_diagonal(gains, self._links.direct)
        return gains

    def _checked(self, power: ArrayLike) -> Floats:
        import powerctl.screening as screening

        row = arguments.fill(np.empty(len(self._links.direct)), "power", power)
        if not screening.all_sound(row[np.newaxis]):
            arguments.require_sound("power", power)
        return row

    def _evaluate(self, power: Floats) -> tuple[Floats, Floats, float]:
        import powerctl.rates as formulas

        sinr, rates = np.empty(len(power)), np.empty(len(power))
        return sinr, rates, formulas.evaluate(self._links, power, sinr, rates)


def _read_only(values: Floats) -> Floats:
    view = values.view()
    view.setflags(write=False)
    return view
