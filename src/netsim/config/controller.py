"""The central controller."""

from typing import Literal

from netsim.config.section import Section, key


class Controller(Section):
    """Collects gains every period, and plans who sends in each slot of a frame, and at what power."""

    enabled: bool = key(True, "false leaves every cell on its own scheduler and open loop.")
    method: str = key("sgp", "Any powerctl method.")
    solver: Literal["auto", "fixed-point", "newton", "cvxpy"] = key(
        "auto", "For sgp. auto is fixed-point, or newton where there are floors."
    )
    objective: Literal["fair", "sum-rate"] = key(
        "fair", "fair: weights are 1 / average rate. sum-rate: equal weights, and a cell's UEs take turns."
    )
    period_ms: float = key(100.0, "Time between plans.", gt=0)
    delay_ms: float = key(0.0, "From collecting the gains to the plan taking effect.", ge=0)
    max_slots: int = key(32, "The longest frame.", ge=1, le=1024)
    memory_s: float = key(3.0, "For fair: time constant of the average rates, or five periods if that is longer.", gt=0)
    tolerance: float | None = key(None, "When a solve stops. The default keeps 99% of sgp's objective.", ge=0)
    max_iterations: int | None = key(None, "The most iterations of one solve. Likewise.", ge=1)
