"""However a function reaches the user's code, an edit of that code runs it again, and nothing else does."""

import ast
import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.scenarios.campaign.test_clusters import dask_cluster

PYTHON = "def level():\n    return LEVEL\n"
LIBRARY = "int level(void) { return LEVEL; }"
EXTENSION = """
#include <Python.h>
static PyObject *level(PyObject *self, PyObject *none) { return PyLong_FromLong(LEVEL); }
static PyMethodDef methods[] = {{"level", level, METH_NOARGS}, {0}};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "NAME", 0, 0, methods};
PyMODINIT_FUNC PyInit_NAME(void) { return PyModuleDef_Init(&module); }
"""
# By name: the file that is edited, the script's own import, and what the function does to set `dbm`.
BY_IMPORT = {
    "module": ("plain.py", "import plain", "dbm = plain.level()"),
    "package": ("pkg/top.py", "import pkg.top", "dbm = pkg.top.level()"),
    "no_init": ("bare/top.py", "import bare.top", "dbm = bare.top.level()"),
    "late": ("late.py", "", "import late; dbm = late.level()"),
    "late_from": ("pkg/late.py", "", "from pkg import late; dbm = late.level()"),
    "late_no_init": ("bare/deep/late.py", "", "from bare.deep import late; dbm = late.level()"),
    "relative": ("pkg/leaf.py", "from pkg.relay import relayed", "dbm = relayed()"),
    "by_name": ("named.py", "", "dbm = importlib.import_module('na' + 'med').level()"),
    "in_exec": ("hidden.py", "", "dbm = eval('__import__(\"hidden\").level()')"),
    "optional": (
        "maybe.py",
        "",
        "dbm = 0\n    with contextlib.suppress(ImportError): import maybe; dbm = maybe.level()",
    ),
    "held": ("held.py", "import held; kept = functools.partial(held.level)", "dbm = kept()"),
    "numba": ("jitted.py", "import jitted, numba; quick = numba.njit(jitted.level)", "dbm = quick()"),
    "in_thread": ("aside.py", "", "dbm = ThreadPoolExecutor().submit(lambda: __import__('aside').level()).result()"),
}
BY_FILE = {
    "run_path": ("other/ran.py", "", "dbm = runpy.run_path('other/ran.py')['level']()"),
    "exec_file": ("other/text.py", "", "names = {}; exec(open('other/text.py').read(), names); dbm = names['level']()"),
    "loader": ("other/spec.py", "", "dbm = SourceFileLoader('spec', 'other/spec.py').load_module().level()"),
    "own_path": ("other/late.py", "", "sys.path.insert(0, 'other'); import late; dbm = late.level()"),
    "program": ("other/main.py", "", "dbm = int(subprocess.check_output([sys.executable, 'other/main.py']))"),
    "installed": ("site/wheel_of_mine.py", "", "import wheel_of_mine; dbm = wheel_of_mine.level()"),
}
COMPILED = {
    "extension": ("fast.so", "import fast", "dbm = fast.level()"),
    "late_extension": ("pkg/quick.so", "", "from pkg.quick import level; dbm = level()"),
}
HEAD = """
import contextlib, ctypes, functools, importlib, runpy, subprocess, sys
from concurrent.futures import ThreadPoolExecutor
from importlib.machinery import SourceFileLoader
import scenarios
sys.path.append("site")
variants = {"built in": {}}
"""
WAY = """
{1}
def rule(problem):
    {2}
    return 0 * problem.max_power + 10 ** (dbm / 10)
variants[{name!r}] = {{"power_control": rule}}
"""
TAIL = """
keys = {"duration_s": 0.02, "network": {"rows": 1, "columns": 1}, "groups": {"drones": {"count": 1}}}
keys["controller"] = {"max_slots": 1}
engine = {"scheduler": sys.argv[1]} if sys.argv[1:] else {"workers": 1}
done = []
result = scenarios.Campaign(keys, variants=variants, seeds=2).run("out", progress=lambda *_: done.append(1), **engine)
assert result.runs.error.isna().all(), result.runs.error.dropna().tolist()
mine = result.runs[2:]
print((len(done) - 1, {name: sorted({*rows.mean_power_dbm.round()}) for name, rows in mine.groupby("variant")}))
"""


