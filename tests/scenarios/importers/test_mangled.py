import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.skipif(sys.platform == "win32", reason="the caps need POSIX")
def test_mutated_files_give_a_sound_result_or_our_own_refusal(tmp_path):
    """In a process of its own, which can be capped."""
    command = [sys.executable, "-m", "tests.scenarios.importers.fuzzing", "--rounds", "15", "--keep", tmp_path]
    done = subprocess.run([*command, ROOT.parent / "shared" / "cases"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    counts = json.loads(done.stdout)
    assert min(counts["results"], counts["refusals"]) > 50


@pytest.mark.skipif(sys.platform == "win32", reason="the caps need POSIX")
def test_a_fault_of_a_reader_is_counted_and_its_file_kept(tmp_path, monkeypatch):
    from tests.scenarios.importers import fuzzing

    monkeypatch.setattr(fuzzing, "describe", lambda path, kind: {}["missing"])
    monkeypatch.setattr(fuzzing.signal, "setitimer", lambda *_: None)
    assert fuzzing.fuzz({"a": b"1,2\n"}, 3, 0, tmp_path)["faults"] == 3
    assert (tmp_path / "a-0-0").exists()
