"""A user's function is the same run only while its code and data are the same."""

import os
import subprocess
import sys

import pytest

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

print(capture(functools.partial(make(3), extra=4)).digest)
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