def write(folder, ways, dbm):
    files = {file: PYTHON + "if __name__ == '__main__':\n    print(level())\n" for file, *_ in ways.values()}
    files |= {"pkg/__init__.py": "", "pkg/relay.py": "def relayed():\n    from . import leaf\n    return leaf.level()"}
    files["site/mine-1.dist-info/METADATA"] = "Name: mine\nVersion: 1\n"
    files["site/mine-1.dist-info/RECORD"] = "wheel_of_mine.py,sha256=LEVEL,1\n"
    files["script.py"] = HEAD + "".join(WAY.format(*way, name=name) for name, way in ways.items()) + TAIL
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        if path.suffix == ".so":
            source = LIBRARY if path.stem == "lib" else EXTENSION.replace("NAME", path.stem)
            command = ["cc", "-shared", "-fPIC", f"-I{sysconfig.get_path('include')}", f"-DLEVEL={dbm}", "-xc", "-"]
            subprocess.run([*command, "-o", path], input=source, text=True, check=True)
        else:
            path.write_text(text.replace("LEVEL", str(dbm)))


def run(folder, *arguments):
    """How many runs were new, and each way's powers."""
    ended = subprocess.run([sys.executable, "script.py", *arguments], cwd=folder, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ast.literal_eval(ended.stdout)


def check_edits(folder, ways, *arguments):
    for dbm, new in ((20, 2 * len(ways) + 2), (20, 0), (-30, 2 * len(ways)), (20, 0)):
        write(folder, ways, dbm)
        assert run(folder, *arguments) == (new, {name: [dbm] for name in ways})


def test_edited_python_is_run_again(tmp_path):
    check_edits(tmp_path, BY_IMPORT | BY_FILE)


@pytest.fixture
def compiled():
    if (
        sys.platform != "linux"
        or not shutil.which("cc")
        or not os.path.exists(f"{sysconfig.get_path('include')}/Python.h")
    ):
        pytest.skip("needs Linux, a C compiler and Python's headers")
    return COMPILED


def test_rebuilt_machine_code_is_run_again(tmp_path, compiled):
    check_edits(tmp_path, compiled | {"ctypes": ("lib.so", "", "dbm = ctypes.CDLL('./lib.so').level()")})


@pytest.mark.parametrize("kind", ["python", "compiled"])
def test_lasting_worker_elsewhere_gets_each_edition_and_not_its_own_old_copy(tmp_path, request, kind):
    ways = BY_IMPORT if kind == "python" else request.getfixturevalue("compiled")
    write(tmp_path / "there", {"late": BY_IMPORT["late"]}, 5)
    path = os.pathsep.join([str(tmp_path / "there"), *sys.path[1:]])
    with dask_cluster(tmp_path / "there", PYTHONPATH=path) as address:
        check_edits(tmp_path / "here", ways, address)


def test_copy_of_a_project_does_not_go_by_the_files_of_the_original(tmp_path):
    body = "dbm = runpy.run_path(pkg.__file__.replace('__init__', 'beside'))['level']()"
    ways = {"beside": ("pkg/beside.py", "import pkg", body)}
    write(tmp_path / "original", ways, 20)
    run(tmp_path / "original")
    write(shutil.copytree(tmp_path / "original", tmp_path / "copy"), ways, -30)
    assert run(tmp_path / "copy") == (2, {"beside": [-30]})


def test_module_that_appears_later_counts_as_an_edit(tmp_path):
    ways = {"optional": BY_IMPORT["optional"]}
    write(tmp_path, ways, 20)
    (tmp_path / "maybe.py").unlink()
    assert run(tmp_path) == (4, {"optional": [0]})
    write(tmp_path, ways, 20)
    assert run(tmp_path) == (2, {"optional": [20]})
    records = [json.loads(path.read_text()) for path in tmp_path.glob("out/runs/*/run.json")]
    assert sum("loaded" in record for record in records) == 4


FIRST_RUN = """
import powerctl
from scenarios.campaign.watch import watching

with watching({}) as loaded:
    powerctl.Problem([[1.0]])
    open("mine.txt").close()
print([*loaded.files])
"""


def test_simulators_own_machine_code_is_no_input_of_a_run(tmp_path):
    (tmp_path / "script.py").write_text(FIRST_RUN)
    (tmp_path / "mine.txt").touch()
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, env=variables, text=True)
    assert any(path.is_file() for path in (tmp_path / "cache").rglob("*"))
    assert "mine.txt" in printed
    assert str(tmp_path / "cache") not in printed
