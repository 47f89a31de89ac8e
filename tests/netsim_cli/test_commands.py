import csv
import errno
import json
import signal
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import netsim
from netsim.storage.folder import ResultWriter
from netsim_cli.progress import showing_progress

SHORT = ("--set", "duration_s=0.3")


def test_help_imports_nothing_heavy():
    code = "import sys, netsim_cli.main\ntry: netsim_cli.main.main(['--help'])\nfinally: print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"run", "init", "inspect", "export"} <= set(words)
    assert not {"numpy", "numba", "pandas", "pyarrow", "pydantic"} & set(words)


def test_version(command):
    status, out, _ = command("--version")
    assert (status, out.split()[0]) == (0, "aerial-netsim")


def test_init_run_and_export(command):
    assert command("init", "corridor")[0] == 0
    status, out, _ = command("run", "corridor.toml", *SHORT, "--out", "out", "--json")
    result = netsim.Result.load("out")
    assert (status, json.loads(out)) == (0, result.summary)
    assert command("export", "out")[0] == 0
    with open("out/ues.csv", newline="") as file:
        assert [float(row["throughput_mbps"]) for row in csv.DictReader(file)][:3] == list(
            result.ues.throughput_mbps[:3]
        )
    assert command("run", "corridor.toml", *SHORT, "--set", "controller.enabled=false", "--out", "out")[0] == 0


def test_table_shows_names_as_typed_and_warnings_come_once_on_standard_error(command):
    status, out, err = command("run", "paper", *SHORT, "--set", 'groups."[red]:smile:[/x]"={count=1, height_m=900}')
    assert status == 0
    assert "[red]:smile:[/x]" in out and "bit/s/Hz" in out
    assert (err.count("Warning"), out.count("Warning")) == (1, 0)


def test_init_writes_nothing_if_one_file_exists(command):
    Path("corridor").mkdir()
    Path("corridor/sites.csv").write_text("mine")
    assert command("init", "corridor")[0] == 2
    assert [path.read_text() for path in Path().rglob("*.*")] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run paper --set controller.perod_ms=1 --out out --json", "controller.period_ms"),
        ("run paper --set duration_s=-1", "duration_s"),
        ("run paper --set controller.period_ms=0.5", "whole number of TTIs"),
        ("run paper --set seed", "KEY=VALUE"),
        ("run paper --out .", "working folder"),
        ("run missing.toml", "no such file"),
        ("init papr", "paper"),
        ("export .", "no result"),
    ],
)
def test_refusal_is_one_line_and_status_2(command, arguments, cause):
    status, out, err = command(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not list(Path().iterdir())


def fill_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        (fill_disk, "disk is full"),
        (lambda *_: signal.raise_signal(signal.SIGTERM), "Interrupted"),
        (lambda *_: signal.default_int_handler(signal.SIGINT, None), "Interrupted"),
    ],
)
def test_mishap_is_one_line_and_harms_no_earlier_result(command, monkeypatch, mishap, message):
    command("run", "paper", *SHORT, "--out", "out")
    before = {path: path.read_bytes() for path in Path().glob("*/*")}
    monkeypatch.setattr(ResultWriter, "append", mishap)
    status, out, err = command("run", "paper", *SHORT, "--set", "seed=2", "--out", "out")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
    assert before and {path: path.read_bytes() for path in Path().glob("*/*")} == before


def test_compiling_is_announced_once(capsys):
    with showing_progress():
        numba.njit(lambda: 1)()
        numba.njit(lambda: 2)()
    assert capsys.readouterr().err.count("Compiling") == 1
