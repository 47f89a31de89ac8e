"""The central controller."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from netsim.config.section import Section, key

Instant = Annotated[float, Field(ge=0, le=1e9)]
MIN_MEMORY_PERIODS = 5


class Trigger(Section):
    """Updates early when the network has changed enough since the last report. The period is the longest wait."""

    gain_db: float | None = key(None, "Root mean square change of the planned UEs' serving gains.", gt=0)
    ue_share: float | None = key(None, "Share of the UEs to plan that have come, gone or changed cell.", gt=0, le=1)
    check_ms: float = key(10.0, "How often both are checked, and so the shortest wait.", gt=0)

    @property
    def armed(self) -> bool:
        return self.gain_db is not None or self.ue_share is not None


class Controller(Section):
    """Collects gains every period, and plans who sends in each slot of a frame, and at what power."""

    enabled: bool = key(True, "false leaves every cell on its own scheduler and open loop.")
    method: str = key("sgp", "Any powerctl method.")
    solver: Literal["auto", "fixed-point", "newton", "cvxpy"] = key(
        "auto", "For sgp. auto is fixed-point, or newton where there are floors."
    )
    objective: Literal["fair", "sum-rate", "backlog"] = key(
        "fair",
        "fair: weights are 1 / average rate. sum-rate: equal weights, and a cell's UEs take turns. "
        "backlog: weights are the bits to send.",
    )
    scope: Literal["frames", "powers"] = key(
        "frames", "frames: who sends in each slot, and at what power. powers: one power a UE, and cells schedule."
    )
    floor: Literal["none", "open-loop"] = key("none", "open-loop: no planned link gets less than open loop gives it.")
    period_ms: float = key(100.0, "Time between plans.", gt=0)
    delay_ms: float = key(0.0, "From collecting the gains to the plan taking effect.", ge=0)
    max_slots: int = key(32, "The longest frame.", ge=1, le=1024)
    flexible: bool = key(
        True, "For fair: a cell may give a slot to another of its UEs, within the interference that was planned."
    )
    memory_s: float = key(0.5, "For fair: time constant of the average rates, or five periods if that is longer.", gt=0)
    busy_share: float = key(
        4.0, "A UE is planned if its data would keep it busy for so many periods. 0 plans all.", ge=0, le=100
    )
    tolerance: float | None = key(None, "When a solve stops. The default keeps 99% of sgp's objective.", ge=0)
    max_iterations: int | None = key(None, "The most iterations of one solve. Likewise.", ge=1)
    measurement_error_db: float = key(0.0, "Deviation of the error in each reported gain.", ge=0, le=30)
    reported_cells: int | None = key(None, "A UE reports only so many cells: its own, and the strongest.", ge=1)
    cluster_sites: int | None = key(None, "A controller for every so many neighbouring sites, not one for all.", ge=1)
    outages_s: tuple[tuple[Instant, Instant], ...] = key((), "[[from, to], …]: no controller, so open loop.")
    trigger: Trigger = key(Trigger, "Early updates.")

    @property
    def offers_slots(self) -> bool:
        return self.flexible and self.objective == "fair" and self.scope == "frames"

    @property
    def memory_ms(self) -> float:
        """What `fair` really works with. With a shorter memory the plan flips between two halves of the fleet."""
        return max(1000 * self.memory_s, MIN_MEMORY_PERIODS * self.period_ms)

    @model_validator(mode="after")
    def _spans_make_sense(self) -> Self:
        for start_s, end_s in self.outages_s:
            if end_s <= start_s:
                raise ValueError(f"outages_s: [{start_s:g}, {end_s:g}] does not end after it starts; give [from, to]")
        if self.trigger.armed and self.trigger.check_ms > self.period_ms:
            raise ValueError(
                f"trigger.check_ms ({self.trigger.check_ms:g}) is longer than period_ms ({self.period_ms:g}), "
                "so the trigger could never fire; shorten the one or lengthen the other"
            )
        return self
