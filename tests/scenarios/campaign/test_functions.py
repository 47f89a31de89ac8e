"""A user's function is the same run only while its code and data are the same."""

import importlib
import os
import pickle
import subprocess
import sys

import pytest

from scenarios.campaign.functions import capture

HELPER = "SCALE = 2\ndef scaled(x):\n    return SCALE * x\n"
SCRIPT = """
import dataclasses, functools
import numba, numpy as np
import helper
from scenarios.campaign.functions import capture

TABLE = np.array([1.0, 2.0])
NAMES = {"a", "b", "c", "d"}

@numba.njit
def fast(x):
    return x + 7

@dataclasses.dataclass
class Rule:
    share: float
    def __call__(self, problem, floor=0.25):
        return max(floor, helper.scaled(self.share) * TABLE[0] * len(NAMES) * fast(1))

def make(offset):
    rule = Rule(0.5)
    return lambda problem, extra: rule(problem) + offset + extra

print(capture({"power_control": functools.partial(make(3), extra=4)}).digest)
"""


def digest(folder, old="", new="", hash_seed="1"):
    (folder / "helper.py").write_text(HELPER.replace(old, new))
    (folder / "script.py").write_text(SCRIPT.replace(old, new))
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    command = [sys.executable, "-B", folder / "script.py"]
    return subprocess.run(command, capture_output=True, text=True, check=True, env=environment).stdout


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return digest(tmp_path_factory.mktemp("original"))


def test_another_process_folder_or_comment_changes_nothing(tmp_path, original):
    assert digest(tmp_path, "TABLE = ", "# a remark\n\nTABLE = ", hash_seed="2") == original


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SCALE = 2", "SCALE = 3"),
        ("SCALE * x", "SCALE + x"),
        ("[1.0, 2.0]", "[1.5, 2.0]"),
        ("x + 7", "x + 8"),
        ("0.25", "0.5"),
        ("Rule(0.5)", "Rule(0.6)"),
        ("make(3)", "make(5)"),
    ],
)
def test_any_code_or_data_that_it_reaches_counts(tmp_path, original, old, new):
    assert digest(tmp_path, old, new) != original


def counter():
    count = 0

    def add():
        nonlocal count
        count += 1

    return add, lambda: count


def on_a_list():
    items = []
    return lambda: items.append(1), items.__len__


def counts_in_two_runs(add, read):
    pickled = capture({"controller": add, "script": read}).pickled
    copies = [pickle.loads(pickled) for _ in range(2)]
    return [copy["controller"]() or copy["script"]() for copy in copies]


@pytest.mark.parametrize("make", [counter, on_a_list])
def test_shared_state_stays_shared_in_each_fresh_copy_and_is_another_run_than_equal_state(make):
    (add, read), (_, read_other) = make(), make()
    assert counts_in_two_runs(add, read) == [1, 1]
    assert counts_in_two_runs(add, read_other) == [0, 0]
    assert read() == 0
    shared, apart = (capture({"controller": add, "script": script}).digest for script in (read, read_other))
    assert shared != apart
    assert shared == capture(dict(zip(("controller", "script"), make(), strict=True))).digest


def test_module_and_its_functions_keep_one_state(tmp_path, monkeypatch):
    text = "count, held = 0, []\ndef add():\n    global count\n    count += 1\n    held.append(1)\n"
    (tmp_path / "with_state.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("with_state")
    try:
        assert counts_in_two_runs(module.add, lambda: (module.count, module.held)) == [(1, [1]), (1, [1])]
        assert (module.count, module.held) == (0, [])
    finally:
        del sys.modules["with_state"]


def test_class_is_fresh_too_with_what_a_run_adds_to_it():
    class Tally:
        @classmethod
        def add(cls):
            cls.count = getattr(cls, "count", 0) + 1

    assert counts_in_two_runs(Tally.add, lambda: Tally.count) == [1, 1]
    assert not hasattr(Tally, "count")
