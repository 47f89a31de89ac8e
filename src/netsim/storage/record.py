"""run.json: what a run was, what came of it, and which tables belong to it."""

import functools
import json
import math
import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ValidationError

from netsim.config.inputs import Inputs
from netsim.config.scenario import Scenario
from netsim.support.errors import InputError

PRODUCT = "aerial-netsim"
FORMAT_VERSION = 1
RECORD_FILE = "run.json"

Record = dict[str, Any]
_DECIDING_LIBRARIES = ("clarabel", "cvxpy", "llvmlite", "numba", "numpy", "pyproj", "scipy", "shapely", "simpy")
_PARTS = {
    "scenario": dict,
    "inputs": dict,
    "assumptions": list,
    "summary": dict,
    "timing": dict,
    "tables": dict,
}
# A record from before these keys describes a run that behaved so, and not as their defaults do.
_BEFORE_THEIR_KEYS: dict[str, Record] = {
    "channel": {"knowledge_age_ms": 0},
    "handover": {"preparation_ms": 0},
    "controller": {"flexible": False},
}


class DamagedError(InputError):
    """A stored file is ours, but not as it was written."""


def make_record(
    scenario: Scenario,
    summary: Mapping[str, Any],
    timing: Mapping[str, Any],
    assumptions: Sequence[str],
    tables: Mapping[str, Mapping[str, int]],
    origin: Mapping[str, Any],
) -> Record:
    """`origin` has the digests of the world, the names of the user's functions, and the warnings."""
    outcome: Record = _plain({"summary": summary, "timing": timing, "assumptions": assumptions, "tables": tables})
    return stamp() | outcome | scenario_parts(scenario) | {**origin, "libraries": libraries()}


@functools.cache
def libraries() -> dict[str, str]:
    """The versions of what decides a run's numbers."""
    import shapely

    versions = {name: version(name) for name in _DECIDING_LIBRARIES}
    return versions | {"geos": shapely.geos_version_string, "python": ".".join(platform.python_version_tuple()[:2])}


@functools.cache
def stamp() -> Record:
    return {"product": PRODUCT, "product_version": version(PRODUCT), "format_version": FORMAT_VERSION}


def scenario_parts(scenario: Scenario) -> Record:
    """What `scenario_of` reads."""
    inputs = scenario.inputs
    origin = {"source": inputs.source, "overrides": inputs.overrides, "folder": inputs.folder, "hashes": inputs.hashes}
    return {
        "scenario": scenario.model_dump(mode="json"),
        "inputs": _plain(origin | {"given_keys": given_keys(scenario)}),
    }


def record_bytes(record: Record) -> bytes:
    return json.dumps(record, indent=2, allow_nan=False).encode() + b"\n"


def read_record(folder: Path) -> Record:
    record = read_stamped(folder, RECORD_FILE, "result", _PARTS)
    if not all(name.isidentifier() and isinstance(size, dict) for name, size in record["tables"].items()):
        raise damaged(folder / RECORD_FILE, "its list of tables makes no sense")
    return record


def read_stamped(folder: Path, file: str, kind: str, parts: Mapping[str, type]) -> Record:
    """The JSON file that describes a folder, if it is ours, of a known format, and has its parts."""
    path = folder / file
    if not path.is_file():
        cause = f"it has no {file}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is no {kind}: {cause}; name the folder that was given as --out")
    try:
        record = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except ValueError:
        raise damaged(path, "it is not valid JSON") from None
    if not isinstance(record, dict) or record.get("product") != PRODUCT:
        raise InputError(f"{folder} is no {kind}: its {file} was not written by {PRODUCT}")
    found = record.get("format_version")
    if not isinstance(found, int):
        raise damaged(path, "it has no format_version")
    if found > FORMAT_VERSION:
        raise InputError(
            f"{folder} has the newer {kind} format {found}, and this release reads up to {FORMAT_VERSION}; "
            f"upgrade {PRODUCT} to {record.get('product_version', 'its latest release')}"
        )
    for part, part_type in parts.items():
        if not isinstance(record.get(part), part_type):
            raise damaged(path, f"it has no {part}")
    return record


def scenario_of(record: Record, folder: Path | None) -> Scenario:
    """The recorded scenario. It knows where its input files were, but does not hold their contents."""
    inputs = record["inputs"]
    try:
        scenario = Scenario.model_validate(_with_former_behaviour(record["scenario"]))
    except ValidationError as error:
        cause = error.errors()[0]
        raise InputError(
            f"{folder}: this release cannot read the recorded scenario ({'.'.join(map(str, cause['loc']))}: "
            f"{cause['msg']}); use {PRODUCT} {record.get('product_version')}, which wrote it"
        ) from None
    _mark_given(scenario, inputs.get("given_keys", record["scenario"]))
    return scenario.with_inputs(
        Inputs(
            hashes=inputs.get("hashes", {}),
            source=inputs.get("source"),
            overrides=inputs.get("overrides", {}),
            folder=inputs.get("folder"),
        )
    )


def given_keys(value: Any) -> Any:
    """A scenario, or a part of one, as plain tables of the keys that were given and not left to default."""
    if isinstance(value, BaseModel):
        given = value.model_fields_set | {"model"}
        return {name: given_keys(item) for name, item in value if name in given}
    if isinstance(value, Mapping):
        return {name: given_keys(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [given_keys(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


def damaged(path: Path, cause: str) -> DamagedError:
    return DamagedError(f"{path} is damaged: {cause}; restore the folder from a copy, or repeat the run")


def _with_former_behaviour(tables: Record) -> Record:
    return tables | {
        name: keys | tables[name] for name, keys in _BEFORE_THEIR_KEYS.items() if isinstance(tables.get(name), dict)
    }


def _mark_given(value: Any, given: Any) -> None:
    """A recorded default must not pass for a choice, which might clash with a later override."""
    if isinstance(value, BaseModel) and isinstance(given, dict):
        value.model_fields_set.intersection_update(given)
        value = dict(value)
    if isinstance(value, dict) and isinstance(given, dict):
        for name in value.keys() & given.keys():
            _mark_given(value[name], given[name])
    elif isinstance(value, list | tuple) and isinstance(given, list):
        for item, given_item in zip(value, given, strict=False):
            _mark_given(item, given_item)


def _plain(value: Any) -> Any:
    """As strict JSON holds it: a number that is not finite is null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
