"""Real processes: the command, its own workers, and a separately started scheduler and worker."""

import contextlib
import json
import os
import socket
import ssl
import subprocess
import sys
import time
from pathlib import Path

import dask.config
import distributed
import psutil
import pytest

import netsim
import scenarios
from scenarios.campaign.cluster import own_cluster

BIN = Path(sys.executable).parent
SWEEP = ["sweep", "corridor.toml", "--set", "duration_s=4", "--vary", "controller.period_ms=20,200", "--seeds", "6"]
USERS_SCRIPT = """
import sys, scenarios
from my_rules import half_power
variants = {"mine": {"power_control": half_power, "duration_s": 0.2}}
runs = scenarios.Campaign("paper", variants=variants, seeds=1).run("mine", scheduler=(sys.argv + [None])[1]).runs
print(round(runs.mean_power_dbm[0], 1))
"""


def start(folder, *arguments):
    return subprocess.Popen(
        [BIN / "netsim", *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def finish(command):
    out, err = command.communicate(timeout=300)
    assert command.returncode == 0, err
    return out


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def finished_runs(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/r*/run.json")}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A user's folder, with input files and the unbroken campaign of one worker."""
    folder = tmp_path_factory.mktemp("home")
    finish(start(folder, "init", "corridor"))
    finish(start(folder, *SWEEP, "--workers", "1", "--out", "one"))
    (folder / "my_rules.py").write_text("def half_power(problem):\n    return problem.max_power / 2\n")
    (folder / "analysis.py").write_text("raise SystemExit('a file of the user, and not our package')")
    (folder / "script.py").write_text(USERS_SCRIPT)
    return folder


def same_as_unbroken(folder):
    return (folder / "runs.csv").read_bytes() == (folder.parent / "one/runs.csv").read_bytes()


@contextlib.contextmanager
def dask_cluster(folder, **worker_environment):
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [
        (["scheduler", "--port", "0"], {}),
        (["worker", "--nthreads", "1", "--no-nanny"], worker_environment),
    ]
    with contextlib.ExitStack() as stack:
        for command, environment in commands:
            command = [BIN / "dask", *command, *loopback, "--scheduler-file", "scheduler.json"]
            process = subprocess.Popen(command, cwd=folder, env=os.environ | environment, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
        file = folder / "scheduler.json"
        address = json.loads(wait_until(lambda: file.exists() and file.read_text()))["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=120)
        yield address


def script_output(home, *arguments):
    command = [sys.executable, "script.py", *arguments]
    return subprocess.run(command, cwd=home, capture_output=True, text=True, check=True, timeout=300).stdout


def test_separate_cluster_in_another_folder_gives_the_same_runs_and_gets_the_users_module(home, tmp_path):
    with dask_cluster(tmp_path) as address:
        finish(start(home, *SWEEP, "--scheduler", address, "--out", "remote"))
        assert script_output(home, address) == "20.0\n"
    assert same_as_unbroken(home / "remote")


def test_script_without_a_main_guard_starts_its_own_cluster(home):
    (home / "script.py").write_text(USERS_SCRIPT.replace('run("mine"', 'run("local"'))
    assert script_output(home) == "20.0\n"


def test_two_workers_listen_on_loopback_only_and_outlive_the_death_of_one(home):
    command = start(home, *SWEEP, "--workers", "2", "--out", "two")
    wait_until(lambda: finished_runs(home / "two"))
    parent = psutil.Process(command.pid)
    workers = parent.children()
    sockets = [found for process in (parent, *workers) for found in process.net_connections()]
    workers[0].kill()
    finish(command)
    assert len(workers) == 2
    assert {found.laddr.ip for found in sockets} == {"127.0.0.1"}
    assert same_as_unbroken(home / "two")


def test_killed_command_leaves_no_worker_and_the_same_command_finishes(home):
    arguments = (*SWEEP, "--workers", "1", "--out", "killed")
    with start(home, *arguments) as command:
        wait_until(lambda: finished_runs(home / "killed"))
        [worker] = psutil.Process(command.pid).children()
        command.kill()
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    kept = finished_runs(home / "killed")
    assert 0 < len(kept) < 12
    finish(start(home, *arguments))
    assert kept.items() < finished_runs(home / "killed").items()
    assert same_as_unbroken(home / "killed")


def test_run_that_kills_its_worker_fails_alone(tmp_path):
    variants = {"fatal": {"power_control": lambda problem: os._exit(9)}, "good": {}}
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}):
        runs = scenarios.Campaign({"duration_s": 0.1}, variants=variants, seeds=1).run(tmp_path, workers=1).runs
    assert "worker died" in runs.error[0]
    assert runs.error.isna().tolist() == [False, True]


def test_worker_of_another_version_is_refused(tmp_path):
    (tmp_path / "aerial_netsim-0.0.1.dist-info").mkdir()
    (tmp_path / "aerial_netsim-0.0.1.dist-info/METADATA").write_text("Name: aerial-netsim\nVersion: 0.0.1\n")
    with (
        dask_cluster(tmp_path, PYTHONPATH=str(tmp_path)) as address,
        pytest.raises(netsim.InputError, match=r"has aerial-netsim 0\.0\.1"),
    ):
        scenarios.Campaign("paper").run(tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()


def test_scheduler_that_does_not_answer_changes_nothing(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(netsim.InputError, match="no Dask scheduler"):
        scenarios.Campaign("paper").run(tmp_path / "out", scheduler=f"127.0.0.1:{silent.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


def test_own_cluster_works_only_for_those_with_its_credentials():
    with own_cluster(1) as cluster:
        assert cluster.client.submit(abs, -2).result() == 2
        for address in (cluster.client.scheduler.address, *cluster.client.nthreads()):
            port = int(address.rpartition(":")[2])
            anonymous = ssl.create_default_context()
            anonymous.check_hostname, anonymous.verify_mode = False, ssl.CERT_NONE
            with socket.create_connection(("127.0.0.1", port), timeout=60) as plain:
                assert address.startswith("tls://")
                with contextlib.suppress(ssl.SSLError, ConnectionError), anonymous.wrap_socket(plain) as stream:
                    assert stream.recv(1) == b""  # Dask greets each peer that it accepts
