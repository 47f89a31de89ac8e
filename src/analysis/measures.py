"""Measures and figures as people read them."""

from netsim.storage.measures import DELAY, GEOMEAN, MEASURES, STEADINESS, THROUGHPUT, measure

__all__ = [
    "DELAY",
    "GEOMEAN",
    "MEASURES",
    "STEADINESS",
    "THROUGHPUT",
    "as_change",
    "figure",
    "measure",
    "percent",
    "with_margin",
]


def figure(value: float | None, unit: str = "") -> str:
    """Three significant digits or all the whole ones, and a dash for no value."""
    if value is None or value != value:
        return "-"
    digits = f"{value:,.0f}" if abs(value) >= 99.95 or value == 0 or isinstance(value, int) else f"{value:#.3g}"
    if abs(value) < 0.001 and value != 0:
        digits = "<0.001" if value > 0 else ">-0.001"
    return f"{digits} {unit}".rstrip()


def percent(share: float | None) -> str:
    return "-" if share is None or share != share else f"{figure(100.0 * share)}%"


def with_margin(mean: float, high: float) -> str:
    """A mean and half the width of its interval, to the same decimal."""
    text = figure(mean)
    if high != high or not text[-1].isdigit() or text[0] in "<>":
        return text
    return f"{text} ± {high - mean:,.{len(text.partition('.')[2])}f}"


def as_change(ratio: float, low: float, high: float) -> str:
    """A ratio as a change in percent, with its interval."""
    if ratio != ratio:
        return "-"
    decimals = int(abs(ratio - 1) < 0.1)
    change, least, most = (f"{100 * (value - 1):+,.{decimals}f}" for value in (ratio, low, high))
    return f"{change}%" if low != low else f"{change}% ({least} to {most})"
