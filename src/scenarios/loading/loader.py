"""From a preset, a file or a mapping to a checked scenario that holds its inputs."""

import dataclasses
import difflib
import glob
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from netsim.config.inputs import Inputs
from netsim.config.scenario import Scenario
from netsim.preflight.checks import check
from netsim.storage.record import given_keys
from netsim.support.errors import InputError
from scenarios import presets
from scenarios.importers.files.text import read_text
from scenarios.loading.overrides import apply, split_key
from scenarios.loading.refusal import explain

Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def load(source: Source, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario and the files that it names, and check it. Bad input raises `netsim.InputError`.

    `source` is a preset's name, a TOML file, a mapping like such a file, or a scenario to vary.
    `overrides` has dotted keys, such as "controller.period_ms"; a table as the value replaces that table.
    """
    tables, origin = _open(source)
    folder = Path(origin.folder or Path.cwd())
    changes = _anchored(given_keys(overrides or {}), folder)
    scenario = _validate(apply(tables, changes), origin.source, changes)
    earlier = {key: value for key, value in origin.overrides.items() if key not in changes}
    try:
        inputs = read_inputs(scenario, lambda name: _locate(name, folder))
        scenario = scenario.with_inputs(
            dataclasses.replace(inputs, source=origin.source, overrides=earlier | changes, folder=str(folder))
        )
        check(scenario)
    except InputError as error:
        raise InputError(_placed(origin.source, str(error))) from None
    return scenario


def _open(source: Source) -> tuple[dict[str, Any], Inputs]:
    """A source's tables, and where they came from."""
    if isinstance(source, Scenario):
        return given_keys(source), source.inputs
    if isinstance(source, Mapping):
        return apply({}, given_keys(source)), Inputs()
    name = os.fspath(source)
    path = presets.path(name) if name in presets.names() and isinstance(source, str) else _find(name)
    return _read_toml(path), Inputs(source=name, folder=str(path.absolute().parent))


def _find(name: str) -> Path:
    path = Path(os.path.expanduser(name))
    if os.path.isdir(path):
        raise InputError(f"{name or '.'} is a folder; name a scenario file (.toml) or a preset")
    if not os.path.exists(path):
        hint = _did_you_mean(path, presets.names()) or " check the path"
        raise InputError(f"{name}: no such file or preset ({', '.join(presets.names())});{hint}")
    return path


def _read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path} is empty; give at least one key, or start from `netsim init fleet`")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if path.suffix.lower() != ".toml":
            raise InputError(
                f"{path} is no scenario: it is not TOML ({error}). A mission or a site list is named "
                "inside a scenario; `netsim init corridor` writes an example"
            ) from None
        number = re.search(r"at line (\d+)", str(error))
        line = text.rstrip().split("\n")[: int(number[1]) if number else None][-1].strip()
        raise InputError(f"{path}: not valid TOML: {error}, in `{line[:80]}`; {_toml_mend(line)}") from None


def _toml_mend(line: str) -> str:
    if "\\" in line:
        return "write a path with / or in 'single quotes'"
    if line.startswith("```"):
        return "remove the lines of backticks that were copied with the text"
    if re.search(r"[^\S \t]", line):
        return "the line has a no-break or other special space; type plain spaces"
    if re.search("[“”‘’]", line):
        return 'use straight quotes (")'
    return 'write each key once, as key = value, with "text" in quotes, a decimal point, and no unit'


def _validate(tables: dict[str, Any], source: str | None, overrides: Mapping[str, Any]) -> Scenario:
    try:
        return Scenario.model_validate(tables)
    except ValidationError as error:
        path, message = explain(error, tables)
    # A rule over several keys has no path, and starts its message with the key.
    names = tuple(map(str, path)) or tuple(message.partition(":")[0].split("."))
    if any(all(a == b for a, b in zip(names, split_key(key), strict=False)) for key in overrides):
        message = f"override {message}"
    raise InputError(_placed(source, message))


def _placed(source: str | None, message: str) -> str:
    return f"{source}: {message}" if source else message


def _anchored(value: Any, folder: Path, key: str = "") -> Any:
    """Overrides, with the full path for each file that is found from the working folder."""
    if isinstance(value, dict):
        return {name: _anchored(item, folder, str(name)) for name, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item, folder, key) for item in value]
    is_path = isinstance(value, str) and (re.search(r"[./\\]", value) or key.endswith(("file", "sites")))
    is_fleet = is_path and key.endswith("file") and next(glob.iglob(value, recursive=True), None)
    if is_path and (os.path.isfile(value) or is_fleet) and folder != Path.cwd():
        return str(Path(value).absolute())
    return value


def _locate(name: str, folder: Path) -> Path:
    for spelling in (name, name.replace("\\", "/")):  # a scenario written on Windows
        path = folder / os.path.expanduser(spelling)
        if os.path.exists(path) or (glob.has_magic(spelling) and "\\" not in spelling):
            return path
    hint = _did_you_mean(path, []) or " a path is relative to the scenario's file"
    raise InputError(f"{name}: no such file (looked for {path});{hint}")


def _did_you_mean(path: Path, others: list[str]) -> str:
    try:
        others = others + [file.name for file in path.parent.iterdir() if file.is_file()]
    except (OSError, ValueError):
        return ""
    return "".join(f" did you mean {name}?" for name in difflib.get_close_matches(path.name, others, 1, 0.7))


def read_inputs(scenario: Scenario, locate: Callable[[str], Path]) -> Inputs:
    """Places are in local metres. `locate` finds a path that the scenario spells."""
    if not scenario.file_keys:
        return Inputs()

    from scenarios.importers.scenario_files import ScenarioFiles  # slow to import

    return ScenarioFiles(scenario, locate).read()
