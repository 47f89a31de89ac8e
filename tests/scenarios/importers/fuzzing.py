"""Mutated files must end in a sound result or in our own refusal, within a cap on time and memory.

Run as `python -m tests.scenarios.importers.fuzzing --rounds 2000 --seed 1`. It prints each kind of fault once, and
keeps the file. Name further files or folders to mutate those too.
"""

import argparse
import collections
import gzip
import io
import json
import random
import re
import resource
import signal
import sys
import tempfile
import traceback
import warnings
import zipfile
from pathlib import Path

import numpy as np
import scipy.io

import scenarios
from netsim import InputError
from scenarios.fitting.readings import read_readings
from scenarios.importers.describe import describe
from tests.scenarios.importers import logs, samples

CPU_CAP_S = 20
MEMORY_CAP_BYTES = 1_000_000_000
_ADDRESS_CAP_BYTES = 8_000_000_000  # libraries reserve far more than they use, so this only stops a runaway
_LARGEST_SEED_BYTES = 100_000

_SCRAPS = [*'<>/&",;|\t\n -.:09#e[]{}°é٣\\', "", "\n\n", '""']
_VALUES = ["", "0", "-1", "1", "90", "-180", "361", "0.5", "1e9", "1e18", "1e308", "-1e308", "1e-320", "1e999"]
_VALUES += [
    "9" * 30,
    "9" * 400,
    "nan",
    "NaN",
    "inf",
    "null",
    "true",
    "[]",
    "{}",
    "[[]]",
    "[1]",
    "[{}]",
    '"a"',
    "٣",
    "²",
]
_VALUE = re.compile(rb'-?\d[\d.]*|"[^"\n]*"(?!:)|\[[^\[\]]*\]|\{[^{}]*\}')
_WORD = re.compile(rb"[A-Za-z_]\w+|-?\d[\d.]*")


def own_files():
    named = {name: getattr(samples, name) for name in dir(samples) if name.isupper()}
    files = {name: content for name, content in named.items() if isinstance(content, str | bytes)}
    gains = np.array([[1, 0.1], [0.2, 1]])
    axes = {"x_m": [-2e3, 2e3], "y_m": [-2e3, 2e3], "height_m": [0.0, 300.0], "cells": ["a"]}
    files |= {
        "rsrp": "time,x_m,y_m,height_m,cell,rsrp_dbm\n" + "".join(f"{n},{9 * n},50,60,a,-80\n" for n in range(110)),
        "msi": samples.msi(step=30),
        "gzip": samples.gzipped(samples.GPX.encode()),
        "kmz": samples.zipped(doc_kml=samples.KML),
        "npy": _saved(lambda file: np.save(file, gains)),
        "mat": _saved(lambda file: scipy.io.savemat(file, {"gains": gains}))[116:],
        "map": _saved(lambda file: np.savez(file, gains_db=np.full((1, 2, 2, 2), -90.0), **axes)),
    }
    forms = (
        "px4 gps",
        "px4 local on earth",
        "ardupilot text",
        "comma",
        "ulog vehicle_gps_position",
        "dataflash",
        "tlog",
    )
    files |= {form: logs.LOGS[form] for form in forms}
    files["mat"] = b"MATLAB 5.0".ljust(116) + files["mat"]  # without the time of day
    return {name: content.encode() if isinstance(content, str) else content for name, content in files.items()}


def _saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def mutated(data, rng):
    """An archive is mostly changed inside, as its checksums would stop nearly every change from outside."""
    if data.startswith(b"\x1f\x8b") and rng.random() < 0.7:
        return samples.gzipped(mutated(gzip.decompress(data), rng))
    if data.startswith(b"PK") and rng.random() < 0.7:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        chosen = rng.choice(list(members))
        return samples.zip_of(members | {chosen: mutated(members[chosen], rng)})
    changes = (_byte, _cut, _lines) if b"\0" in data else (_scrap, _value, _value, _value, _word, _lines, _cut)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        data = rng.choice(changes)(data, rng) if data else data
    return _swollen(data, rng) if data and rng.random() < 0.03 else data


