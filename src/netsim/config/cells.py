"""What cells do by themselves: power control, scheduling and handover."""

from typing import Literal

from netsim.config.section import Section, key


class OpenLoop(Section):
    """3GPP fractional power control: P = min(Pmax, P0 + 10·lg(resource blocks) + α·loss)."""

    p0_dbm: float = key(-90.8, "P0, for one resource block.", ge=-202, le=40)
    alpha: float = key(0.8, "The share of the loss that is made up for.", ge=0, le=1)


class ClosedLoop(Section):
    """TPC commands on top of open loop, which steer each UE towards one SINR."""

    mode: Literal["off", "accumulated", "absolute"] = key(
        "off", "accumulated: steps of −1, 0, 1 or 3 dB add up. absolute: an offset of −4, −1, 1 or 4 dB."
    )
    target_sinr_db: float = key(0.0, "Against the cell's average interference.", ge=-30, le=50)
    period_ms: float = key(20.0, "Time between commands.", gt=0, le=1e9)


class Scheduler(Section):
    """Whom a cell serves where no plan tells it."""

    model: Literal["proportional-fair", "round-robin", "max-rate"] = key("proportional-fair", "The rule.")
    memory_ms: float = key(100.0, "Time constant of proportional-fair's average rates.", gt=0)


class Handover(Section):
    """When a UE changes its cell."""

    model: Literal["a3", "ideal", "none"] = key(
        "a3",
        "a3: 3GPP event A3. ideal: always the strongest cell, at no cost. none: the first cell for good.",
    )
    offset_db: float = key(2.0, "How much stronger a neighbour must be.", ge=0, le=30)
    hysteresis_db: float = key(0.0, "Added to the offset.", ge=0, le=15)
    time_to_trigger_ms: float = key(160.0, "How long the neighbour must stay stronger.", ge=0, le=1e6)
    filter_k: int = key(1, "Layer-3 filter: a sample weighs 2^(−k/4) at 200 ms. 0 is no filter.", ge=0, le=19)
    measurement_ms: float = key(40.0, "How often UEs measure the cells.", gt=0)
    preparation_ms: float = key(50.0, "From the UE's report to the command that hands it over.", ge=0, le=1e6)
    interruption_ms: float = key(40.0, "How long a UE cannot send after a handover.", ge=0, le=1e6)
    failure_sinr_db: float = key(
        -8.0, "For a3: Qout, the downlink SINR below which a link starts to fail.", ge=-99, le=50
    )
    failure_ms: float = key(1000.0, "T310: the link fails unless it is 2 dB above Qout within this.", ge=0, le=1e9)
    reconnect_ms: float = key(200.0, "How long a UE cannot send after its link or a handover has failed.", ge=0, le=1e6)
