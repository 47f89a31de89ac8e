"""What makes two runs the same run."""

import functools
import hashlib
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from netsim.config.scenario import Scenario
from netsim.storage.record import PRODUCT, libraries

_DECIDING_PACKAGES = ("powerctl", "netsim", "scenarios")


@functools.cache
def product_build() -> str:
    """The version, with a hash of the source: two installs from git can share a version number and still differ."""
    root = Path(__file__).parents[2]
    files = sorted(path.as_posix() for package in _DECIDING_PACKAGES for path in (root / package).rglob("*.py"))
    source = b"".join(Path(file).read_bytes() for file in files).replace(b"\r\n", b"\n")
    return f"{version(PRODUCT)}+{hashlib.sha256(source).hexdigest()[:8]}"


def engine() -> str:
    """What a worker must share with the campaign to give the same numbers."""
    return f"{product_build()} ({', '.join(f'{name} {number}' for name, number in libraries().items())})"


def setting_digest(scenario: Scenario, function_digest: str | None) -> str:
    keys = scenario.model_dump(mode="json", exclude={"seed", "sweep"})
    # With launches, a count that is left out means no limit, and not the default.
    limits = [group.most_launches if group.launch else None for group in scenario.groups.values()]
    return _digest(keys, limits, sorted(scenario.inputs.hashes.items()), product_build(), libraries(), function_digest)


def run_name(setting_digest: str, seed: int, edition: int) -> str:
    """Editions differ in what their runs loaded. It starts with a letter, so that no spreadsheet sees a number."""
    return f"r{_digest(setting_digest, seed, edition)[:15]}"


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