def _swollen(data, rng):
    """A long run of one piece shows work that grows faster than the file."""
    at = rng.randrange(len(data))
    piece = data[at : at + rng.choice([1, 2, 5, 30])]
    return data[:at] + piece * (50_000 // len(piece)) + data[at:]


def _byte(data, rng):
    at, new = rng.randrange(len(data)), rng.choice([rng.randbytes(1), rng.randbytes(4), b"\0\0", b"\xff\xff\xff\x7f"])
    return data[:at] + new + data[at + len(new) :]


def _scrap(data, rng):
    at = rng.randrange(len(data))
    return data[:at] + rng.choice(_SCRAPS).encode() + data[at + rng.choice([0, 1, 3]) :]


def _cut(data, rng):
    at = rng.randrange(len(data))
    return data[:at] + data[at + rng.choice([1, 8, 40, len(data)]) :]


def _value(data, rng):
    """One value, or all that are spelled like it."""
    if not (values := list(_VALUE.finditer(data))):
        return data
    old, new = rng.choice(values), rng.choice(_VALUES).encode()
    return data.replace(old[0], new) if rng.random() < 0.2 else data[: old.start()] + new + data[old.end() :]


def _word(data, rng):
    if not (words := list(_WORD.finditer(data))):
        return data
    old, new = rng.choices(words, k=2)
    return data[: old.start()] + new[0] + data[old.end() :]


def _lines(data, rng):
    lines = data.split(b"\n")
    moved = lines.pop(rng.randrange(len(lines)))
    at = rng.randint(0, len(lines))
    return b"\n".join([*lines[:at], *[moved] * rng.choice([0, 1, 2, 50]), *lines[at:]])


def is_read(path, rng):
    """Whether it gave a result. Some files also go into a scenario, where more is done with them."""
    if b"rsrp_dbm" in path.read_bytes():
        return _is_fit_for_fitting(path)
    kind = rng.choice([None] * 12 + ["flight", "sites", "area"])
    try:
        facts = describe(path, kind=kind)
    except InputError as error:
        assert str(error).startswith(str(path)), f"the refusal does not name the file: {error}"
        return False
    json.dumps(facts, allow_nan=False)
    for flight in facts.get("flights", ()):
        assert min(flight["start_s"], flight["duration_s"], flight["max_height_m"]) >= 0, "a negative time or height"
    keys = {
        "flight": {"groups": {"a": {"mobility": {"model": "flight", "file": str(path)}}}},
        "sites": {"network": {"sites": str(path)}},
        "antenna": {"network": {"antenna": {"file": str(path)}}},
        "area": {"groups": {"a": {rng.choice(["area", "no_fly"]): str(path)}}},
    }
    if facts["kind"] in keys and rng.random() < 0.3:
        try:
            scenarios.load(keys[facts["kind"]])
        except InputError:
            return False
    return True


def _is_fit_for_fitting(path):
    (sites := path.with_name("sites")).write_text("name,x_m,y_m,azimuth,pci\na,0,0,0,1\n")
    try:
        readings = read_readings(path, sites, {}, None)
    except InputError:
        return False
    assert np.isfinite(readings.place_m).all() and np.isfinite(readings.rsrp_dbm).all()
    return True


class OverTheCap(BaseException):
    """No reader may take it for a fault of the file."""


def _out_of_time(*_):
    raise OverTheCap(f"over {CPU_CAP_S} s of CPU")


def _peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def fuzz(files, rounds, seed, folder):
    """The counts of results, refusals and faults."""
    counts, seen = collections.Counter(results=0, refusals=0, faults=0), set()
    for name, data in files.items():
        for number in range(rounds):
            rng, path = random.Random(f"{seed} {name} {number}"), folder / "input"
            path.write_bytes(mutated(data, rng))
            allowed_bytes = max(_peak_bytes(), MEMORY_CAP_BYTES)
            signal.setitimer(signal.ITIMER_PROF, CPU_CAP_S)
            try:
                counts["results" if is_read(path, rng) else "refusals"] += 1
                if _peak_bytes() > allowed_bytes:
                    raise OverTheCap(f"{_peak_bytes() / 1e6:.0f} MB")
            except (Exception, OverTheCap) as error:
                counts["faults"] += 1
                frames = traceback.extract_tb(error.__traceback__)
                ours = [frame for frame in frames if "importers" in frame.filename and frame.name != "_out_of_time"][-1]
                if (place := f"{Path(ours.filename).name}:{ours.lineno}") not in seen:
                    seen.add(place)
                    kept = path.rename(folder / f"{name}-{seed}-{number}")
                    print(f"{kept}: {place}: {error!r:.200}", file=sys.stderr, flush=True)
            finally:
                signal.setitimer(signal.ITIMER_PROF, 0)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("more", nargs="*", type=Path)
    parser.add_argument("--rounds", type=int, default=200, help="for each file")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a pattern for the files' names")
    parser.add_argument("--keep", type=Path, help="the folder for files with faults")
    given = parser.parse_args()
    paths = [path for named in given.more for path in (sorted(named.rglob("*")) if named.is_dir() else [named])]
    small = [path for path in paths if path.is_file() and path.stat().st_size <= _LARGEST_SEED_BYTES]
    files = own_files() | {path.name: path.read_bytes() for path in small}
    files = {name: data for name, data in files.items() if re.search(given.only, name)}
    warnings.simplefilter("error", RuntimeWarning)
    signal.signal(signal.SIGPROF, _out_of_time)
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (_ADDRESS_CAP_BYTES, _ADDRESS_CAP_BYTES))
    counts = fuzz(files, given.rounds, given.seed, given.keep or Path(tempfile.mkdtemp()))
    print(json.dumps(counts))
    sys.exit(bool(counts["faults"]))


if __name__ == "__main__":
    main()
