import json

import numpy as np
import pandas as pd
import pytest
import scipy.io

from netsim_cli.main import main
from tests.powerctl.problems import FOUR_LINKS

GAINS = np.array(FOUR_LINKS["gains"])
LIMITS = ["--noise", "1e-4", "--max-power", "0.7,0.8,0.9,1", "--weights", "1,1,2,2", "--method", "round-robin"]


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code, *capsys.readouterr()


@pytest.mark.parametrize(
    ("name", "save", "flags"),
    [
        ("g.csv", lambda path: np.savetxt(path, GAINS, delimiter=","), []),
        ("g.txt", lambda path: np.savetxt(path, 10 * np.log10(GAINS.T), header="gains in dB"), ["--db", "--transpose"]),
        ("g.csv", lambda path: pd.DataFrame(GAINS).to_csv(path), []),
        ("g.csv", lambda path: pd.DataFrame(GAINS).to_csv(path, index=False), []),
        ("g.csv", lambda path: pd.DataFrame(GAINS, [*"abcd"], [*"wxyz"]).to_csv(path, sep=";", decimal=","), []),
        ("g.npy", lambda path: np.save(path, GAINS), []),
        ("g.mat", lambda path: scipy.io.savemat(path, {"G": GAINS, "n": 1e-4}), []),
        ("g.mat", lambda path: scipy.io.savemat(path, {"G": GAINS, "H": GAINS.T}), ["--variable", "G"]),
    ],
)
def test_every_form_of_the_matrix_gives_the_known_optimum(tmp_path, capsys, name, save, flags):
    save(tmp_path / name)
    status, out, _ = command(capsys, "solve", tmp_path / name, *LIMITS, *flags, "--json")
    assert (status, json.loads(out)["objective"]) == (0, pytest.approx(6 * 4.655991, abs=1e-3))


def test_table_gives_power_sinr_and_rate(tmp_path, capsys):
    (tmp_path / "g.csv").write_text("3,0\n0,15\n")
    _, out, _ = command(capsys, "solve", tmp_path / "g.csv", "--noise", 1, "--max-power", 1)
    assert [line.split() for line in out.splitlines()[2:4]] == [
        ["0", "1", "4.8", "2.0000"],
        ["1", "1", "11.8", "4.0000"],
    ]
    assert json.loads(command(capsys, "inspect", tmp_path / "g.csv", "--json")[1])["links"] == 2


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("1,2,3\n4,5,6\n", [], "2 × 3"),
        ("1,nan\n1,1\n", [], 'row 1, column "2"'),
        ("0.5,n/a\n1,1\n", [], 'row 1, column "2"'),
        ("1,1\n-90,1\n", [], "row 2, column 1: -90 is negative; add --db"),
        ("90,100\n100,90\n", ["--db"], "losses"),
        ("1,1\n1,1\n", ["--min-rate", "5"], "cannot be met"),
        ("1,1\n1,1\n", ["--method", "wmse"], "did you mean 'wmmse'"),
        ("1,1\n1,1\n", ["--weights", "a"], "--weights a"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, capsys, content, flags, message):
    (tmp_path / "g.csv").write_text(content)
    status, out, err = command(capsys, "solve", tmp_path / "g.csv", "--noise", 1, "--max-power", 1, *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
