import os
import subprocess
import sys

import pytest

# Prints ln 8, and how many functions had to be compiled for it.
PROGRAM = """
from powerctl.logarithm import log1p as function
print(round(function(7.0), 3), len(function.stats.cache_misses))
"""


def run(tmp_path, cache, program=PROGRAM):
    (tmp_path / "temp").mkdir(exist_ok=True)
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache), "TMPDIR": str(tmp_path / "temp")}
    done = subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True, text=True)
    return done.stdout.strip(), done.stderr


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:200] + bytes(len(data[200:1200])) + data[1200:],
    ],
    ids=["empty", "cut short", "zeros inside"],
)
def test_damaged_cache_is_compiled_anew_once(tmp_path, damage):
    cache = tmp_path / "cache"
    run(tmp_path, cache)
    for path in filter(os.path.isfile, cache.rglob("*")):
        path.write_bytes(damage(path.read_bytes()))
    assert [run(tmp_path, cache), run(tmp_path, cache)] == [("2.079 1", ""), ("2.079 0", "")]


def test_cache_that_cannot_be_written_warns_once_and_leaves_no_folder(tmp_path):
    (tmp_path / "file").touch()
    answer, warning = run(tmp_path, tmp_path / "file")
    assert (answer, warning.count("\n"), list((tmp_path / "temp").iterdir())) == ("2.079 1", 1, [])
    assert "NUMBA_CACHE_DIR" in warning


AHEAD = """
from powerctl.compiling import compiling_ahead
from powerctl.logarithm import log1p as function
with compiling_ahead(function, 7.0):
    print(round(function(7.0), 3), len(function.stats.cache_misses))
"""


def test_function_compiled_ahead_is_compiled_here_only_if_the_other_process_cannot_keep_it(tmp_path):
    (tmp_path / "file").touch()
    assert [run(tmp_path, tmp_path / cache, AHEAD)[0] for cache in ("cache", "file")] == ["2.079 0", "2.079 1"]
