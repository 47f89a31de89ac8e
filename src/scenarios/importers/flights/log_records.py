"""What the readers of autopilots' logs share: records as fields, and the words for what is lost."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netsim.support.errors import InputError
from scenarios.importers.files.source import Source

Fields = Mapping[str, Any]  # a NumPy array for each field of a message

ARDUPILOT_MESSAGES = ("POS", "GPS", "AHR2", "XKF1", "NKF1")  # the best first


def no_positions(source: Source, messages: Sequence[str]) -> InputError:
    cause = "the log is cut short or damaged, and what is whole" if source.warnings else "the log"
    return source.error(f"{cause} holds no positions in {', '.join(messages)}; give the log of a flight with a fix")


def point_out_losses(source: Source, cut: bool, damaged: bool) -> None:
    if cut or damaged:
        fault = "is damaged in places" if damaged else "is cut short"
        source.warn(f"the log {fault}, and only the part that is whole is flown; copy it again if the rest exists")


def has_fixes(fields: Fields, *names: str) -> bool:
    """Whether two records lie somewhere, by the first of these fields that the message has."""
    values = next((fields[name] for name in names if name in fields), np.zeros(0))
    fix_type = fields.get("fix_type", fields.get("Status", 3))
    return bool(np.count_nonzero((np.abs(values) > 0) & (fix_type >= 3)) > 1)


def fields_of(records: list[bytes], names: Sequence[str], codes: Sequence[str]) -> dict[str, Any]:
    """The numeric fields of equally long records, by the codes of `struct`. None, if the codes do not fit."""
    layout = np.dtype([("", f"S{code[:-1]}" if code.endswith("s") else f"<{code}") for code in codes])
    if layout.itemsize != len(records[0]):
        return {}
    rows = np.frombuffer(b"".join(records), layout)
    columns = {name: rows[f"f{index}"] for index, name in enumerate(names)}
    return {name: values for name, values in columns.items() if values.dtype.kind != "S" and values.dtype != "f2"}
