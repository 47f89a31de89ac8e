import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

from netsim.config.inputs import Inputs
from netsim.config.scenario import Scenario
from netsim.storage.folder import ResultWriter
from netsim.storage.result import Result
from netsim.support.errors import InputError

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def rows(time_s):
    return pa.table({"time_s": [time_s] * 2, "ue": pa.array(["a", "b"]).dictionary_encode(), "x_m": [1.0, 2.0]})


def write(out, mark=1):
    scenario = Scenario(seed=mark).with_inputs(Inputs(source="paper", hashes={"a.csv": "00"}))
    with ResultWriter(out) as writer:
        writer.append("trace", rows(0.0))
        writer.append("trace", rows(0.1))
        writer.append("events", rows(0.0).slice(0, 0))
        return writer.finish(scenario, {"mark": np.int64(mark), "delay": np.nan}, {"wall_s": 1.0}, ["flat"])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def in_child(out, code):
    head = "import os, sys\nfrom tests.netsim.storage.test_folder import *\nout = Path(sys.argv[1])\n"
    command = [sys.executable, "-c", head + code, str(out)]
    return subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)


def test_result_is_the_same_in_memory_on_disk_and_pickled(tmp_path):
    out = tmp_path / "deep" / "out"
    for result in (write(None), write(out), Result.load(out), pickle.loads(pickle.dumps(write(None)))):
        assert result.summary == {"mark": 1, "delay": None}
        assert result.trace.to_dict("list") == {
            "time_s": [0, 0, 0.1, 0.1],
            "ue": ["a", "b", "a", "b"],
            "x_m": [1, 2, 1, 2],
        }
        assert list(result.events.columns) == ["time_s", "ue", "x_m"]
        assert result.events.empty and result.areas.empty
        assert result.scenario.model_dump() == Scenario().model_dump()
        assert "duration_s" not in result.scenario.model_fields_set
        assert (result.scenario.inputs.source, result.assumptions) == ("paper", ("flat",))
    assert json.loads((out / "run.json").read_text(), parse_constant=pytest.fail)["format_version"] == 1
    assert list(out.parent.iterdir()) == [out]


def test_trace_is_read_in_batches_and_by_column(tmp_path):
    result = write(tmp_path / "out")
    assert [b.to_dict("list") for b in result.batches("trace", ["x_m"], rows=1)] == [
        {"x_m": [1]},
        {"x_m": [2]},
    ] * 2
    with pytest.raises(InputError, match="no column 'z_m'"):
        result.read("trace", ["z_m"])


def test_arrays_may_be_reused_after_append():
    values = np.zeros(3)
    with ResultWriter(None) as writer:
        writer.append("trace", pa.table({"x_m": values}))
        values[:] = 1
        assert writer.finish(Scenario(), {}, {}, []).trace.x_m.sum() == 0


def test_earlier_result_is_replaced_with_its_exports_and_not_mixed_with_the_new(tmp_path):
    out = tmp_path / "out"
    earlier = write(out)
    (out / "figures").mkdir()
    for name in ("trace.csv", "report.html", "figures/map.png"):
        (out / name).touch()
    write(out, mark=2)
    assert Result.load(out).summary["mark"] == 2
    assert {path.name for path in contents(tmp_path)} == {"run.json", "trace.parquet", "events.parquet"}
    with pytest.raises(InputError, match="now holds another run"):
        earlier.read("trace")


@pytest.mark.parametrize(("name", "beside_result"), [("notes.txt", True), ("trace.csv", False), ("run.json", False)])
def test_users_files_are_refused_on_entry(tmp_path, name, beside_result):
    if beside_result:
        write(tmp_path)
    (tmp_path / name).write_text("{}")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=name), ResultWriter(tmp_path):
        pytest.fail("entered")
    assert contents(tmp_path) == before


def test_file_or_working_folder_is_refused_as_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").touch()
    for out, cause in ((".", "working folder"), ("file", "is a file"), ("file/out", "cannot be written")):
        with pytest.raises(InputError, match=cause):
            write(out)


def test_file_added_during_the_run_is_kept_and_so_is_the_result(tmp_path):
    out = tmp_path / "out"
    with pytest.raises(InputError, match="out-2"), ResultWriter(out) as writer:
        out.mkdir()
        (out / "notes.txt").write_text("mine")
        writer.finish(Scenario(), {"mark": 5}, {}, [])
    assert (out / "notes.txt").read_text() == "mine"
    assert Result.load(tmp_path / "out-2").summary == {"mark": 5}


@pytest.mark.parametrize("renames", [0, 1])
def test_interrupt_while_swapping_keeps_the_earlier_result(tmp_path, monkeypatch, renames):
    write(tmp_path / "out")
    before, rename, calls = contents(tmp_path), Path.rename, iter(range(9))

    def interrupted(path, target):
        if next(calls) == renames:
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "out", mark=2)
    assert contents(tmp_path) == before


@posix_only
def test_kill_while_swapping_is_mended_by_the_next_run(tmp_path):
    out = tmp_path / "out"
    write(out)
    before = contents(tmp_path)
    code = "Path.rename = lambda a, b: (os.rename(a, b), os.kill(os.getpid(), 9))\nwrite(out, 2)"
    assert in_child(out, code).returncode == -9
    with ResultWriter(out):
        pass
    assert contents(tmp_path) == before


@posix_only
def test_failed_write_keeps_the_earlier_result_and_fails_once(tmp_path):
    write(tmp_path / "out")
    before = contents(tmp_path)
    code = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))\n"
    child = in_child(tmp_path / "out", code + "try: write(out, 2)\nexcept OSError: sys.exit(7)")
    assert (child.returncode, child.stderr) == (7, "")
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("run.json", None, "is no result"),
        ("run.json", lambda data: data[:50], "damaged: it is not valid JSON"),
        ("run.json", lambda data: data.replace(b'"format_version": 1', b'"format_version": 2'), "newer"),
        ("trace.parquet", None, "trace.parquet is missing"),
        ("trace.parquet", lambda data: data[:-9], "trace.parquet is damaged"),
        ("trace.parquet", lambda data: data.replace(b"\xb9\x3f", b"\xb8\x3f"), "trace.parquet is damaged"),
    ],
)
def test_broken_folder_gets_a_clear_message(tmp_path, name, change, message):
    write(tmp_path)
    path = tmp_path / name
    path.write_bytes(change(path.read_bytes())) if change else path.unlink()
    with pytest.raises(InputError, match=message):
        Result.load(tmp_path).read("trace")
