import functools
import json

import pytest

from netsim_cli.main import main
from scenarios import paper


@pytest.fixture
def reproduce(tmp_path, monkeypatch, capsys):
    """Runs the command on fewer starts and drops, and gives its status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setattr(paper, "case1", functools.partial(paper.case1, starts=10))
    monkeypatch.setattr(paper, "case2", functools.partial(paper.case2, drops=2))

    def call(*arguments):
        with pytest.raises(SystemExit) as end:
            main(["reproduce", *arguments])
        return end.value.code, *capsys.readouterr()

    return call


def test_json_has_both_cases_and_five_figures_are_drawn(reproduce, tmp_path):
    status, printed, _ = reproduce("--json", "--out", "new/figures")
    answer = json.loads(printed)
    assert status == 0
    assert answer["case1"]["optimum"] == pytest.approx(4.656, abs=1e-3)
    assert 0 < answer["case1"]["success_rate"] <= 1
    assert answer["case2"]["open_loop"] < answer["case2"]["with_floors"] < answer["case2"]["no_floors"]
    assert sorted(path.suffix for path in (tmp_path / "new/figures").iterdir()) == [".pdf"] * 5 + [".png"] * 5


def test_the_papers_figures_are_printed_and_nothing_is_written_unasked(reproduce, tmp_path):
    status, printed, _ = reproduce()
    assert status == 0
    assert {"73.4%", "70.8%", "0.51", "0.64", "1.33", "40%", "312%"} <= set(printed.split())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("out", [".", "case2-cdf.png", "case2-cdf.png/inside"])
def test_a_users_file_is_never_replaced(reproduce, tmp_path, out):
    (tmp_path / "case2-cdf.png").write_text("mine")
    status, printed, message = reproduce("--out", out)
    assert (status, printed) == (2, "")
    assert "case2-cdf.png" in message
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
