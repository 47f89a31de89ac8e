import json
from pathlib import Path

import pandas as pd
import pytest

from scenarios.campaign.ledger import Ledger
from scenarios.loading.overrides import parse_values


def test_compare_periods_prints_the_table_and_ends_with_the_answer(command):
    arguments = [
        "compare-periods",
        "paper",
        "--set",
        "duration_s=4",
        "--periods",
        "100,200,4000",
        "--seeds",
        "3",
        "--out",
        "out",
    ]
    status, out, _ = command(*arguments)
    assert status == 0
    assert all(words in out for words in ("open loop", "Signalling", "Solve time", "37 m"))
    assert out.endswith("up to a period of 200 ms, and is lost at 4,000 ms.\n")
    answer = json.loads(command(*arguments, "--json")[1])
    assert (answer["period_ms"], len(answer["periods"])) == (200, 4)
    assert len(pd.read_csv("out/runs.csv")) == 12
    assert Path("out/comparison.csv").exists()


def test_failed_run_gives_status_1_and_the_command_that_repeats_it(command, monkeypatch):
    job = Ledger.job

    def spoil_seed_2(ledger, name):
        return job(ledger, name)._replace(engine="old") if job(ledger, name).seed == 2 else job(ledger, name)

    monkeypatch.setattr(Ledger, "job", spoil_seed_2)
    status, out, err = command(
        *["sweep", "paper", "--vary", "duration_s=0.1", "--seeds", "2", "--workers", "1", "--out", "out"]
    )
    assert status == 1
    assert "One seed gives no interval" in out
    assert "netsim run paper --set duration_s=0.1 --set seed=2" in err
    assert pd.read_csv("out/runs.csv").mean_throughput_mbps.notna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sweep paper --vary controller.period_ms=", "empty"),
        ("sweep paper --vary controller.period_ms=1,,2", "empty value"),
        ("sweep paper --vary duration_s=1 --vary duration_s=2", "twice"),
        ("sweep paper --vary duration_s=1,2 --baseline duration_s=3", "no setting"),
        ("sweep paper --workers 0", "workers"),
        ("sweep paper --workers 2 --scheduler 127.0.0.1:1", "cannot go together"),
        ("compare-periods paper --periods 10ms,1s", "milliseconds"),
        ("compare fleet --measure p95_delay_ms", "'p95_delay_ms' needs traffic other than full buffers"),
        ("compare fleet --measure p5_perceived_mbps", "'p5_perceived_mbps' needs"),
        ("compare fleet --set duration_s=0.5 --measure starved_share", "a whole second"),
        ("compare fleet --set groups.drones.controlled=false", "no UE is controlled"),
        ("compare fleet --set warmup_s=60", "warmup_s"),
        ("compare-periods paper --no-tuning --measure deadline_miss_share", "needs traffic with a deadline_ms"),
        ("compare-periods paper --periods 0.5", "whole number of TTIs"),
        ("compare-periods paper --measure p95_delay", "did you mean p95_delay_ms"),
    ],
)
def test_refusal_is_one_line_and_writes_nothing(command, arguments, cause):
    status, out, err = command(*arguments.split(), "--out", "out")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not list(Path().iterdir())


def test_commas_inside_a_value_do_not_part_it():
    assert parse_values('1, sum-rate,"a,b",[1,2],{model="files", size_kb=2}') == [
        1,
        "sum-rate",
        "a,b",
        [1, 2],
        {"model": "files", "size_kb": 2},
    ]
