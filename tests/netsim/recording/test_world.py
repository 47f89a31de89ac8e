"""run.json says which world a run met, and which libraries made its numbers."""

import dataclasses
import json

import numpy as np
import pytest
import shapely

import netsim
import scenarios
from netsim.mobility import roster
from netsim.radio import shadowing
from netsim.traffic import offer

KEYS = {
    "duration_s": 0.3,
    "groups.drones.count": 6,
    "groups.drones.traffic": {"model": "files", "size_kb": 20, "files_per_s": 30},
    "controller.enabled": False,
}


@pytest.fixture
def record(tmp_path):
    def run(keys=None):
        netsim.run(scenarios.load("fleet", KEYS | (keys or {})), tmp_path / "run")
        return json.loads((tmp_path / "run/run.json").read_text())

    return run


def changed(first, second):
    return {part for part in ("flights", "shadowing", "traffic") if first["world"][part] != second["world"][part]}


def test_libraries_are_recorded(record):
    wanted = {"numpy": np.__version__, "shapely": shapely.__version__, "geos": shapely.geos_version_string}
    assert wanted.items() <= record()["libraries"].items()


@pytest.mark.parametrize(
    ("keys", "parts"),
    [
        ({"controller.enabled": True, "scheduler.model": "max-rate", "trace.bin_ms": 7}, set()),
        ({"radio.link": "lte", "handover.model": "none", "channel.rician_k_db": 3}, set()),
        ({"groups.drones.traffic.size_kb": 21}, {"traffic"}),
        ({"channel.shadowing": False}, {"shadowing"}),
        ({"seed": 99}, {"flights", "shadowing", "traffic"}),
    ],
)
def test_a_key_changes_only_its_part_of_the_world(record, keys, parts):
    assert changed(record(), record(keys)) == parts


@pytest.mark.parametrize(
    ("module", "name", "part"), [(offer, "stream", "traffic"), (shadowing, "stream_key", "shadowing")]
)
def test_other_draws_from_the_same_keys_show(record, monkeypatch, module, name, part):
    before, draw = record(), getattr(module, name)
    monkeypatch.setattr(module, name, lambda *names: draw(*names, "other"))
    assert changed(before, record()) == {part}


@pytest.mark.parametrize(("shift_m", "parts"), [(1e-11, set()), (0.01, {"flights"})])
def test_a_centimetre_shows_and_rounding_noise_does_not(record, monkeypatch, shift_m, parts):
    before, tracks = record(), roster._tracks

    def shifted(*arguments):
        return ((dataclasses.replace(track, x_m=track.x_m + shift_m), *rest) for track, *rest in tracks(*arguments))

    monkeypatch.setattr(roster, "_tracks", shifted)
    assert changed(before, record()) == parts
